using System.Diagnostics;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>Solves a study's program with the solver that was asked for, checks the answer, and puts both in the summary.</summary>
internal static class NonlinearSolver
{
    private const int DefaultIterations = 1000;

    /// <summary>The stationarity up to which a point is an optimum, whatever its solver says.</summary>
    private const double StationarityTolerance = 1e-6;

    /// <summary>Refuses a run that could not be finished, before any work is done.</summary>
    public static void RequireSolver(StudyRun run)
    {
        if (run.Options.UseIpopt && !IpoptNative.IsInstalled)
            throw IpoptNative.Missing();
    }

    /// <param name="tolerance">Holds unless the study sets its own.</param>
    /// <param name="describe">Names a row in the case's terms.</param>
    /// <param name="secondsLeft">What is left of the time limit, if the study has used some.</param>
    public static NonlinearSolution Solve(
        StudyRun run,
        NonlinearProgram program,
        Start start,
        double tolerance,
        Func<int, Finding> describe,
        double? secondsLeft = null
    )
    {
        // The search stops after the step in which the limit passes. That step, and those that make it feasible, get as long again.
        StudySettings study = run.Data.Study;
        double seconds = Math.Max(0, secondsLeft ?? study.TimeLimitSeconds ?? double.PositiveInfinity);
        using var deadline = new Deadline(run, spent: -seconds);
        var limits = new SolverLimits(study.Iterations ?? DefaultIterations, seconds, study.Tolerance ?? tolerance, run.Cancel)
        {
            OnIteration = done => run.Report(new Progress("solving", done, null, null, done)),
        };
        NonlinearSolution SolveInTime() => SolveAndCheck(run, program, start, limits, describe);
        return deadline.Require(SolveInTime, "a feasible schedule was found", "Allow more time.");
    }

    /// <summary>
    /// The status that an answer deserves, with the reason for it. A solver that gives up may be at an optimum all the same, as
    /// Ipopt often is when its steps become tiny. That counts only if the tangents confirm it.
    /// </summary>
    public static (RunStatus Status, string Finding) Judge(NonlinearSolution solution, double violation, double? stationarity)
    {
        if (violation > SuccessiveLp.MaxViolation)
            return (RunStatus.SolverFailed, "found no point that meets every limit");
        if (solution.Status == RunStatus.LocalOptimum)
            return (solution.Status, "found a local optimum");
        if (solution.Status is RunStatus.IterationLimit or RunStatus.TimeLimit)
            return (solution.Status, "stopped at its limit, short of an optimum");
        if (solution.Reason is not null && stationarity <= StationarityTolerance)
            return (RunStatus.LocalOptimum, $"stopped because {solution.Reason}, at a point that its tangents show to be a local optimum");
        bool isFeasible = violation <= SuccessiveLp.FeasibilityTolerance;
        return (RunStatus.SolverFailed, isFeasible ? "stopped without an optimum" : "found no point that meets every limit");
    }

    /// <summary>Solves an LP on the side, and counts it in the summary.</summary>
    public static LpSolution SolveLp(StudyRun run, LinearProgram lp)
    {
        CountSolves(run, 1);
        return Start.From(lp, onIterations: null, run.Cancel).Solution;
    }

    public static void CountSolves(StudyRun run, int lpSolves)
    {
        RunSummary summary = run.Summary;
        summary.Solves = summary.Solves with { All = summary.Solves.All + lpSolves };
    }

    private static NonlinearSolution SolveAndCheck(
        StudyRun run,
        NonlinearProgram program,
        Start start,
        SolverLimits limits,
        Func<int, Finding> describe
    )
    {
        long began = Stopwatch.GetTimestamp();
        using var slp = new SuccessiveLp(program, run.Cancel);
        NonlinearSolution solution = run.Options.UseIpopt ? Ipopt.Solve(program, start.Values, limits) : slp.Solve(start, limits);
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        var (violation, worstRow, stationarity) = slp.Measure(solution);

        RunSummary summary = run.Summary;
        summary.Iterations = solution.Iterations;
        CountSolves(run, solution.LpSolves + 1);
        summary.Sections["nonlinear"] =
        [
            ("violation", violation),
            ("stationarity", stationarity),
            ("columns", program.Lp.Columns),
            ("rows", program.Lp.Rows),
            ("terms", program.Terms.Length),
            ("seconds", Math.Round(seconds, 4)),
        ];

        var (status, verdict) = Judge(solution, violation, stationarity);
        string solverName = run.Options.UseIpopt ? "Ipopt" : "Successive LP";
        string finding = $"{solverName} {verdict}";
        if (status == RunStatus.SolverFailed)
        {
            Finding? missed = violation > SuccessiveLp.FeasibilityTolerance ? describe(worstRow) : null;
            throw Failed(finding, solution, violation, missed);
        }

        summary.Status = status;
        summary.Objective = program.Objective(solution.Values);
        string measured = stationarity is { } measure ? $"{measure:0.#e+0}" : "is not known";
        summary.Notes.Add($"{finding}: the constraint violation is {violation:0.#e+0}, and the stationarity {measured}.");
        return solution with { Status = status, VertexDuals = slp.MeasuredDuals };
    }

    /// <param name="missed">The row that is missed by the most, if any is.</param>
    private static StudyException Failed(string finding, NonlinearSolution solution, double violation, Finding? missed)
    {
        string reason = solution.Reason is null ? "" : $": {solution.Reason}";
        string effort = $"after {solution.Iterations:N0} iterations{reason}";
        if (missed is null)
            return new StudyException(RunStatus.SolverFailed, $"{finding} {effort}. Try the other solver.");

        string remedy = solution.IsCutShort
            ? "It stopped at its limit; allow it more time or iterations."
            : "The search is local, so there may still be one. Relax a limit, make one soft with 'penalty', or try the other solver.";
        Finding detail = missed with { Text = $"{missed.Text} is missed by the most: {100 * violation:G3} % of its size." };
        return new StudyException(RunStatus.SolverFailed, $"{finding}, {effort}. {remedy}", detail);
    }
}
