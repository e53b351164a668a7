using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers;

/// <summary>A fault in the data being imported. Without a span, it is a fault of the whole file.</summary>
internal sealed class ImportException(Code code, string path, TextSpan? span, string message, string remedy) : Exception(message)
{
    public Diagnostic Diagnostic { get; } = new(new Problem(code, message, remedy), path, span, []);
}
