using System.Text.RegularExpressions;

namespace HydroDsl.Tests.Docs;

/// <summary>Each step of the tutorial gives the figure that it quotes.</summary>
public sealed class TutorialTests : IDisposable
{
    private static readonly string Page = Manual.PathOf("tutorial.md");

    private readonly Sandbox sandbox = new();

    public TutorialTests() => sandbox.Write("plants.csv", Manual.Blocks(Page, "csv")[0]);

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void The_first_steps_cost_what_it_says()
    {
        double thermalOnly = sandbox.Run(CaseAfter(1)).Objective;
        double withHydro = sandbox.Run(CaseAfter(2)).Objective;

        AssertQuotes($"the cost, {thermalOnly / 1e6:F1} million");
        AssertQuotes($"falls to {withHydro / 1e6:F1} million");
        Near.Equal(withHydro, sandbox.Run(CaseAfter(3)).Objective);
    }

    [Fact]
    public void The_conflict_is_as_large_as_it_says_and_a_penalty_ends_it()
    {
        string path = sandbox.Write("case.hydro", CaseAfter(3));
        string softened = CaseAfter(3).Replace(">= river", ">= river penalty 50000 $/hm3", StringComparison.Ordinal);

        string conflict = sandbox.Hydro("run", path, "--set", "river=300 m3/s", "--out", sandbox.PathOf("out")).Error;

        string shortfall = Regex.Match(conflict, @"of Fish .* by (\S+ m3/s)").Groups[1].Value;
        AssertQuotes($"for `Fish`, {shortfall}.");
        Assert.NotEmpty(sandbox.Run(softened, "--set", "river=300 m3/s").Table("violations"));
    }

    [Fact]
    public void Uncertainty_costs_what_it_says()
    {
        double bound = sandbox.Run(CaseAfter(4), "--study", "uncertain", "--set", "river=50 m3/s").Bound;

        AssertQuotes($"lower bound, {bound / 1e6:F0} million");
        Assert.True(bound > sandbox.Run(CaseAfter(2)).Objective);
    }

    private static string CaseAfter(int steps) => string.Concat(Manual.Blocks(Page, "hydro")[..steps]);

    private static void AssertQuotes(string figure)
    {
        string text = File.ReadAllText(Page).ReplaceLineEndings(" ");
        Assert.True(text.Contains(figure, StringComparison.Ordinal), $"The page does not say '{figure}'.");
    }
}
