using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Commitment;

namespace HydroDsl.Tests.Commitment;

/// <summary>The branch and bound on its own, on MILPs that are built here.</summary>
public sealed class BranchingTests
{
    [Theory]
    [InlineData(1_000_004, 1_000_009, 6)] // The gains are 4 and 9 units.
    [InlineData(1_000_009, 1_000_004, 6)]
    [InlineData(1_000_000, 1_000_009, 3)] // No gain counts as one unit.
    [InlineData(999_999, 1_000_000, 1)]
    [InlineData(1e12, 1_000_010, 1000)] // A cut-off child counts as 100,000 units.
    public void The_score_is_the_geometric_mean_of_the_gains(double down, double up, double score) =>
        Near.Equal(score, PlantBranching.ProductScore(1_000_000, down, up));

    [Fact]
    public void Each_plant_offers_its_most_fractional_binary()
    {
        var branching = new PlantBranching(BinariesOfPlants(7, 7, 7, 8, 8));

        // The last two are equally far from a half but for rounding, so the first is taken.
        Assert.Equal([1, 3], branching.Candidates([new(0, 0.1), new(1, 0.6), new(2, 0.9), new(3, 0.3), new(4, 0.7 - 1e-9)]));
    }

    [Fact]
    public void The_two_plants_with_the_highest_pseudocosts_come_before_those_never_tried()
    {
        var branching = new PlantBranching(BinariesOfPlants(0, 1, 2, 3, 3));
        BinaryValue[] fractional = [new(0, 0.5), new(1, 0.5), new(2, 0.5), new(3, 0.5)];
        branching.UpdatePseudocost(binary: 1, score: 10);
        branching.UpdatePseudocost(binary: 2, score: 30);

        // A plant's binaries share its pseudocost.
        branching.UpdatePseudocost(binary: 4, score: 20);
        Assert.Equal([2, 3, 0], branching.Candidates(fractional));

        // The mean of 10 and 40 lies between the other two.
        branching.UpdatePseudocost(binary: 1, score: 40);
        Assert.Equal([2, 1, 0], branching.Candidates(fractional));
    }

    [Fact]
    public void A_start_is_not_branched_on_while_another_binary_is_fractional()
    {
        // Each binary is held at a half.
        var lp = new LinearProgram();
        for (int j = 0; j < 2; j++)
        {
            lp.AddRow(0.5, 0.5);
            lp.AddEntry(lp.AddColumn(1, 0, 1), 1);
        }
        ReducedForm form = Reduced(lp);
        var binaries = new Binaries([(0, LabelOf(0, Role.Start)), (1, LabelOf(0, Role.On))], form);
        using var relaxation = new Relaxation(form, binaries.Columns, _ => { }, default);

        Assert.Equal([1], SearchNode.Root(relaxation, binaries).Fractional.Select(binary => binary.Index));
    }

    [Fact]
    public void The_search_proves_the_optimum_that_enumeration_finds()
    {
        int branchedOn = 0;
        for (int seed = 0; seed < 8; seed++)
        {
            var (lp, on) = UnitsWithFixedCosts(new Random(seed));
            ReducedForm form = Reduced(lp);
            var binaries = new Binaries([.. on.Select((column, k) => (column, LabelOf(plant: k % 3, Role.On)))], form);
            using var relaxation = new Relaxation(form, binaries.Columns, _ => { }, default);
            var root = SearchNode.Root(relaxation, binaries);
            var incumbent = new Incumbent(_ => { });
            incumbent.RaiseBound(root.Bound);
            new BranchAndBound(relaxation, binaries, incumbent, mustStop: () => false).Run(root);

            double optimum = Enumerate(lp, on);
            Near.Equal(optimum, incumbent.Cost);
            Near.Equal(optimum, incumbent.Bound);
            Assert.All(binaries.ValuesIn(incumbent.Schedule!.Values), value => Near.Equal(Math.Round(value), value));
            if (root.Bound < optimum - 1)
                branchedOn++;
        }
        Assert.InRange(branchedOn, 4, 8);
    }

    private static Label LabelOf(int plant, Role role) => new(plant, role, "", "", 0, default);

    private static ReducedForm Reduced(LinearProgram lp) => new(lp, copyRows: [], steps: [], networkColumns: []);

    private static Binaries BinariesOfPlants(params int[] plants)
    {
        var lp = new LinearProgram();
        (int, Label)[] binaries = Array.ConvertAll(plants, plant => (lp.AddColumn(0, 0, 1), LabelOf(plant, Role.On)));
        return new Binaries(binaries, Reduced(lp));
    }

    /// <summary>Five units, each off or between a minimum and a maximum, and a deficit meet one load.</summary>
    private static (LinearProgram Lp, int[] On) UnitsWithFixedCosts(Random random)
    {
        var lp = new LinearProgram();
        var on = new int[5];
        var power = new int[on.Length];
        for (int g = 0; g < on.Length; g++)
        {
            on[g] = lp.AddColumn(random.Next(100, 400), 0, 1);
            power[g] = lp.AddColumn(random.Next(20, 40), 0, double.PositiveInfinity);
            lp.AddRow(0, double.PositiveInfinity);
            lp.AddEntry(power[g], 1);
            lp.AddEntry(on[g], -random.Next(10, 30));
            lp.AddRow(double.NegativeInfinity, 0);
            lp.AddEntry(power[g], 1);
            lp.AddEntry(on[g], -random.Next(30, 60));
        }
        int deficit = lp.AddColumn(200, 0, double.PositiveInfinity);
        int load = random.Next(90, 140);
        lp.AddRow(load, load);
        foreach (int column in power.Append(deficit))
            lp.AddEntry(column, 1);
        return (lp, on);
    }

    private static double Enumerate(LinearProgram milp, int[] on)
    {
        double optimum = double.PositiveInfinity;
        for (int bits = 0; bits < 1 << on.Length; bits++)
        {
            LinearProgram lp = milp.Copy();
            foreach (var (g, column) in on.Index())
                lp.Lower[column] = lp.Upper[column] = (bits >> g) & 1;
            LpSolution solution = Highs.Solve(lp);
            if (solution.Status == LpStatus.Optimal)
                optimum = Math.Min(optimum, solution.Objective);
        }
        return optimum;
    }
}
