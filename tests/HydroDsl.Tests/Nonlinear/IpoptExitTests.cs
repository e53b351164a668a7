using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Studies.Nonlinear;

namespace HydroDsl.Tests.Nonlinear;

public sealed class IpoptExitTests
{
    [Fact]
    public void At_a_feasible_point_that_can_be_bettered_only_success_is_an_optimum()
    {
        int[] codes = [.. Enum.GetValues<IpoptExit>().Select(exit => (int)exit), -100, -101, -199, 42];

        ILookup<RunStatus, int> byStatus = codes.ToLookup(code => Judge((IpoptExit)code, violation: 0, stationarity: 1e-3));

        Assert.Equal([0], byStatus[RunStatus.LocalOptimum]);
        Assert.Equal([-1], byStatus[RunStatus.IterationLimit]);
        Assert.Equal([-5, -4, 5], byStatus[RunStatus.TimeLimit].Order());
        Assert.Equal(codes.Length - 5, byStatus[RunStatus.SolverFailed].Count());
    }

    [Fact]
    public void A_tiny_step_is_an_optimum_only_if_the_tangents_confirm_it()
    {
        Assert.Equal(RunStatus.LocalOptimum, Judge(IpoptExit.TinyStep, violation: 0, stationarity: 1e-9));
        Assert.Equal(RunStatus.SolverFailed, Judge(IpoptExit.TinyStep, violation: 0, stationarity: null));
        Assert.Equal(RunStatus.SolverFailed, Judge(IpoptExit.Solved, violation: 1e-3, stationarity: null));
    }

    private static RunStatus Judge(IpoptExit exit, double violation, double? stationarity)
    {
        var (status, reason) = IpoptExits.Judge(exit);
        return NonlinearSolver.Judge(new NonlinearSolution(status, [], [], 1, 0) { Reason = reason }, violation, stationarity).Status;
    }
}
