using System.Text.RegularExpressions;

namespace HydroDsl.Tests.Docs;

public sealed class TutorialTests
{
    [Fact]
    public void Each_step_of_the_tutorial_gives_the_figure_that_it_quotes()
    {
        string page = File.ReadAllText(Path.Combine(Repository.Root, "docs", "tutorial.md"));
        string[] Blocks(string language) => [.. page.Split($"```{language}\n")[1..].Select(block => block.Split("```")[0])];
        string Upto(int steps) => string.Concat(Blocks("hydro")[..steps]);
        void Quotes(string figure) => Assert.True(page.ReplaceLineEndings(" ").Contains(figure, StringComparison.Ordinal), $"The page does not say '{figure}'.");
        using var sandbox = new Sandbox();
        sandbox.Write("plants.csv", Blocks("csv")[0]);

        Quotes($"the cost, {sandbox.Run(Upto(1)).Objective / 1e6:F1} million");
        double known = sandbox.Run(Upto(2)).Objective;
        Quotes($"falls to {known / 1e6:F1} million");
        Near.Equal(known, sandbox.Run(Upto(3)).Objective);
        string conflict = sandbox.Hydro("run", sandbox.PathOf("case.hydro"), "--set", "river=300 m3/s", "--out", sandbox.PathOf("out")).Error;
        Quotes($"for `Fish`, {Regex.Match(conflict, @"of Fish .* by (\S+ m3/s)").Groups[1]}.");
        Assert.NotEmpty(sandbox.Run(Upto(3).Replace(">= river", ">= river penalty 50000 $/hm3", StringComparison.Ordinal), "--set", "river=300 m3/s").Table("violations"));
        double bound = sandbox.Run(Upto(4), "--study", "uncertain", "--set", "river=50 m3/s").Bound;
        Quotes($"lower bound, {bound / 1e6:F0} million");
        Assert.True(bound > known);
    }
}
