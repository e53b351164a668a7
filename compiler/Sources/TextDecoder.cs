using System.Text;

namespace HydroDsl.Compiler.Sources;

/// <summary>Turns a file into text. A byte-order mark names the encoding; without one it is UTF-8, since code pages cannot be told apart.</summary>
internal static class TextDecoder
{
    // UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
    private static readonly Encoding[] Marked =
    [
        new UTF8Encoding(true, true),
        new UTF32Encoding(false, true, true),
        new UTF32Encoding(true, true, true),
        new UnicodeEncoding(false, true, true),
        new UnicodeEncoding(true, true, true),
    ];

    public static (string? Text, Problem? Problem) Read(IFileSystem files, string path, int mostBytes)
    {
        ReadOnlySpan<byte> bytes;
        try
        {
            bytes = files.Read(path, mostBytes);
        }
        catch (IOException e)
        {
            return (null, Problems.Unreadable(path, e.Message));
        }

        Encoding encoding = Marked[0];
        foreach (Encoding candidate in Marked)
        {
            if (!bytes.StartsWith(candidate.Preamble))
                continue;
            encoding = candidate;
            bytes = bytes[candidate.Preamble.Length..];
            break;
        }
        if (encoding == Marked[0] && bytes.Contains((byte)0))
            return (null, Problems.Binary(path));
        try
        {
            return (encoding.GetString(bytes).TrimStart('\uFEFF').TrimEnd('\u001A'), null);
        }
        catch (DecoderFallbackException e)
        {
            return (null, Problems.NotUnicode(path, 1 + bytes[..Math.Clamp(e.Index, 0, bytes.Length)].Count((byte)'\n')));
        }
    }
}
