using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Shell;

/// <summary>The compiler's access to real files. The message of a failure is a clause that a diagnostic completes.</summary>
internal sealed class DiskFileSystem : IFileSystem
{
    private const int BufferBytes = 1 << 16;

    public string Identify(string path)
    {
        bool isValid = path.Length > 0 && !path.Contains('\0', StringComparison.Ordinal);
        return isValid ? Path.GetFullPath(path) : path;
    }

    public byte[] Read(string path, int maxBytes)
    {
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            return ReadToEnd(file, maxBytes);
        }
        catch (Exception e) when (e is FileNotFoundException or DirectoryNotFoundException or ArgumentException or PathTooLongException)
        {
            throw new IOException("there is no such file", e);
        }
        catch (UnauthorizedAccessException e)
        {
            throw new IOException(Directory.Exists(path) ? "it is a folder" : "permission is denied", e);
        }
    }

    /// <summary>Reads in pieces, since a device or a pipe does not know its length.</summary>
    private static byte[] ReadToEnd(FileStream file, int maxBytes)
    {
        int expectedBytes = file.CanSeek ? (int)Math.Min(file.Length, maxBytes) : 0;
        using var content = new MemoryStream(expectedBytes);
        var buffer = new byte[BufferBytes];
        while (true)
        {
            int count = file.Read(buffer);
            if (count == 0)
                break;
            if (content.Length + count > maxBytes)
                throw new IOException($"it is larger than the limit of {maxBytes >> 20} MB");
            content.Write(buffer, 0, count);
        }
        return content.Length == content.Capacity ? content.GetBuffer() : content.ToArray();
    }
}
