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
            .. Manual
                .Pages.Where(page => Manual.Blocks(page, "hydro").Length > 0)
                .Select(page => Path.GetRelativePath(Repository.Root, page)),
        ];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_hydro_block_compiles(string page)
    {
        string[] blocks = Manual.Blocks(Path.Combine(Repository.Root, page), "hydro");

        Assert.All(blocks, block => Assert.Equal("", Faults(block)));
    }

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
        string casePath = sandbox.PathOf("case.hydro");
        string[] blocks = Manual.Blocks(Manual.PathOf("testing.md"), "csharp");

        Assembly generator = Build(blocks[..^1]);
        generator.GetType("Generator")!.GetMethod("Write")!.Invoke(null, [casePath, sandbox.Folder]);
        Assembly planner = Build(blocks[^1], File.ReadAllText(sandbox.PathOf("Model.cs")));
        object? cost = planner.GetType("Planner")!.GetMethod("Cost")!.Invoke(null, [sandbox.PathOf("model.json")]);

        RunResult expected = sandbox.RunFile(casePath, "--study", "base", "--set", "gas_price=120 $/MWh");
        Near.Equal(expected.Objective, (double)cost!);
    }

    [Fact]
    public void The_library_refuses_what_it_cannot_do()
    {
        string chain = Path.Combine(Repository.Root, "examples", "chain.hydro");
        var absent = CompiledCase.Compile(chain + ".absent", File.ReadAllBytes);
        var sound = CompiledCase.Compile(chain, File.ReadAllBytes);
        var unknownParam = new Dictionary<string, string> { ["nothing"] = "1" };

        var unreadable = Assert.Throws<InvalidOperationException>(() => absent.Study("today"));
        Assert.Contains("there is no such file", unreadable.Message, StringComparison.Ordinal);
        Assert.Throws<ArgumentException>(() => CompiledCase.Compile(chain, File.ReadAllBytes, unknownParam));
        Assert.Throws<ArgumentException>(() => sound.Study("never"));
        Assert.Throws<NotSupportedException>(() => sound.Study("today").WriteData(Stream.Null));
    }

    /// <summary>A whole case must be sound. An excerpt is given its surroundings, and may use names and files that it omits.</summary>
    private static string Faults(string block)
    {
        bool Has(string pattern) => Regex.IsMatch(block, pattern, RegexOptions.Multiline);
        bool isWhole = Has(@"^horizon\b") && Has(@"^area\b") && Has(@"^study\b") && !Has(@"\w\.\w+\)|csv\(|^import\b");
        string text = block.Replace("{ … }", "{}", StringComparison.Ordinal);
        if (Kinds.Find(Regex.Match(block, @"^\w+").Value) is { } kind)
            text = Manual.InItsPlace(kind, text);
        if (!Regex.IsMatch(text, @"^horizon\b", RegexOptions.Multiline))
            text += "\nhorizon { start = 2027-01-01; stages = 12; step = 1 month }";

        var faults = new Cases().Check(text).Diagnostics.Where(diagnostic => isWhole || IsFaultOfExcerpt(diagnostic.Problem));
        return string.Concat(faults.Select(DiagnosticPrinter.Print));
    }

    private static bool IsFaultOfExcerpt(Problem problem)
    {
        if (problem.Code == Code.UnknownName)
            return Builtins.Names.Contains(Phrase.Suggested(problem.Remedy) ?? "");
        return problem.IsError && problem.Code is not (Code.Unreadable or Code.Missing or Code.BadSum);
    }

    private static Assembly Build(params string[] sources)
    {
        string[] assemblies = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator);
        IEnumerable<MetadataReference> references = assemblies.Select(path => MetadataReference.CreateFromFile(path));
        IEnumerable<SyntaxTree> trees = sources.Select(source => CSharpSyntaxTree.ParseText(source));
        var compilation = CSharpCompilation.Create("User", trees, references, new(OutputKind.DynamicallyLinkedLibrary));
        using var image = new MemoryStream();
        var result = compilation.Emit(image);
        Assert.True(result.Success, string.Join('\n', result.Diagnostics));
        return new AssemblyLoadContext("user").LoadFromStream(new MemoryStream(image.ToArray()));
    }
}
