using System.Reflection;
using System.Runtime.Loader;
using System.Text.RegularExpressions;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Evaluation.Functions;
using HydroDsl.Compiler.Schema;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace HydroDsl.Tests.Docs;

/// <summary>The code in the manual compiles.</summary>
public sealed class BlockTests
{
    public static TheoryData<string> Pages =>
    [
        .. Directory.GetFiles(Path.Combine(Repository.Root, "docs"), "*.md").Append(Path.Combine(Repository.Root, "README.md"))
            .Where(page => Manual.Blocks(page, "hydro").Length > 0).Select(page => Path.GetRelativePath(Repository.Root, page)),
    ];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_hydro_block_compiles(string page) => Assert.All(Manual.Blocks(Path.Combine(Repository.Root, page), "hydro"), block => Assert.Equal("", Faults(block)));

    [Theory]
    [InlineData("thermal Gas { cost = 95 MW }")]
    [InlineData("deficit { cots = 0 }")]
    [InlineData("area A { load = monthy([1] MW) }")]
    [InlineData("constraint C: Upper.outflow <=")]
    [InlineData("horizon { stages = 1; step = 1 h }\narea A { load = x }\nstudy s: dispatch {}")]
    public void A_faulty_block_would_be_noticed(string block) => Assert.NotEqual("", Faults(block));

    [Fact]
    public void The_libraries_work_as_the_manual_shows_through_their_public_types()
    {
        using var sandbox = new Sandbox();
        sandbox.Hydro("new", sandbox.Folder);
        string[] blocks = Manual.Blocks(Path.Combine(Repository.Root, "docs", "testing.md"), "csharp");

        Build(blocks[..^1]).GetType("Generator")!.GetMethod("Write")!.Invoke(null, [sandbox.PathOf("case.hydro"), sandbox.Folder]);
        object? cost = Build(blocks[^1], File.ReadAllText(sandbox.PathOf("Model.cs"))).GetType("Planner")!.GetMethod("Cost")!.Invoke(null, [sandbox.PathOf("model.json")]);

        Near.Equal(sandbox.RunFile(sandbox.PathOf("case.hydro"), "--study", "base", "--set", "gas_price=120 $/MWh").Objective, (double)cost!);
    }

    [Fact]
    public void The_library_refuses_what_it_cannot_do()
    {
        string chain = Path.Combine(Repository.Root, "examples", "chain.hydro");
        var absent = CompiledCase.Compile(chain + ".absent", File.ReadAllBytes);

        Assert.Contains("there is no such file", Assert.Throws<InvalidOperationException>(() => absent.Study("today")).Message, StringComparison.Ordinal);
        Assert.Throws<ArgumentException>(() => CompiledCase.Compile(chain, File.ReadAllBytes, new Dictionary<string, string> { ["nothing"] = "1" }));
        Assert.Throws<ArgumentException>(() => CompiledCase.Compile(chain, File.ReadAllBytes).Study("never"));
        Assert.Throws<NotSupportedException>(() => CompiledCase.Compile(chain, File.ReadAllBytes).Study("today").WriteData(Stream.Null));
    }

    /// <summary>A whole case must be sound. An excerpt is given its surroundings, and may use names and files that it does not show.</summary>
    private static string Faults(string block)
    {
        bool Has(string pattern) => Regex.IsMatch(block, pattern, RegexOptions.Multiline);
        bool isWhole = Has(@"^horizon\b") && Has(@"^area\b") && Has(@"^study\b") && !Has(@"\w\.\w+\)|csv\(|^import\b");
        string text = block.Replace("{ … }", "{}", StringComparison.Ordinal);
        if (Kinds.Find(Regex.Match(block, @"^\w+").Value) is { } kind)
            text = Manual.InItsPlace(kind, text);
        text += Regex.IsMatch(text, @"^horizon\b", RegexOptions.Multiline) ? "" : "\nhorizon { start = 2027-01-01; stages = 12; step = 1 month }";

        bool IsLeftOut(Problem problem) => problem.Code is Code.Unreadable or Code.Missing or Code.BadSum
            || (problem.Code == Code.UnknownName && !Builtins.Names.Contains(Phrase.Suggested(problem.Remedy) ?? ""));
        return string.Concat(new Cases().Check(text).Diagnostics.Where(d => isWhole || (d.Problem.IsError && !IsLeftOut(d.Problem))).Select(DiagnosticPrinter.Print));
    }

    private static Assembly Build(params string[] sources)
    {
        IEnumerable<MetadataReference> references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator).Select(path => MetadataReference.CreateFromFile(path));
        using var image = new MemoryStream();
        var result = CSharpCompilation.Create("User", sources.Select(source => CSharpSyntaxTree.ParseText(source)), references, new(OutputKind.DynamicallyLinkedLibrary)).Emit(image);
        Assert.True(result.Success, string.Join('\n', result.Diagnostics));
        return new AssemblyLoadContext("user").LoadFromStream(new MemoryStream(image.ToArray()));
    }
}
