using System.Text;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Tests.Support;

/// <summary>Compiles cases that exist only in memory.</summary>
internal sealed class Cases : IFileSystem
{
    public const string Main = "case.hydro";

    public Dictionary<string, byte[]> Files { get; } = [];

    public Dictionary<string, string> Settings { get; } = [];

    public static string Messages(Compilation compilation) => string.Concat(compilation.Diagnostics.Select(DiagnosticPrinter.Print));

    public Cases With(string path, string text)
    {
        Files[path] = Encoding.UTF8.GetBytes(text);
        return this;
    }

    public Compilation Check(string source) => Compilation.Check(With(Main, source), Main, Settings);

    public string Identify(string path) => Path.GetRelativePath("/", Path.GetFullPath(path.Replace('\0', '_'), "/"));

    public byte[] Read(string path, int maxBytes) =>
        Files.GetValueOrDefault(Identify(path)) ?? throw new IOException("there is no such file");
}
