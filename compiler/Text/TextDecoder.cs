using System.Text;
using System.Text.Unicode;

namespace HydroDsl.Compiler.Text;

/// <summary>
/// Turns a file into text. A byte-order mark names the encoding. Without one it is UTF-16 if its zero bytes say so, UTF-8 if it is
/// valid as such, and otherwise Windows-1252, with a warning, since code pages cannot be told apart.
/// </summary>
internal static class TextDecoder
{
    private const int Windows1252 = 1252;

    /// <summary>How much of a file is searched for the zero bytes of UTF-16.</summary>
    private const int SampleBytes = 4096;

    private const char ByteOrderMark = '\uFEFF';
    private const char DosEndOfFile = '\u001A';
    private const char LastAscii = '\u007F';

    private static readonly Encoding StrictUtf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16Little = new UnicodeEncoding(bigEndian: false, byteOrderMark: true, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16Big = new UnicodeEncoding(bigEndian: true, byteOrderMark: true, throwOnInvalidBytes: true);
    private static readonly Encoding Utf32Little = new UTF32Encoding(bigEndian: false, byteOrderMark: true, throwOnInvalidCharacters: true);
    private static readonly Encoding Utf32Big = new UTF32Encoding(bigEndian: true, byteOrderMark: true, throwOnInvalidCharacters: true);

    /// <summary>The encodings with a byte-order mark. UTF-32's little-endian mark begins with UTF-16's, so it is tried first.</summary>
    private static readonly Encoding[] Marked = [StrictUtf8, Utf32Little, Utf32Big, Utf16Little, Utf16Big];

    private static ReadOnlySpan<byte> UndefinedInWindows1252 => [0x81, 0x8D, 0x8F, 0x90, 0x9D];

    /// <summary>Reads and decodes a file. A problem that comes with a text is a warning.</summary>
    public static (string? Text, Problem? Problem) Read(IFileSystem files, string path, int maxBytes)
    {
        try
        {
            return Decode(path, files.Read(path, maxBytes), stated: null, Problems.SaveAsUnicode);
        }
        catch (IOException e)
        {
            return (null, Problems.Unreadable(path, e.Message));
        }
    }

    /// <summary>An encoding by a name such as "windows-1250"; null if there is none.</summary>
    public static Encoding? Named(string name) =>
        CodePagesEncodingProvider.Instance.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
        ?? name.ToUpperInvariant() switch
        {
            "UTF-8" or "UTF8" => StrictUtf8,
            "UTF-16" or "UTF-16LE" => Utf16Little,
            "UTF-16BE" => Utf16Big,
            "LATIN1" or "LATIN-1" or "ISO-8859-1" => Encoding.Latin1,
            _ => null,
        };

    /// <param name="stated">The encoding that the case states. A byte-order mark overrules it.</param>
    /// <param name="remedy">What settles a doubt about the encoding.</param>
    public static (string? Text, Problem? Problem) Decode(string path, ReadOnlySpan<byte> bytes, Encoding? stated, string remedy)
    {
        Encoding? marked = ByByteOrderMark(bytes);
        if (marked is not null)
            bytes = bytes[marked.Preamble.Length..];
        Encoding? known = marked ?? stated ?? UnmarkedUtf16(bytes);

        bool mayHaveZeroBytes = known is UnicodeEncoding or UTF32Encoding;
        if (!mayHaveZeroBytes && bytes.Contains((byte)0))
            return (null, Problems.Binary(path));
        if (known is null && !Utf8.IsValid(bytes))
            return DecodeAsWindows1252(path, bytes, remedy);

        Encoding encoding = known ?? StrictUtf8;
        try
        {
            string text = TrimMarks(encoding.GetString(bytes));
            return text.Contains('\0', StringComparison.Ordinal) ? (null, Problems.Binary(path)) : (text, null);
        }
        catch (DecoderFallbackException e)
        {
            ReadOnlySpan<byte> before = bytes[..Math.Clamp(e.Index, 0, bytes.Length)];
            int line = 1 + before.Count((byte)'\n');
            return (null, Problems.NotInEncoding(path, encoding.WebName, line, remedy));
        }
    }

    private static Encoding? ByByteOrderMark(ReadOnlySpan<byte> bytes)
    {
        foreach (Encoding candidate in Marked)
        {
            if (bytes.StartsWith(candidate.Preamble))
                return candidate;
        }
        return null;
    }

    private static string TrimMarks(string text) => text.TrimStart(ByteOrderMark).TrimEnd(DosEndOfFile);

    /// <summary>
    /// Recognises UTF-16 without a mark. Most characters of any case or table are ASCII, so in UTF-16 most pairs of bytes have a zero,
    /// and on the same side.
    /// </summary>
    private static Encoding? UnmarkedUtf16(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length % 2 == 1)
            return null;

        int pairs = Math.Min(bytes.Length, SampleBytes) / 2;
        int zerosFirst = 0;
        int zerosSecond = 0;
        for (int i = 0; i < pairs; i++)
        {
            if (bytes[2 * i] == 0)
                zerosFirst++;
            if (bytes[2 * i + 1] == 0)
                zerosSecond++;
        }
        if (2 * Math.Abs(zerosFirst - zerosSecond) <= pairs)
            return null;
        return zerosFirst > zerosSecond ? Utf16Big : Utf16Little;
    }

    /// <summary>Reads bytes that are not valid UTF-8, unless some of them are UTF-8 all the same or cannot be Windows-1252.</summary>
    private static (string? Text, Problem? Problem) DecodeAsWindows1252(string path, ReadOnlySpan<byte> bytes, string remedy)
    {
        int lineNumber = 0;
        int? firstUtf8Line = null;
        int? firstLegacyLine = null;
        foreach (Range range in bytes.Split((byte)'\n'))
        {
            lineNumber++;
            ReadOnlySpan<byte> line = bytes[range];
            if (Ascii.IsValid(line))
                continue;

            bool isUtf8 = Utf8.IsValid(line);
            if (firstUtf8Line is null && (isUtf8 || HasUtf8Accent(line)))
                firstUtf8Line = lineNumber;
            if (isUtf8)
                continue;
            if (firstUtf8Line is null && line.ContainsAny(UndefinedInWindows1252))
                return (null, Problems.NotInEncoding(path, "UTF-8 or Windows-1252", lineNumber, remedy));
            firstLegacyLine ??= lineNumber;
        }

        // The whole is not UTF-8, so some line is not.
        int legacyLine = firstLegacyLine!.Value;
        if (firstUtf8Line is { } utf8Line)
            return (null, Problems.MixedEncodings(path, utf8Line, legacyLine, remedy));

        string text = TrimMarks(CodePagesEncodingProvider.Instance.GetEncoding(Windows1252)!.GetString(bytes));
        return (text, Problems.LegacyEncoding(path, FirstWordBeyondAscii(text), legacyLine, remedy));
    }

    /// <summary>
    /// Whether a line has a small accented letter in UTF-8. As Windows-1252 that is a pair such as 'Ã©', which nobody writes.
    /// </summary>
    private static bool HasUtf8Accent(ReadOnlySpan<byte> line)
    {
        for (int i = 1; i < line.Length; i++)
        {
            if (line[i - 1] == 0xC3 && line[i] is > 0xA0 and < 0xBF)
                return true;
        }
        return false;
    }

    /// <summary>A word from which the user can tell whether the encoding was guessed right.</summary>
    private static string FirstWordBeyondAscii(string text)
    {
        int from = text.AsSpan().IndexOfAnyExceptInRange('\0', LastAscii);
        int to = from + 1;
        while (from > 0 && char.IsLetter(text[from - 1]))
            from--;
        while (to < text.Length && char.IsLetter(text[to]))
            to++;
        return text[from..to];
    }
}
