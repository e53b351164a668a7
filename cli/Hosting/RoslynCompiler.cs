using HydroDsl.Runtime.Modeling;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;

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
        var compilation = CSharpCompilation.Create("HydroModel", [CSharpSyntaxTree.ParseText(source)], References, options);
        using var image = new MemoryStream();
        EmitResult result = compilation.Emit(image);
        if (result.Success)
            return image.ToArray();

        Diagnostic firstError = result.Diagnostics.First(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error);
        throw new InvalidOperationException($"The generated model does not compile: {firstError}");
    }
}
