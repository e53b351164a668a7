namespace HydroDsl.Compiler.Sources;

/// <summary>The compiler's only way to files.</summary>
internal interface IFileSystem
{
    /// <summary>The same text for every spelling of one file's path.</summary>
    string Identify(string path);

    /// <exception cref="IOException">
    /// The file is missing, unreadable or longer than <paramref name="maxBytes"/>. The message says which.
    /// </exception>
    byte[] Read(string path, int maxBytes);
}
