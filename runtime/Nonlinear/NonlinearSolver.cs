using System.Diagnostics;
using HydroDsl.Runtime.Data;

namespace HydroDsl.Runtime.Nonlinear;

/// <summary>Solves a study's program with the solver that was asked for, checks the answer, and puts both in the summary.</summary>
internal static class NonlinearSolver
{
    private const int DefaultIterations = 1000;

    /// <summary>Refuses a run that could not be finished, before any work is done.</summary>
    public static void RequireSolver(StudyRun run)
    {
        if (run.Options.UseIpopt && !IpoptNative.IsInstalled)
            throw IpoptNative.Missing();
    }

    /// <param name="tolerance">Holds unless the study sets its own.</param>
    /// <param name="describe">Names a row in the case's terms.</param>
    public static NonlinearSolution Solve(StudyRun run, NonlinearProgram program, Start start, double tolerance, Func<int, Finding> describe)
    {
        StudySettings study = run.Data.Study;
        var limits = new SolverLimits(study.Iterations ?? DefaultIterations, study.TimeLimitSeconds ?? double.PositiveInfinity, study.Tolerance ?? tolerance, run.Cancel)
        {
            OnIteration = done => run.Report(new Progress("solving", done, null, null, done)),
        };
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
            ("violation", violation), ("stationarity", stationarity), ("columns", program.Lp.Columns), ("rows", program.Lp.Rows), ("terms", program.Terms.Length), ("seconds", Math.Round(seconds, 4)),
        ];
        string solver = run.Options.UseIpopt ? "Ipopt" : "Successive LP";
        if (solution.Status is not (RunStatus.LocalOptimum or RunStatus.IterationLimit or RunStatus.TimeLimit) || violation > 10 * SuccessiveLp.Feasible)
        {
            throw violation > SuccessiveLp.Feasible
                ? new StudyException(
                    RunStatus.SolverFailed,
                    $"{solver} found no point that meets every limit, after {solution.Iterations:N0} iterations. The search is local, so there may still be one. "
                    + "Relax a limit, make one soft with 'penalty', or try the other solver.",
                    describe(row) is var worst ? worst with { Text = $"{worst.Text} is missed by the most: {100 * violation:G3} % of its size." } : worst)
                : new StudyException(RunStatus.SolverFailed, $"{solver} stopped without an optimum after {solution.Iterations:N0} iterations. Try the other solver.");
        }
        (summary.Status, summary.Objective) = (solution.Status, program.Objective(solution.Values));
        summary.Notes.Add(
            $"{solver} {(solution.Status == RunStatus.LocalOptimum ? "found a local optimum" : "stopped at its limit, short of an optimum")}: "
            + $"the constraint violation is {violation:0.#e+0}, and the stationarity {(stationarity is { } measure ? $"{measure:0.#e+0}" : "is not known")}.");
        return solution;
    }

    public static void Count(StudyRun run, int lps) => run.Summary.Solves = run.Summary.Solves with { All = run.Summary.Solves.All + lps };
}
