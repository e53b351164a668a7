using System.Globalization;
using HydroDsl.Compiler.Emission;
using HydroDsl.Runtime.Data;

namespace HydroDsl.Compiler;

/// <summary>One study of a case as C# and data, or the errors that keep it from being one.</summary>
/// <param name="Diagnostics">Each error or warning, as the command line prints it.</param>
/// <param name="Source">The C# of the model, whose class is <see cref="HydroCompiler.ModelType"/>; null after an error.</param>
/// <param name="Data">The content of the data file that <c>Runner.Run</c> takes; empty after an error.</param>
public sealed record CompiledStudy(IReadOnlyList<string> Diagnostics, string? Source, ReadOnlyMemory<byte> Data);

/// <summary>The compiler for other programs.</summary>
public static class HydroCompiler
{
    public const string ModelType = ModelEmitter.TypeName;

    /// <param name="read">Gives the bytes of the case and of each file that it names, or throws an <see cref="IOException"/>.</param>
    /// <param name="study">Null for the first.</param>
    /// <param name="settings">Values for the case's params, as <c>--set</c> takes them.</param>
    /// <exception cref="ArgumentException">The case has no such study or param.</exception>
    /// <exception cref="NotSupportedException">The study needs a policy, which only the command line fetches.</exception>
    public static CompiledStudy Compile(string path, Func<string, byte[]> read, string? study = null, IReadOnlyDictionary<string, string>? settings = null)
    {
        CultureInfo culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            return Compile(path, new Files(read), study, settings ?? new Dictionary<string, string>());
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    private static CompiledStudy Compile(string path, Files files, string? study, IReadOnlyDictionary<string, string> settings)
    {
        var compilation = Compilation.Check(files, path, settings);
        string[] diagnostics = [.. compilation.Diagnostics.Select(DiagnosticPrinter.Print)];
        if (compilation.HasErrors)
            return new CompiledStudy(diagnostics, null, default);
        if (settings.Keys.Except(compilation.Params).FirstOrDefault() is { } unknown)
            throw new ArgumentException($"The case has no param '{unknown}'.", nameof(settings));
        Ir.Model model = compilation.Lower(compilation.Studies.FirstOrDefault(name => name == (study ?? name)) ?? throw new ArgumentException($"The case has no study {study}.", nameof(study)));
        if ((model.Terminal ?? model.StartFrom) is not null)
            throw new NotSupportedException("A study with 'terminal' or 'start_from' needs a policy. Write it with 'hydro emit'.");
        using var data = new MemoryStream();
        CaseFile.Write(model.Data, data);
        return new CompiledStudy(diagnostics, ModelEmitter.Emit(model), data.ToArray());
    }

    private sealed class Files(Func<string, byte[]> read) : IFileSystem
    {
        public string Identify(string path) => path.Length == 0 || path.Contains('\0', StringComparison.Ordinal) ? path : Path.GetFullPath(path);

        public byte[] Read(string path, int mostBytes) =>
            read(path) is var bytes && bytes.Length <= mostBytes ? bytes : throw new IOException($"it is larger than the limit of {mostBytes >> 20} MB");
    }
}
