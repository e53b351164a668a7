using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Commitment;

namespace HydroDsl.Tests.Commitment;

/// <summary>
/// Three buses in a ring, with a generator at each and 100 MW of load at bus 3. Lines 1-2 and 2-3 have a reactance of 1, and line 1-3 one
/// of 2. Power splits between two paths in inverse proportion to their reactances.
/// </summary>
public sealed class PtdfTests
{
    private const double Infinity = double.PositiveInfinity;

    private readonly LinearProgram lp = new();
    private readonly int[] generators;

    /// <summary>Those of lines 1-2, 2-3 and 1-3. Only the last has a limit, of 40 MW.</summary>
    private readonly int[] flows;

    private readonly NetworkStep network;

    public PtdfTests()
    {
        generators = [lp.AddColumn(10, 0, 200), lp.AddColumn(20, 0, 200), lp.AddColumn(90, 0, 200)];
        flows = [lp.AddColumn(0, -Infinity, Infinity), lp.AddColumn(0, -Infinity, Infinity), lp.AddColumn(0, -40, 40)];
        int[] angles = [lp.AddColumn(0, -Infinity, Infinity), lp.AddColumn(0, -Infinity, Infinity)];
        Affine Flow(int line) => Affine.Of(flows[line]);
        Affine Power(int bus) => Affine.Of(generators[bus]);

        // Bus 3 is the reference, with an angle of zero.
        int[] rows =
        [
            (Power(0) - Flow(0) - Flow(2)).Constrain(lp, 0, 0),
            (Power(1) + Flow(0) - Flow(1)).Constrain(lp, 0, 0),
            (Power(2) + Flow(1) + Flow(2)).Constrain(lp, 100, 100),
            (Flow(0) - Affine.Of(angles[0]) + Affine.Of(angles[1])).Constrain(lp, 0, 0),
            (Flow(1) - Affine.Of(angles[1])).Constrain(lp, 0, 0),
            (2 * Flow(2) - Affine.Of(angles[0])).Constrain(lp, 0, 0),
        ];
        network = new NetworkStep(lp, rows, [.. flows, .. angles]);
    }

    /// <summary>Which bus is the slack is the factorisation's choice, so the test moves power from one bus to bus 3.</summary>
    [Theory]
    [InlineData(0, new[] { 0.5, 0.5, 0.5 })] // Both paths have a reactance of 2.
    [InlineData(1, new[] { -0.25, 0.75, 0.25 })] // The paths have 1 and 3.
    public void A_transfer_splits_by_the_reactances_of_its_paths(int bus, double[] shares)
    {
        double ShareOf(int flow)
        {
            Affine ptdfs = network.Ptdfs(flow);
            return CoefficientOf(ptdfs, generators[bus]) - CoefficientOf(ptdfs, generators[2]);
        }

        Near.Equal(shares, Array.ConvertAll(flows, ShareOf), 1e-12);
    }

    [Fact]
    public void The_power_flow_and_the_ptdfs_give_the_same_flows()
    {
        double[] power = [60, 40, 0];
        double[] expected = [30 - 10, 30 + 30, 30 + 10];
        Dictionary<int, double> solved = network.Solve(column => power[column]).ToDictionary();

        Near.Equal(expected, Array.ConvertAll(flows, flow => solved[flow]), 1e-12);
        Near.Equal(expected, Array.ConvertAll(flows, flow => network.Ptdfs(flow).At(power)), 1e-12);
    }

    [Fact]
    public void The_row_that_is_left_over_says_that_generation_meets_the_load()
    {
        Affine balance = Assert.Single(network.IslandBalances());
        double scale = CoefficientOf(balance, generators[0]);

        Near.Equal([1, 1, 1], Array.ConvertAll(generators, column => CoefficientOf(balance, column) / scale), 1e-12);
        Near.Equal(-100, balance.Constant / scale, 1e-12);
    }

    [Fact]
    public void A_limit_becomes_a_row_once_it_is_violated()
    {
        var quantities = network.Columns.ToDictionary(column => column, column => new NetworkQuantity(column, Role.Flow));
        var form = new ReducedForm(lp, copyRows: [], [network], quantities);
        double[] unlimited = Highs.Solve(form.Lp).Values;
        Near.Equal([100, 0, 0], unlimited);

        // Line 1-3 carries a half of the first generator's power and a quarter of the second's.
        Assert.True(form.AddViolatedLimits(unlimited));
        double[] limited = Highs.Solve(form.Lp).Values;
        Near.Equal([60, 40, 0], limited);
        Assert.False(form.AddViolatedLimits(limited));
        Assert.Equal(1, form.LineLimitsAdded);
    }

    private static double CoefficientOf(Affine function, int column) =>
        Array.Find(function.Terms, term => term.Column == column).Coefficient;
}
