using System.Text;
using System.Text.Unicode;

namespace HydroDsl.Compiler.Text;

/// <summary>
/// Turns a file into text. A byte-order mark names the encoding. Without one it is UTF-16 if its zero bytes say so, UTF-8 if it is
/// valid as such, and otherwise Windows-1252, with a warning, since code pages cannot be told apart.
/// </summary>
internal static class TextDecoder
{
    private const int Western = 1252, SampleBytes = 4096;

    private static readonly Encoding Plain = new UTF8Encoding(true, true), Little = new UnicodeEncoding(false, true, true), Big = new UnicodeEncoding(true, true, true);

    // UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
    private static readonly Encoding[] Marked = [Plain, new UTF32Encoding(false, true, true), new UTF32Encoding(true, true, true), Little, Big];

    /// <summary>With a text, the problem is a warning.</summary>
    public static (string? Text, Problem? Problem) Read(IFileSystem files, string path, int mostBytes)
    {
        try
        {
            return Decode(path, files.Read(path, mostBytes), null, Problems.SaveAsUnicode);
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
            "UTF-8" or "UTF8" => Plain,
            "UTF-16" or "UTF-16LE" => Little,
            "UTF-16BE" => Big,
            "LATIN1" or "LATIN-1" or "ISO-8859-1" => Encoding.Latin1,
            _ => null,
        };

    /// <param name="stated">The encoding that the case states. A byte-order mark overrules it.</param>
    /// <param name="remedy">What settles a doubt about the encoding.</param>
    public static (string? Text, Problem? Problem) Decode(string path, ReadOnlySpan<byte> bytes, Encoding? stated, string remedy)
    {
        Encoding? encoding = null;
        foreach (Encoding candidate in Marked)
        {
            if (!bytes.StartsWith(candidate.Preamble))
                continue;
            encoding = candidate;
            bytes = bytes[candidate.Preamble.Length..];
            break;
        }
        encoding ??= stated ?? Unmarked16(bytes);
        if (encoding is not (UnicodeEncoding or UTF32Encoding) && bytes.Contains((byte)0))
            return (null, Problems.Binary(path));
        if (encoding is null && !Utf8.IsValid(bytes))
            return Legacy(path, bytes, remedy);
        try
        {
            string text = Tidy((encoding ?? Plain).GetString(bytes));
            return text.Contains('\0', StringComparison.Ordinal) ? (null, Problems.Binary(path)) : (text, null);
        }
        catch (DecoderFallbackException e)
        {
            return (null, Problems.NotInEncoding(path, (encoding ?? Plain).WebName, 1 + bytes[..Math.Clamp(e.Index, 0, bytes.Length)].Count((byte)'\n'), remedy));
        }
    }

    private static string Tidy(string text) => text.TrimStart('\uFEFF').TrimEnd('\u001A');

    /// <summary>Digits, separators and line ends make most characters of any case or table ASCII, with a zero byte on one side.</summary>
    private static Encoding? Unmarked16(ReadOnlySpan<byte> bytes)
    {
        int pairs = Math.Min(bytes.Length, SampleBytes) / 2, first = 0, second = 0;
        for (int i = 0; i < pairs; i++)
            (first, second) = (first + (bytes[2 * i] == 0 ? 1 : 0), second + (bytes[2 * i + 1] == 0 ? 1 : 0));
        return bytes.Length % 2 == 1 || 2 * Math.Abs(first - second) <= pairs ? null : first > second ? Big : Little;
    }

    /// <summary>A small accented letter in UTF-8. As Windows-1252 it is a pair such as 'Ã©', which nobody writes.</summary>
    private static bool HasUnicodeAccent(ReadOnlySpan<byte> line)
    {
        for (int i = 1; i < line.Length; i++)
        {
            if (line[i - 1] == 0xC3 && line[i] is > 0xA0 and < 0xBF)
                return true;
        }
        return false;
    }

    private static (string? Text, Problem? Problem) Legacy(string path, ReadOnlySpan<byte> bytes, string remedy)
    {
        int line = 0, unicode = 0, legacy = 0;
        foreach (Range range in bytes.Split((byte)'\n'))
        {
            line++;
            if (Ascii.IsValid(bytes[range]))
                continue;
            bool valid = Utf8.IsValid(bytes[range]);
            unicode = unicode == 0 && (valid || HasUnicodeAccent(bytes[range])) ? line : unicode;
            if (valid)
                continue;
            if (unicode == 0 && bytes[range].ContainsAny((ReadOnlySpan<byte>)[0x81, 0x8D, 0x8F, 0x90, 0x9D]))
                return (null, Problems.NotInEncoding(path, "UTF-8 or Windows-1252", line, remedy));
            legacy = legacy == 0 ? line : legacy;
        }
        if (unicode > 0)
            return (null, Problems.MixedEncodings(path, unicode, legacy, remedy));

        string text = Tidy(CodePagesEncodingProvider.Instance.GetEncoding(Western)!.GetString(bytes));
        int at = text.AsSpan().IndexOfAnyExceptInRange('\0', '\u007F'), from = at, to = at + 1;
        while (from > 0 && char.IsLetter(text[from - 1]))
            from--;
        while (to < text.Length && char.IsLetter(text[to]))
            to++;
        return (text, Problems.LegacyEncoding(path, text[from..to], legacy, remedy));
    }
}
