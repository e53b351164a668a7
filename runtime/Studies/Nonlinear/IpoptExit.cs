using HydroDsl.Runtime.Execution;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>Ipopt's return codes, from its IpReturnCodes_inc.h.</summary>
internal enum IpoptExit
{
    Solved = 0,
    Acceptable = 1,
    LocallyInfeasible = 2,
    TinyStep = 3,
    Diverging = 4,
    Stopped = 5,
    FeasiblePoint = 6,
    TooManyIterations = -1,
    RestorationFailed = -2,
    NoStep = -3,
    OutOfCpuTime = -4,
    OutOfWallTime = -5,
    TooFewDegreesOfFreedom = -10,
    InvalidProblem = -11,
    InvalidOption = -12,
    InvalidNumber = -13,
    OutOfMemory = -102,
}

/// <summary>Translates Ipopt's return codes into a run's status.</summary>
internal static class IpoptExits
{
    /// <summary>Only the first code is an optimum on Ipopt's word. Every code that is no limit has a reason in words.</summary>
    public static (RunStatus Status, string? Reason) Judge(IpoptExit exit) =>
        exit switch
        {
            IpoptExit.Solved => (RunStatus.LocalOptimum, null),
            IpoptExit.TooManyIterations => (RunStatus.IterationLimit, null),
            IpoptExit.Stopped or IpoptExit.OutOfCpuTime or IpoptExit.OutOfWallTime => (RunStatus.TimeLimit, null),
            _ => (RunStatus.SolverFailed, Describe(exit)),
        };

    private static string Describe(IpoptExit exit) =>
        exit switch
        {
            IpoptExit.Acceptable => "it met only its looser tolerance",
            IpoptExit.TinyStep => "its steps became too small to go on",
            IpoptExit.FeasiblePoint => "it only found a feasible point",
            IpoptExit.LocallyInfeasible => "no point near its last one is feasible",
            IpoptExit.Diverging => "its values grew without end, as they do in an unbounded case",
            IpoptExit.RestorationFailed => "it could not get back to a feasible point",
            IpoptExit.NoStep => "it could not compute a step",
            IpoptExit.TooFewDegreesOfFreedom => "the case has more equations than free variables",
            IpoptExit.InvalidProblem => "it refused the problem",
            IpoptExit.InvalidOption => "this version of it refused an option",
            IpoptExit.InvalidNumber => "a curve or its slope had no finite value",
            IpoptExit.OutOfMemory => "it ran out of memory",
            _ => $"it failed with code {(int)exit}",
        };
}
