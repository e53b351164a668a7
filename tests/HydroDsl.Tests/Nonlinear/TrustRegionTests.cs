using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Nonlinear;

namespace HydroDsl.Tests.Nonlinear;

/// <summary>Unless a test says otherwise, a column has a span of 100 and so a first radius of 10.</summary>
public sealed class TrustRegionTests
{
    private readonly TrustRegion region = new([100], share: 0.1);

    [Theory]
    [InlineData(0.9, 20)]
    [InlineData(0.5, 15)]
    [InlineData(0.1, 10)]
    public void A_second_full_move_the_same_way_grows_the_radius_by_how_well_it_was_predicted(double ratio, double radius)
    {
        Accept(move: 10, ratio: ratio);
        Assert.Equal([10], region.Radii);

        Accept(move: 10, ratio: ratio);
        Assert.Equal([radius], region.Radii);
    }

    [Fact]
    public void A_move_that_stops_short_of_the_radius_leaves_it()
    {
        Accept(move: 10);
        Accept(move: 9);

        Assert.Equal([10], region.Radii);
    }

    [Fact]
    public void The_radius_grows_to_the_span_at_most()
    {
        for (int step = 0; step < 9; step++)
            Accept(move: region.Radii[0]);

        Assert.Equal([100], region.Radii);
    }

    /// <summary>The predicted gain is 1, and an error of up to half of that is harmless.</summary>
    [Theory]
    [InlineData(-10, 0.6, 5)]
    [InlineData(-10, 0.4, 10)]
    [InlineData(-0.5, 0.6, 10)]
    public void A_reversal_halves_the_radius_if_it_is_large_and_harmful(double move, double error, double radius)
    {
        Accept(move: 10);
        Accept(move, error);

        Assert.Equal([radius], region.Radii);
    }

    [Fact]
    public void A_rejected_step_shrinks_only_the_columns_that_are_to_blame()
    {
        // The second has almost no error, the third did not move, and the fourth is linear, so its radius of zero means no limit.
        var several = new TrustRegion([100, 100, 100, 0], share: 0.1);
        several.Reject(from: [0, 0, 0, 0], to: [-5, 10, 0, 70], errors: [8, 0.01, 0, 8]);

        Near.Equal([2, 10, 10, 0], several.Radii);
    }

    [Fact]
    public void If_no_column_has_an_error_all_that_moved_are_blamed_and_none_is_left_without_room()
    {
        var several = new TrustRegion([100, 100], share: 0.1);
        several.Reject(from: [0, 0], to: [10, 1e-12], errors: [0, 0]);

        Near.Equal([4, 1e-5], several.Radii, 1e-12);
    }

    /// <summary>
    /// Minimises y − 2x with y = x², from x = y = 0. The tangent there is flat, so the step goes to its radius r and predicts a gain
    /// of 2r. The row is then missed by r², at a weight of 1.2 times its dual of 1. So the step gains if r is below 5/3.
    /// </summary>
    [Theory]
    [InlineData(1.5, 1.5)]
    [InlineData(2.0, 0)]
    public void A_step_is_kept_only_if_it_lowers_the_merit_function(double radius, double x)
    {
        var lp = new LinearProgram();
        var column = Affine.Of(lp.AddColumn(-2, 0, 10));
        var square = Affine.Of(lp.AddColumn(1, double.NegativeInfinity, double.PositiveInfinity));
        int row = square.Constrain(lp, 0, 0);
        using var solver = new SuccessiveLp(new NonlinearProgram(lp, [new(row, -1, Product.Instance, [column, column])]), default);
        var oneStep = new SolverLimits(Iterations: 1, double.PositiveInfinity, 1e-9, default) { IsRough = true };

        Near.Equal(x, solver.Solve(new Start([0, 0]) { Radius = radius / 10 }, oneStep).Values[0]);
    }

    private void Accept(double move, double error = 0, double ratio = 1) => region.Accept([0], [move], [error], predicted: 1, ratio);
}
