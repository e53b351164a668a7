using HydroDsl.Runtime.Modeling;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace HydroDsl.Cli.Hosting;

/// <summary>The only class that touches Roslyn, so that a run from the cache never loads it.</summary>
internal static class RoslynCompiler
{
    private static readonly MetadataReference[] References =
    [
        MetadataReference.CreateFromFile(typeof(object).Assembly.Location),
        MetadataReference.CreateFromFile(Path.Combine(Path.GetDirectoryName(typeof(object).Assembly.Location)!, "System.Runtime.dll")),
        MetadataReference.CreateFromFile(typeof(IModel).Assembly.Location),
    ];

    public static byte[] Compile(string source)
    {
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, optimizationLevel: OptimizationLevel.Release);
        using var image = new MemoryStream();
        var result = CSharpCompilation.Create("HydroModel", [CSharpSyntaxTree.ParseText(source)], References, options).Emit(image);
        return result.Success
            ? image.ToArray()
            : throw new InvalidOperationException($"The generated model does not compile: {result.Diagnostics.First(d => d.Severity == DiagnosticSeverity.Error)}");
    }
}
