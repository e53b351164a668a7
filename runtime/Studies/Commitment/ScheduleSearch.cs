using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers.Mip;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>Searches for the cheapest schedule: first by <see cref="BranchAndBound"/>, and then with a general MILP solver.</summary>
/// <remarks>
/// Line limits are lazy constraints. The MILP solver sees only those found so far, so its bound holds but its schedules may not.
/// Each of its schedules is dispatched again within every limit, and it is started again whenever that has added rows.
/// </remarks>
internal sealed class ScheduleSearch : IDisposable
{
    /// <summary>Up to this gap, a schedule is reported as optimal.</summary>
    private const double OptimalGap = 1e-9;

    private const string RootPhase = "solving the relaxation";

    private readonly StudyRun run;
    private readonly ReducedForm form;
    private readonly Binaries binaries;
    private readonly Deadline deadline;
    private readonly Relaxation relaxation;

    /// <summary>Whether the MILP solver stopped on time, which its own clock may show before the deadline's.</summary>
    private bool wasCutShort;

    public ScheduleSearch(StudyRun run, ReducedForm form, Binaries binaries, Deadline deadline)
    {
        this.run = run;
        this.form = form;
        this.binaries = binaries;
        this.deadline = deadline;
        relaxation = new Relaxation(form, binaries.Columns, count => run.Report(Progress.Of(RootPhase, count)), run.Cancel);
        Incumbent = new Incumbent(ReportProgress);
    }

    public Incumbent Incumbent { get; }

    /// <summary>The optimum of the LP relaxation; NaN until that is solved.</summary>
    public double RootBound { get; private set; } = double.NaN;

    public int Solves => relaxation.Solves;

    private double TargetGap => run.Data.Study.Gap!.Value;

    private bool MustStop => Incumbent.Gap <= TargetGap || deadline.SecondsLeft <= 0 || run.Cancel.IsCancellationRequested;

    public RunStatus Run()
    {
        try
        {
            RunStatus? failure = Search();
            if (failure is not null)
                return failure.Value;
        }
        catch (OperationCanceledException)
        {
            // The best schedule so far stands.
        }
        Incumbent.AddToLog();
        if (run.Options.Cancel.IsCancellationRequested)
            return RunStatus.Interrupted;
        if (Incumbent.Gap <= OptimalGap)
            return RunStatus.Optimal;
        bool isLate = wasCutShort || deadline.SecondsLeft <= 0;
        return Incumbent.Gap > TargetGap && isLate ? RunStatus.TimeLimit : RunStatus.GapReached;
    }

    public void Dispose() => relaxation.Dispose();

    /// <summary>Returns the failure that ended the search, if one did.</summary>
    private RunStatus? Search()
    {
        run.Report(Progress.Of(RootPhase));
        var root = SearchNode.Root(relaxation, binaries);
        switch (root.Status)
        {
            case LpStatus.Infeasible:
                return RunStatus.Infeasible;
            case LpStatus.Unbounded:
                return RunStatus.Unbounded;
            case LpStatus.Failed:
                return RunStatus.SolverFailed;
        }
        RootBound = root.Bound;
        Incumbent.RaiseBound(root.Bound);
        if (root.Schedule is not null || !run.Data.Study.Plain)
            new BranchAndBound(relaxation, binaries, Incumbent, () => MustStop).Run(root);
        return SearchWithMilpSolver();
    }

    private RunStatus? SearchWithMilpSolver()
    {
        while (!MustStop)
        {
            int rowsBefore = form.Lp.Rows;
            var (status, isLastScheduleFeasible) = SolveMilp();
            if (status == MipStatus.Infeasible)
                return Incumbent.Schedule is null ? RunStatus.Infeasible : RunStatus.SolverFailed;
            wasCutShort = status == MipStatus.Stopped && deadline.SecondsLeft is not null;
            if (wasCutShort)
                return null;

            // Without new rows, another solve would give the same.
            if (form.Lp.Rows == rowsBefore && !MustStop)
            {
                bool hasFailed = Incumbent.Schedule is null || !isLastScheduleFeasible || status == MipStatus.Stopped;
                return hasFailed ? RunStatus.SolverFailed : null;
            }
        }
        return null;
    }

    private (MipStatus Status, bool IsLastScheduleFeasible) SolveMilp()
    {
        bool isLastScheduleFeasible = true;
        var task = new MipTask(form.Lp.Copy(), binaries.Columns, TargetGap)
        {
            Start = Incumbent.Schedule?.Values,
            Seconds = deadline.SecondsLeft,
            Cancel = run.Cancel,
            Found = values => isLastScheduleFeasible = Redispatch(values),
            Bounded = bound =>
            {
                Incumbent.RaiseBound(bound);
                return MustStop;
            },
        };
        MipSolver solver = run.Options.UseScip ? new ScipMip(task) : new HighsMip(task);
        MipStatus status = solver.Solve();
        return (status, isLastScheduleFeasible);
    }

    /// <summary>Dispatches the MILP solver's schedule within every line limit. Returns whether that is possible.</summary>
    private bool Redispatch(double[] values)
    {
        double[] commitment = Array.ConvertAll(binaries.ValuesIn(values), Math.Round);
        LpSolution solution = relaxation.Solve(commitment, commitment, start: null).Solution;
        if (solution.Status != LpStatus.Optimal)
            return false;
        Incumbent.Offer(solution);
        return true;
    }

    private void ReportProgress(Incumbent best)
    {
        double? gap = best.Schedule is null ? null : best.Gap;
        run.Report(new Progress("searching", best.Log.Count, null, best.Bound, 0) { Cost = best.Schedule?.Objective, Gap = gap });
    }
}
