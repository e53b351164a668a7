using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Nonlinear;

namespace HydroDsl.Tests.Nonlinear;

/// <summary>Both solvers on small programs whose optima are known.</summary>
public sealed class SolverTests
{
    private static readonly SolverLimits Limits = new(500, double.PositiveInfinity, 1e-9, default);

    [Fact]
    public void Successive_lp_reaches_an_optimum_that_is_no_vertex_from_a_start_that_meets_no_row()
    {
        using var solver = new SuccessiveLp(Disc(), default);
        NonlinearSolution solution = solver.Solve(new Start([9, -9, 0]), Limits);

        CheckDisc(solution);
        var (violation, _, stationarity) = solver.Measure(solution);
        Assert.InRange(violation, 0, 1e-6);
        Assert.InRange(stationarity!.Value, 0, 1e-5);
    }

    [IpoptFact]
    public void Ipopt_reaches_the_same_optimum() => CheckDisc(Ipopt.Solve(Disc(), [9, -9, 0], Limits));

    [Fact]
    public void A_feasible_point_that_is_no_optimum_is_not_stationary()
    {
        using var solver = new SuccessiveLp(Disc(), default);

        // Each column may move by 0.2, which gains 3 × 0.2 + 4 × 0.2 of the objective's 7.
        var point = new NonlinearSolution(RunStatus.LocalOptimum, [1, 1, 2], [0, 0, 0], 0, 0);
        Near.Equal(0.2, solver.Measure(point).Stationarity!.Value);
    }

    [Fact]
    public void A_program_without_a_feasible_point_is_a_failure()
    {
        NonlinearProgram program = Disc();
        program.Lp.Lower[0] = 6;
        using var solver = new SuccessiveLp(program, default);
        NonlinearSolution solution = solver.Solve(new Start([9, 0, 9]), Limits);

        Assert.Equal(RunStatus.SolverFailed, solution.Status);
        Assert.Equal(0, solver.Measure(solution).Row);
    }

    [Fact]
    public void The_second_derivatives_of_a_sum_of_squares_are_twice_its_weight()
    {
        var hessian = new Hessian(Disc());
        var values = new double[hessian.Entries.Length];
        hessian.Evaluate([1, 2, 3], [1.5, 0, 0], values);

        Assert.Equal([(0, 0), (1, 1)], hessian.Entries);
        Near.Equal([3, 3], values);
    }

    private static void CheckDisc(NonlinearSolution solution)
    {
        Assert.Equal(RunStatus.LocalOptimum, solution.Status);
        Near.Equal(-25, Disc().Objective(solution.Values));
        Near.Equal([3, 4, 7], solution.Values, 1e-3);
        Near.Equal(-0.5, solution.Duals[0], 1e-3);
    }

    /// <summary>Maximises 3x + 4y within a circle of radius 5, with z = x + y at least 1.</summary>
    private static NonlinearProgram Disc()
    {
        var lp = new LinearProgram();
        Affine x = Affine.Of(lp.AddColumn(-3, -10, 10));
        Affine y = Affine.Of(lp.AddColumn(-4, -10, 10));
        Affine z = Affine.Of(lp.AddColumn(0, 0, double.PositiveInfinity));
        int circle = lp.AddRow(double.NegativeInfinity, 25);
        (z - x - y).Constrain(lp, 0, 0);
        z.Constrain(lp, 1, double.PositiveInfinity);
        return new NonlinearProgram(lp, [new(circle, 1, Product.Instance, [x, x]), new(circle, 1, Product.Instance, [y, y])]);
    }
}
