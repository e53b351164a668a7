using System.Text;
using System.Text.Unicode;
using HydroDsl.Compiler.Tables.Workbooks;
using HydroDsl.Compiler.Text;

namespace HydroDsl.Compiler.Services;

/// <summary>
/// Turns the text that an editor has of a table back into bytes. The editor has decoded the file without knowing of the case's
/// <c>encoding =</c>, and may have guessed wrongly. Its guess shows when its first text is compared with the disk.
/// </summary>
internal sealed class OpenFile
{
    public static readonly OpenFile AsShown = new();

    /// <summary>What editors fall back on for a file that is not UTF-8.</summary>
    private static readonly Encoding[] Guesses =
    [
        Encoding.GetEncoding("iso-8859-1", EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback),
        TextDecoder.Named("windows-1252")!,
    ];

    private byte[] saved = [];
    private bool isWorkbook;

    /// <summary>What the editor showed, if it read the file as UTF-8 and so lost the bytes that are not.</summary>
    private string? lossyText;

    /// <summary>The code page in which the editor read the file, if it used one.</summary>
    private Encoding? guess;

    public static OpenFile Of(IFileSystem disk, string path, string shown)
    {
        byte[] saved;
        try
        {
            saved = disk.Read(path, Limits.TableBytes);
        }
        catch (IOException)
        {
            return AsShown;
        }
        if (Workbook.IsOne(saved))
            return new OpenFile { saved = saved, isWorkbook = true };
        if (Utf8.IsValid(saved))
            return AsShown;
        if (Same(Encoding.UTF8.GetString(saved), shown))
            return new OpenFile { saved = saved, lossyText = shown };
        return new OpenFile { guess = Array.Find(Guesses, encoding => Same(encoding.GetString(saved), shown)) };
    }

    public byte[] Bytes(string text)
    {
        if (isWorkbook || text == lossyText)
            return saved;
        try
        {
            if (guess is not null)
                return guess.GetBytes(text);
        }
        catch (EncoderFallbackException)
        {
            // The editor cannot save this text in its code page, so it stands as it is shown.
        }

        // The byte-order mark overrules any encoding that the case states for the file on the disk.
        return [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(text)];
    }

    /// <summary>An editor may change the line ends, and add a last one.</summary>
    private static bool Same(string a, string b) => Lines(a) == Lines(b);

    private static string Lines(string text) => text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n').TrimEnd('\n');
}
