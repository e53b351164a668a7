using System.Runtime.CompilerServices;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Emission;
using HydroDsl.Compiler.Ir;

namespace HydroDsl.Tests.Snapshots;

/// <summary>Each case in Cases has its diagnostics beside it and, if it is sound, its IR and C#. HYDRO_ACCEPT=1 accepts changes.</summary>
public sealed class SnapshotTests
{
    private static readonly string Folder = Path.Combine(Repository.Root, "tests", "HydroDsl.Tests", "Snapshots", "Cases");

    public static TheoryData<string> Names => [.. AllNames];

    private static IEnumerable<string> AllNames =>
        Directory.GetFiles(Folder, "*.hydro").Select(file => Path.GetFileNameWithoutExtension(file));

    [ModuleInitializer]
    internal static void OpenNoDiffTool() => DiffEngine.DiffRunner.Disabled = true;

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_case_matches_its_snapshots(string name)
    {
        Compilation compilation = Compile(name);
        if (compilation.Diagnostics.Count > 0 || File.Exists(Path.Combine(Folder, $"{name}.diagnostics.verified.txt")))
            await Match($"{name}.diagnostics", Cases.Messages(compilation), "txt");
        if (compilation.Diagnostics.Count > 0)
            return;
        Compiler.Ir.Model model = compilation.Lower(compilation.Studies[0]);
        await Match($"{name}.ir", IrPrinter.Print(model), "txt");
        await Match($"{name}.model", ModelEmitter.Emit(model), "cs");
    }

    [Fact]
    public void Every_code_of_the_compiler_has_a_snapshot()
    {
        // Runs report the 5000s, and the bad-input tests cover limits and encodings.
        static bool NeedsSnapshot(Code code) => (int)code / 1000 != 5 && code is not (Code.Limit or Code.NotText);
        IEnumerable<Code> shown = AllNames.SelectMany(name => Compile(name).Diagnostics).Select(diagnostic => diagnostic.Problem.Code);

        Assert.Empty(Enum.GetValues<Code>().Where(NeedsSnapshot).Except(shown));
    }

    [Fact]
    public void Code_does_not_grow_with_time_scenarios_or_the_iterations_of_a_loop()
    {
        static string Source(int size) =>
            $$"""
                let n = {{size}}
                horizon { stages = n; step = n * 1 h; resolution = 1 h }
                area Grid { load = (1 .. n) * 1 MW }
                for i in 1 .. n { thermal T[i] { power <= i * 1 MW; cost = i * 1 $/MWh } }
                constraint All: sum([t.power for t in T]) <= 99 MW
                scenarios S: independent { for i in 1 .. n { outcome O[i] { Grid.load = i * 1 MW } } }
                study s: sddp { scenarios = S }
                """;
        static string Emit(int size) => ModelEmitter.Emit(new Cases().Check(Source(size)).Lower("s"));

        Assert.Equal(Emit(10), Emit(200));
    }

    private static Compilation Compile(string name)
    {
        var cases = new Cases();
        foreach (string file in Directory.GetFiles(Path.Combine(Folder, "files")))
            cases.Files["files/" + Path.GetFileName(file)] = File.ReadAllBytes(file);
        return cases.Check(File.ReadAllText(Path.Combine(Folder, name + ".hydro")));
    }

    private static SettingsTask Match(string name, string text, string extension)
    {
        SettingsTask check = Verify(text, extension).UseDirectory(Folder).UseFileName(name);
        return Repository.Accepts ? check.AutoVerify() : check;
    }
}
