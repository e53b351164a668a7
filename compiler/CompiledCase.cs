namespace HydroDsl.Compiler;

/// <summary>A checked case: the compiler as a library.</summary>
public sealed class CompiledCase
{
    private readonly Compilation compilation;

    private CompiledCase(Compilation compilation) => this.compilation = compilation;

    public bool HasErrors => compilation.HasErrors;

    /// <summary>The errors, or else the warnings, as <c>hydro check</c> prints them.</summary>
    public string Messages => string.Concat(compilation.Diagnostics.Select(DiagnosticPrinter.Print));

    /// <summary>The studies' names, in the order of the text; none if the case has errors.</summary>
    public IReadOnlyList<string> Studies => compilation.Studies;

    /// <summary>Checks a case. Mistakes in it, and files that cannot be read, become <see cref="Messages"/>.</summary>
    /// <param name="read">Gives a file's content, or throws an <see cref="IOException"/>, as <c>File.ReadAllBytes</c> does.</param>
    /// <param name="settings">Overrides of params, as <c>--set</c> gives them.</param>
    /// <exception cref="ArgumentException">A setting names no param.</exception>
    public static CompiledCase Compile(string path, Func<string, byte[]> read, IReadOnlyDictionary<string, string>? settings = null)
    {
        settings ??= new Dictionary<string, string>();
        var compilation = Compilation.Check(new Files(read), path, settings);
        return !compilation.HasErrors && settings.Keys.Except(compilation.Params).FirstOrDefault() is { } unknown
            ? throw new ArgumentException($"The case has no param {Phrase.Quote(unknown)}.", nameof(settings))
            : new CompiledCase(compilation);
    }

    /// <exception cref="InvalidOperationException">The case has errors.</exception>
    /// <exception cref="ArgumentException">It has no such study.</exception>
    public CompiledStudy Study(string name) =>
        HasErrors ? throw new InvalidOperationException($"The case has errors:\n{Messages}")
        : Studies.Contains(name) ? new CompiledStudy(compilation.Lower(name))
        : throw new ArgumentException($"The case has no study {Phrase.Quote(name)}.", nameof(name));

    private sealed class Files(Func<string, byte[]> read) : IFileSystem
    {
        public string Identify(string path) => path.Length == 0 || path.Contains('\0', StringComparison.Ordinal) ? path : Path.GetFullPath(path);

        public byte[] Read(string path, int mostBytes)
        {
            try
            {
                return read(path) is var bytes && bytes.Length <= mostBytes ? bytes : throw new IOException($"it is larger than the limit of {mostBytes >> 20} MB");
            }
            catch (Exception e) when (e is UnauthorizedAccessException or ArgumentException or FileNotFoundException or DirectoryNotFoundException)
            {
                throw new IOException(e is UnauthorizedAccessException ? "permission is denied" : "there is no such file", e);
            }
        }
    }
}
