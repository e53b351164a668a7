using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Tests.Studies;

/// <summary>
/// Feasibility cuts on a stage worked by hand. Two lakes each hold up to 10. The first must release at least 3, and both together at
/// least 8. The first gets an inflow of 0 in the dry draw and 2 in the wet one. So the dry draw is feasible from the storages (a, b) with
/// a ≥ 3 and a + b ≥ 8, and the wet one from those with a ≥ 1 and a + b ≥ 6.
/// </summary>
public sealed class FeasibilityCutTests
{
    private const int Dry = 0;
    private const int Wet = 1;
    private const double Infinity = double.PositiveInfinity;

    [Theory]
    [InlineData(1, 9, Dry)]
    [InlineData(5, 1, Dry)]
    [InlineData(0, 0, Dry)]
    [InlineData(0.5, 9, Wet)]
    [InlineData(4, 1, Wet)]
    public void The_cuts_exclude_the_infeasible_state_and_keep_every_feasible_one(double a, double b, int draw)
    {
        Cut[] cuts = [.. Separate(Stage(), [draw], [a, b]).Select(found => found.Cut!)];

        Assert.All(cuts, cut => Assert.True(cut.IsFeasibility));
        Assert.Contains(cuts, cut => cut.At([a, b]) > 0.1);
        double inflow = draw == Wet ? 2 : 0;
        for (double first = 0; first <= 10; first += 0.5)
        {
            for (double second = 0; second <= 10; second += 0.5)
            {
                double[] state = [first, second];
                bool isFeasible = first + inflow >= 3 && first + second + inflow >= 8;
                if (isFeasible)
                    Assert.All(cuts, cut => Assert.True(cut.At(state) <= 1e-9));
            }
        }
    }

    /// <summary>(1, 9) is 2 from a ≥ 3. Then the empty lakes are tried, which must both rise by 4 to meet a + b ≥ 8.</summary>
    [Fact]
    public void One_visit_finds_each_facet_by_itself()
    {
        List<DrawCut> found = Separate(Stage(), [Dry], [1, 9]);

        Assert.Equal(2, found.Count);
        Near.Equal([3, -1, 0], Coefficients(found[0]));
        Near.Equal([4, -0.5, -0.5], Coefficients(found[1]));
    }

    [Fact]
    public void Of_parallel_cuts_only_the_deeper_is_kept_with_its_draw()
    {
        List<DrawCut> found = Separate(Stage(), [Wet, Dry], [0, 9]);

        Assert.Equal([Dry, Dry], found.Select(cut => cut.Draw));
        Near.Equal([3, 4], [.. found.Select(cut => cut.Cut!.Constant)]);
    }

    /// <summary>If 4 must be left in the first lake for later, it needs a ≥ 7.</summary>
    [Fact]
    public void The_cuts_of_the_next_stage_are_passed_back()
    {
        Subproblem stage = Stage();
        stage.Future.Keep(new Cut(4, [-1, 0], IsFeasibility: true));

        Near.Equal([7, -1, 0], Coefficients(Separate(stage, [Dry], [5, 9])[0]));
    }

    [Fact]
    public void A_state_that_is_barely_infeasible_is_cut_off_first()
    {
        double[] state = [3 - 5e-7, 9];

        Assert.True(Separate(Stage(), [Dry], state)[0].Cut!.At(state) > 0);
    }

    [Fact]
    public void A_feasible_state_is_not_cut_off()
    {
        List<DrawCut> found = Separate(Stage(), [Dry], [5, 5], isInfeasible: false);

        Assert.NotEmpty(found);
        Assert.All(found, cut => Assert.True(cut.Cut!.At([5, 5]) < 0));
    }

    [Fact]
    public void A_draw_that_no_state_can_meet_is_returned_without_a_cut()
    {
        Subproblem stage = Stage(maxRelease: Number.ByOutcome([3.5, Infinity]));

        Assert.Equal([new DrawCut(Dry, null)], Separate(stage, [Wet, Dry], [0, 0]));
    }

    private static double[] Coefficients(DrawCut found) => [found.Cut!.Constant, .. found.Cut.Slopes];

    private static List<DrawCut> Separate(Subproblem stage, int[] draws, double[] state, bool isInfeasible = true) =>
        FeasibilityCuts.Separate(stage, draws, state, isInfeasible, previous: stage.Lp, CancellationToken.None);

    private static Subproblem Stage(Number? maxRelease = null)
    {
        const int FirstRelease = 2;
        var lp = new StageLpBuilder();
        lp.AddColumn(0, 0, 10);
        lp.AddColumn(0, 0, 10);
        lp.AddColumn(1, 3, maxRelease ?? Infinity);
        lp.AddColumn(1, 0, maxRelease ?? Infinity);

        // storage + release - incoming storage = inflow
        Number[] inflows = [Number.ByOutcome([0, 2]), 0];
        foreach (var (lake, inflow) in inflows.Index())
        {
            lp.AddRow(inflow, inflow);
            lp.AddEntry(lake, 1);
            lp.AddEntry(FirstRelease + lake, 1);
            lp.AddCoupling(lake, -1);
        }
        lp.AddRow(8, Infinity);
        lp.AddEntry(FirstRelease, 1);
        lp.AddEntry(FirstRelease + 1, 1);
        return new Subproblem(lp.Build(stateColumns: [0, 1], outcomes: 2), new FutureCost(2, 1, 0), Compact: null);
    }
}
