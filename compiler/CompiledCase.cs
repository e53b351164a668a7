namespace HydroDsl.Compiler;

/// <summary>A checked case: the compiler as a library.</summary>
public sealed class CompiledCase
{
    private readonly Compilation compilation;

    private CompiledCase(Compilation compilation) => this.compilation = compilation;

    /// <summary>Whether the case has errors, so that no study can be compiled. Warnings do not count.</summary>
    public bool HasErrors => compilation.HasErrors;

    /// <summary>The errors, or else the warnings, as <c>hydro check</c> prints them.</summary>
    public string Messages => string.Concat(compilation.Diagnostics.Select(DiagnosticPrinter.Print));

    /// <summary>The studies' names, in the order of the text; none if the case has errors.</summary>
    public IReadOnlyList<string> Studies => compilation.Studies;

    /// <summary>Checks a case. Mistakes in it, and files that cannot be read, become <see cref="Messages"/>.</summary>
    /// <param name="path">The case's main file. The files that it names are relative to it.</param>
    /// <param name="read">Gives a file's content, or throws an <see cref="IOException"/>, as <c>File.ReadAllBytes</c> does.</param>
    /// <param name="settings">Overrides of params, as <c>--set</c> gives them.</param>
    /// <exception cref="ArgumentException">A setting names no param.</exception>
    public static CompiledCase Compile(string path, Func<string, byte[]> read, IReadOnlyDictionary<string, string>? settings = null)
    {
        settings ??= new Dictionary<string, string>();
        var compilation = Compilation.Check(new Files(read), path, settings);
        string? unknown = settings.Keys.Except(compilation.Params).FirstOrDefault();
        if (!compilation.HasErrors && unknown is not null)
            throw new ArgumentException($"The case has no param {Phrase.Quote(unknown)}.", nameof(settings));
        return new CompiledCase(compilation);
    }

    /// <summary>Compiles one of <see cref="Studies"/>.</summary>
    /// <exception cref="InvalidOperationException">The case has errors.</exception>
    /// <exception cref="ArgumentException">It has no such study.</exception>
    public CompiledStudy Study(string name)
    {
        if (HasErrors)
            throw new InvalidOperationException($"The case has errors:\n{Messages}");
        if (!Studies.Contains(name))
            throw new ArgumentException($"The case has no study {Phrase.Quote(name)}.", nameof(name));
        return new CompiledStudy(compilation.Lower(name));
    }

    /// <summary>Serves the compiler from the caller's function, and turns its failures into reasons for messages.</summary>
    private sealed class Files(Func<string, byte[]> read) : IFileSystem
    {
        public string Identify(string path)
        {
            bool isMalformed = path.Length == 0 || path.Contains('\0', StringComparison.Ordinal);
            return isMalformed ? path : Path.GetFullPath(path);
        }

        public byte[] Read(string path, int maxBytes)
        {
            try
            {
                byte[] bytes = read(path);
                if (bytes.Length > maxBytes)
                    throw new IOException($"it is larger than the limit of {maxBytes >> 20} MB");
                return bytes;
            }
            catch (UnauthorizedAccessException e)
            {
                throw new IOException("permission is denied", e);
            }
            catch (Exception e) when (e is ArgumentException or FileNotFoundException or DirectoryNotFoundException)
            {
                throw new IOException("there is no such file", e);
            }
        }
    }
}
