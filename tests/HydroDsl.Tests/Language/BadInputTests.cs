using System.Text.RegularExpressions;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Emission;

namespace HydroDsl.Tests.Language;

/// <summary>Whatever the text, the compiler returns, with a model or with errors.</summary>
public sealed class BadInputTests
{
    private const string Frame = "horizon { stages = 1; step = 1 h }\narea Grid {}\nstudy s: dispatch {}\n";

    public static TheoryData<string> Examples => [.. Directory.GetFiles(ExampleFolder, "*.hydro").Select(file => Path.GetFileName(file))];

    private static string ExampleFolder => Path.Combine(Repository.Root, "examples");

    [Theory]
    [InlineData("let x = ", "(", "1", ")")]
    [InlineData("let x = ", "[", "1", "]")]
    [InlineData("let x = ", "(", "", "")]
    [InlineData("let x = ", "-", "1", "")]
    [InlineData("let x = ", "not ", "true", "")]
    [InlineData("let x = ", "1^", "1", "")]
    [InlineData("let x = [1]", "[1]", "", "")]
    [InlineData("let x = ", "\"{", "1", "}\"")]
    [InlineData("", "if true {", "", "}")]
    [InlineData("if false {}", " else if false {}", "", "")]
    public void Ten_thousand_levels_of_nesting_are_one_error(string start, string open, string middle, string close)
    {
        static string Repeated(string text) => string.Concat(Enumerable.Repeat(text, 10_000));
        AssertLimit(Frame + start + Repeated(open) + middle + Repeated(close));
    }

    [Theory]
    [InlineData("for i in 1 .. 1e12 { thermal T[i] { cost = 0 } }")]
    [InlineData("for i in 1 .. 1e6 { for j in 1 .. 1e6 {} }")]
    [InlineData("for i in 1 .. 1e6 { area A[i] {} }")]
    [InlineData("let x = sum((1 .. 1e12) * 2)")]
    public void Endless_work_is_one_error(string statement) => AssertLimit(Frame + statement);

    [Theory]
    [InlineData("let x0 = \"ab\"", "let x# = \"{x@}{x@}\"", "", 60)]
    [InlineData("let x0 = [1]", "let x# = [x@, x@]", "let y = x60 * 2", 60)]
    [InlineData("let x0(v) = v", "let x#(v) = x@(v) + x@(v)", "", 60)]
    [InlineData("let y = x20000; let x0 = 1", "let x# = x@ + 1", "", 20_000)]
    public void Doubling_and_deep_chains_are_one_error(string first, string step, string last, int count)
    {
        string Step(int k) => step.Replace("#", $"{k}", StringComparison.Ordinal).Replace("@", $"{k - 1}", StringComparison.Ordinal);
        string[] lines = [first, .. Enumerable.Range(1, count).Select(Step), last];
        AssertLimit(Frame + string.Join('\n', lines));
    }

    [Fact]
    public void A_sum_of_fifty_thousand_terms_is_fine()
    {
        string sum = string.Join(" + ", Enumerable.Repeat("1", 50_000));
        Assert.Empty(new Cases().Check($"{Frame}let x = {sum}").Diagnostics);
    }

    [Theory]
    [InlineData(new byte[0], "no horizon")]
    [InlineData(new byte[] { 0x7F, 0x45, 0x4C, 0x46, 0, 1, 2 }, "is not text")]
    [InlineData(new byte[] { 0x2F, 0x2F, 0x0A, 0x2F, 0x2F, 0x8D, 0x6F }, "not valid UTF-8 or Windows-1252 in line 2")]
    public void Empty_binary_and_undecodable_files_are_refused(byte[] content, string message)
    {
        var cases = new Cases { Files = { [Cases.Main] = content } };
        var compilation = Compilation.Check(cases, Cases.Main, new Dictionary<string, string>());
        Assert.Contains(message, Cases.Messages(compilation), StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public void Truncated_and_mutated_cases_never_crash(string example)
    {
        var cases = new Cases();
        foreach (string table in Directory.GetFiles(ExampleFolder, "*.csv"))
            cases.With(Path.GetFileName(table), File.ReadAllText(table));
        string text = File.ReadAllText(Path.Combine(ExampleFolder, example));
        string[] words = Regex.Split(text, @"(?<=[ \n(\[{;,])|(?=[ \n)\]};,])");
        var random = new Random(1);
        string Mutant()
        {
            string[] copy = [.. words];
            copy[random.Next(copy.Length)] = random.Next(3) == 0 ? "" : words[random.Next(words.Length)];
            return string.Concat(copy);
        }

        IEnumerable<string> truncated = Enumerable.Range(0, text.Length / 11).Select(k => text[..(11 * k)]);
        IEnumerable<string> mutated = Enumerable.Range(0, 300).Select(_ => Mutant());
        foreach (string source in truncated.Concat(mutated))
        {
            Exception? crash = Record.Exception(() =>
            {
                Compilation compilation = cases.Check(source);
                Assert.Equal(compilation.HasErrors, Cases.Messages(compilation).Contains(": error HY", StringComparison.Ordinal));
                foreach (string study in compilation.Studies.TakeLast(1))
                    ModelEmitter.Emit(compilation.Lower(study));
            });
            Assert.True(crash is null, $"{crash}\n{source}");
        }
    }

    [Fact]
    public void No_name_or_cell_becomes_code_or_a_formula()
    {
        using var sandbox = new Sandbox();
        sandbox.Write("names.csv", "name\n\"a\"\"); System.Environment.Exit(7); //\"\n\"two\nlines */\"\n=1+1\n");
        const string Source = """
            horizon { stages = 1; step = 1 h }
            area class { load = 40 MW }
            for r in csv("names.csv", name as text) { thermal void[r.name /* */ ] { power <= 10 MW; cost = 1 $/MWh } }
            thermal stage { power <= 5 MW; cost = 2 $/MWh }
            thermal _ { cost = 3 $/MWh }
            thermal __ { cost = 4 $/MWh }
            study Main: dispatch {}
            """;
        RunResult result = sandbox.RunFile(sandbox.Write("class \u2028 #if.hydro", Source));

        Near.Equal(30 + 10 + 15, result.Objective);
        string[] names =
        [
            "void[\"a\"\"); System.Environment.Exit(7); //\"]",
            "void[\"two\\u000Alines */\"]",
            "void[\"=1+1\"]",
            "stage",
            "_",
            "__",
        ];
        Assert.Equal(names, result.Table("thermal").Select(row => row["name"]));
    }

    private static void AssertLimit(string source) =>
        Assert.Equal(Code.Limit, Assert.Single(new Cases().Check(source).Diagnostics).Problem.Code);
}
