using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli;

internal sealed class DiskFileSystem : IFileSystem
{
    public string Identify(string path) => path.Length == 0 || path.Contains('\0', StringComparison.Ordinal) ? path : Path.GetFullPath(path);

    public byte[] Read(string path, int mostBytes)
    {
        try
        {
            // Read in pieces, since a device or a pipe does not know its length.
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            using var content = new MemoryStream(file.CanSeek ? (int)Math.Min(file.Length, mostBytes) : 0);
            var buffer = new byte[1 << 16];
            for (int count; (count = file.Read(buffer)) > 0; content.Write(buffer, 0, count))
            {
                if (content.Length + count > mostBytes)
                    throw new IOException($"it is larger than the limit of {mostBytes >> 20} MB");
            }
            return content.Length == content.Capacity ? content.GetBuffer() : content.ToArray();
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
}
