using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers.Mip;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>
/// Searches for the cheapest schedule. The solver sees only the line limits found so far, so its bound holds but its schedules may not.
/// Each is dispatched again within every limit, and the best that can be is kept whatever rows are added.
/// </summary>
internal sealed class ScheduleSearch(StudyRun run, ReducedForm form, Binaries binaries, Deadline deadline) : IDisposable
{
    /// <summary>The work spent on branching by plant before the MILP solver takes over: about half a minute.</summary>
    private const double Budget = 2e9;

    /// <summary>As a share of the cost, what a rounding may add before a dive looks at the other way.</summary>
    private const double Dear = 2e-4;

    private const string FirstPhase = "solving the relaxation";

    private readonly Relaxation relaxation = new(form, binaries.Columns, count => run.Report(Progress.Of(FirstPhase, count)), run.Cancel);

    /// <summary>Whether the MILP solver stopped on time, which its own clock may show before the deadline's.</summary>
    private bool wasCutShort;

    public LpSolution? Best { get; private set; }

    public double Bound { get; private set; } = double.NegativeInfinity;

    /// <summary>The bound of the LP relaxation.</summary>
    public double Relaxed { get; private set; } = double.NaN;

    /// <summary>The bound and the cost each time that a schedule was found, and at the end.</summary>
    public List<(double Bound, double Cost)> Log { get; } = [];

    public int Solves => relaxation.Solves;

    public double Gap => Best is null ? double.PositiveInfinity : GapOf(Best.Objective);

    private double Wanted => run.Data.Study.Gap!.Value;

    private bool MustStop => Gap <= Wanted || deadline.SecondsLeft <= 0 || run.Cancel.IsCancellationRequested;

    public RunStatus Run()
    {
        try
        {
            if (Search() is { } failure)
                return failure;
        }
        catch (OperationCanceledException)
        {
            // The best schedule so far stands.
        }
        Log.Add((Bound, Best?.Objective ?? double.NaN));
        if (run.Options.Cancel.IsCancellationRequested)
            return RunStatus.Interrupted;
        if (Gap <= 1e-9)
            return RunStatus.Optimal;
        bool isLate = wasCutShort || deadline.SecondsLeft <= 0;
        return Gap > Wanted && isLate ? RunStatus.TimeLimit : RunStatus.GapReached;
    }

    public double GapOf(double cost) => Math.Max(0, cost - Bound) / Math.Max(1, Math.Abs(cost));

    public void Dispose() => relaxation.Dispose();

    /// <summary>Returns why there is no schedule, if that is proven.</summary>
    private RunStatus? Search()
    {
        run.Report(Progress.Of(FirstPhase));
        var root = Subtree.Root(relaxation, binaries);
        if (root.Status != LpStatus.Optimal)
            return root.Status == LpStatus.Infeasible ? RunStatus.Infeasible : root.Status == LpStatus.Unbounded ? RunStatus.Unbounded : RunStatus.SolverFailed;
        Raise(Relaxed = root.Bound);
        if (root.Schedule is not null || !run.Data.Study.Plain)
            Branch(root);

        while (!MustStop)
        {
            int rows = form.Lp.Rows;
            bool isSound = true;
            MipStatus status = Solve(new MipTask(form.Lp.Copy(), binaries.Columns, Wanted)
            {
                Start = Best?.Values,
                Seconds = deadline.SecondsLeft,
                Cancel = run.Cancel,
                Found = values => isSound = Consider(values),
                Bounded = Raise,
            });
            if (status == MipStatus.Infeasible)
                return Best is null ? RunStatus.Infeasible : RunStatus.SolverFailed;
            wasCutShort = status == MipStatus.Stopped && deadline.SecondsLeft is not null;
            if (wasCutShort)
                return null;
            if (form.Lp.Rows == rows && !MustStop)
                return Best is null || !isSound || status == MipStatus.Stopped ? RunStatus.SolverFailed : null;
        }
        return null;
    }

    /// <summary>A dive, then branching on the cheapest node with further dives, for a set amount of work. That often proves the gap by itself.</summary>
    private void Branch(Subtree root)
    {
        // HiGHS can take minutes to prove an LP infeasible, and moments to pass a cutoff, so there is always one.
        double Cutoff() => Math.Min(Best?.Objective ?? double.PositiveInfinity, root.Bound + 1 + Math.Abs(root.Bound) / 2);
        Take(new Dive(root, Cutoff(), dear: double.PositiveInfinity).Run(retreats: 20, () => MustStop));
        var branching = new PlantBranching(binaries);
        PriorityQueue<Subtree, double> open = new(root.Schedule is null ? [(root, root.Bound)] : []);
        double budget = relaxation.Work + Budget, closed = double.PositiveInfinity, diving = 0, branched = 0;
        while (relaxation.Work < budget && !MustStop && open.TryDequeue(out Subtree? node, out _))
        {
            double before = relaxation.Work;
            if (diving <= branched / 2)
            {
                Take(new Dive(node, Cutoff(), Dear * Math.Abs(root.Bound)).Run(retreats: Best is null ? 20 : 3, () => MustStop || relaxation.Work > budget));
                (diving, before) = (diving + relaxation.Work - before, relaxation.Work);
            }
            foreach (Subtree half in branching.Split(node, Cutoff()))
            {
                Take(half.Schedule);
                if (half is { Status: LpStatus.Optimal, Schedule: null })
                    open.Enqueue(half, half.Bound);
                else
                    closed = Math.Min(closed, half.Bound);
            }
            node.Close();
            branched += relaxation.Work - before;
            Raise(open.TryPeek(out _, out double least) ? Math.Min(least, closed) : double.IsFinite(closed) ? closed : Bound);
        }
    }

    private void Take(LpSolution? schedule)
    {
        if (schedule is not null && !(schedule.Objective >= Best?.Objective - 1e-9 * Math.Abs(schedule.Objective)))
            Keep(schedule);
    }

    private MipStatus Solve(MipTask task) => (run.Options.UseScip ? new ScipMip(task) : (MipSolver)new HighsMip(task)).Solve();

    /// <summary>Dispatches a schedule within every limit. Returns whether that is possible.</summary>
    private bool Consider(double[] values)
    {
        double[] schedule = Array.ConvertAll(binaries.Columns, j => Math.Round(values[j]));
        LpSolution solution = relaxation.Solve(schedule, schedule, start: null).Solution;
        Take(solution.Status == LpStatus.Optimal ? solution : null);
        return solution.Status == LpStatus.Optimal;
    }

    private void Keep(LpSolution solution)
    {
        Best = solution;
        Log.Add((Bound, solution.Objective));
        Raise(Bound);
    }

    /// <summary>Takes a lower bound. Returns whether to stop.</summary>
    private bool Raise(double bound)
    {
        Bound = Math.Min(Math.Max(Bound, bound), Best?.Objective ?? double.PositiveInfinity);
        run.Report(new Progress("searching", Log.Count, null, Bound, 0) { Cost = Best?.Objective, Gap = Best is null ? null : Gap });
        return MustStop;
    }
}
