using System.Text.RegularExpressions;

namespace HydroDsl.Tests.Commands;

/// <summary>Runs cases that state their results in <c>// expect OPTIONS: CLAIM</c> lines.</summary>
public sealed partial class ExpectationTests
{
    public static TheoryData<string> Examples => Language.BadInputTests.Examples;

    [Theory]
    [MemberData(nameof(Examples))]
    public void An_example_gives_what_it_states(string example) => Check(Path.Combine(Repository.Root, "examples", example));

    [SharedTheory]
    [InlineData("three-stage")]
    [InlineData("cascade")]
    [InlineData("brazil4")]
    [InlineData("tree")]
    [InlineData("immediate-cost")]
    [InlineData("ieee118")]
    [InlineData("head-chain")]
    [InlineData("errors/infeasible")]
    [InlineData("errors/loop")]
    [InlineData("errors/mistakes")]
    public void An_acceptance_case_gives_what_it_states(string name) => Check(Path.Combine(Repository.Shared, "cases", name + ".hydro"));

    private static void Check(string path)
    {
        using var sandbox = new Sandbox();
        MatchCollection expectations = Expectation().Matches(File.ReadAllText(path));
        Assert.NotEmpty(expectations);
        foreach (Match expectation in expectations)
        {
            string[] options = Words(expectation.Groups[1].Value);
            string[] claim = Words(expectation.Groups[2].Value);
            if (claim is ["exit", var code, "naming", .. var words])
            {
                CommandResult result = sandbox.Hydro(["run", path, "--out", sandbox.PathOf("out"), .. options]);
                Assert.Equal(code, $"{result.ExitCode}");
                Assert.All(words, word => Assert.Contains(word, result.Error, StringComparison.Ordinal));
            }
            else if (claim is [var field, "in", var min, "..", var max])
            {
                Assert.InRange(sandbox.RunFile(path, options).Number(field), double.Parse(min, null), double.Parse(max, null));
            }
            else
            {
                Near.Equal(double.Parse(claim[2], null), sandbox.RunFile(path, options).Number(claim[0]));
            }
        }
    }

    private static string[] Words(string text) => [.. Word().Matches(text).Select(match => match.Value.Trim('"'))];

    [GeneratedRegex("^// expect(.*?): (.*)$", RegexOptions.Multiline)]
    private static partial Regex Expectation();

    [GeneratedRegex("\"[^\"]*\"|\\S+")]
    private static partial Regex Word();
}
