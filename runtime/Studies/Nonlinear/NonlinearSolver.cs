using System.Diagnostics;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>Solves a study's program with the solver that was asked for, checks the answer, and puts both in the summary.</summary>
internal static class NonlinearSolver
{
    private const int DefaultIterations = 1000;

    /// <summary>The stationarity up to which a point is an optimum, whatever its solver says.</summary>
    private const double Stationary = 1e-6;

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
        StudyRun run, NonlinearProgram program, Start start, double tolerance, Func<int, Finding> describe, double? secondsLeft = null)
    {
        // The search stops after the step in which the limit passes. That step, and those that make it feasible, get as long again.
        StudySettings study = run.Data.Study;
        double seconds = Math.Max(0, secondsLeft ?? study.TimeLimitSeconds ?? double.PositiveInfinity);
        using var deadline = new Deadline(run, spent: -seconds);
        var limits = new SolverLimits(study.Iterations ?? DefaultIterations, seconds, study.Tolerance ?? tolerance, run.Cancel)
        {
            OnIteration = done => run.Report(new Progress("solving", done, null, null, done)),
        };
        return deadline.Require(
            () => SolveAndCheck(run, program, start, limits, describe), "a feasible schedule was found", "Allow more time.");
    }

    /// <summary>
    /// The status that an answer deserves, with the reason for it. A solver that gives up may be at an optimum all the same, as
    /// Ipopt often is when its steps become tiny. That counts only if the tangents confirm it.
    /// </summary>
    public static (RunStatus Status, string Finding) Judge(NonlinearSolution solution, double violation, double? stationarity)
    {
        if (violation > 10 * SuccessiveLp.Feasible)
            return (RunStatus.SolverFailed, "found no point that meets every limit");
        return solution.Status switch
        {
            RunStatus.LocalOptimum => (solution.Status, "found a local optimum"),
            RunStatus.IterationLimit or RunStatus.TimeLimit => (solution.Status, "stopped at its limit, short of an optimum"),
            _ when solution.Reason is not null && stationarity <= Stationary =>
                (RunStatus.LocalOptimum, $"stopped because {solution.Reason}, at a point that its tangents show to be a local optimum"),
            _ when violation > SuccessiveLp.Feasible => (RunStatus.SolverFailed, "found no point that meets every limit"),
            _ => (RunStatus.SolverFailed, "stopped without an optimum"),
        };
    }

    public static void Count(StudyRun run, int lps) => run.Summary.Solves = run.Summary.Solves with { All = run.Summary.Solves.All + lps };

    private static NonlinearSolution SolveAndCheck(
        StudyRun run, NonlinearProgram program, Start start, SolverLimits limits, Func<int, Finding> describe)
    {
        long began = Stopwatch.GetTimestamp();
        using var own = new SuccessiveLp(program, run.Cancel);
        NonlinearSolution solution = run.Options.UseIpopt ? Ipopt.Solve(program, start.Values, limits) : own.Solve(start, limits);
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        var (violation, row, stationarity) = own.Measure(solution);

        RunSummary summary = run.Summary;
        summary.Iterations = solution.Iterations;
        Count(run, solution.LpSolves + 1);
        summary.Sections["nonlinear"] =
        [
            ("violation", violation), ("stationarity", stationarity), ("columns", program.Lp.Columns), ("rows", program.Lp.Rows),
            ("terms", program.Terms.Length), ("seconds", Math.Round(seconds, 4)),
        ];
        var (status, finding) = Judge(solution, violation, stationarity);
        finding = $"{(run.Options.UseIpopt ? "Ipopt" : "Successive LP")} {finding}";
        if (status == RunStatus.SolverFailed)
            throw Failed(finding, solution, violation, violation > SuccessiveLp.Feasible ? describe(row) : null);
        (summary.Status, summary.Objective) = (status, program.Objective(solution.Values));
        string measured = stationarity is { } measure ? $"{measure:0.#e+0}" : "is not known";
        summary.Notes.Add($"{finding}: the constraint violation is {violation:0.#e+0}, and the stationarity {measured}.");
        return solution with { Status = status, VertexDuals = own.MeasuredDuals };
    }

    /// <param name="missed">The row that is missed by the most, if any is.</param>
    private static StudyException Failed(string finding, NonlinearSolution solution, double violation, Finding? missed)
    {
        string reason = solution.Reason is null ? "" : $": {solution.Reason}";
        if (missed is null)
            return new StudyException(
                RunStatus.SolverFailed, $"{finding} after {solution.Iterations:N0} iterations{reason}. Try the other solver.");
        string remedy = solution.Status is RunStatus.TimeLimit or RunStatus.IterationLimit
            ? "It stopped at its limit; allow it more time or iterations."
            : "The search is local, so there may still be one. Relax a limit, make one soft with 'penalty', or try the other solver.";
        return new StudyException(
            RunStatus.SolverFailed,
            $"{finding}, after {solution.Iterations:N0} iterations{reason}. {remedy}",
            missed with { Text = $"{missed.Text} is missed by the most: {100 * violation:G3} % of its size." });
    }
}
