using System.Diagnostics;
using HydroDsl.Runtime.Lp;

namespace HydroDsl.Runtime.Commitment;

/// <summary>
/// Searches for the cheapest schedule. The solver sees only the line limits found so far, so its bound holds but its schedules may not.
/// Each is dispatched again within every limit, and the best that can be is kept whatever rows are added.
/// </summary>
internal sealed class ScheduleSearch(StudyRun run, ReducedForm form, int[] whole, bool[] decisive) : IDisposable
{
    private readonly long began = Stopwatch.GetTimestamp();
    private readonly Relaxation relaxation = new(form, whole, run.Cancel);
    private readonly double[] lower = Array.ConvertAll(whole, j => Math.Ceiling(form.Lp.Lower[j] - 1e-9)), upper = Array.ConvertAll(whole, j => Math.Floor(form.Lp.Upper[j] + 1e-9));

    public LpSolution? Best { get; private set; }

    public double Bound { get; private set; } = double.NegativeInfinity;

    /// <summary>The bound of the LP relaxation.</summary>
    public double Relaxed { get; private set; } = double.NaN;

    /// <summary>The bound and the cost each time that a schedule was found, and at the end.</summary>
    public List<(double Bound, double Cost)> Log { get; } = [];

    public int Solves => relaxation.Solves;

    public double Gap => Best is null ? double.PositiveInfinity : Math.Max(0, Best.Objective - Bound) / Math.Max(1, Math.Abs(Best.Objective));

    private double Wanted => run.Data.Study.Gap!.Value;

    private double? SecondsLeft => run.Data.Study.TimeLimitSeconds - Stopwatch.GetElapsedTime(began).TotalSeconds;

    private bool MustStop => Gap <= Wanted || SecondsLeft <= 0 || run.Cancel.IsCancellationRequested;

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
        return run.Cancel.IsCancellationRequested ? RunStatus.Interrupted : Gap <= 1e-9 ? RunStatus.Optimal : Gap > Wanted && SecondsLeft <= 0 ? RunStatus.TimeLimit : RunStatus.GapReached;
    }

    public void Dispose() => relaxation.Dispose();

    /// <summary>Returns why there is no schedule, if that is proven.</summary>
    private RunStatus? Search()
    {
        LpSolution root = relaxation.Solve(lower, upper);
        if (root.Status != LpStatus.Optimal)
            return root.Status == LpStatus.Infeasible ? RunStatus.Infeasible : root.Status == LpStatus.Unbounded ? RunStatus.Unbounded : RunStatus.SolverFailed;
        Raise(Relaxed = root.Objective);
        if (whole.Length == 0)
            Keep(root);
        else if (!run.Data.Study.Plain && Dive.Run(relaxation, root, whole, decisive, [.. lower], [.. upper], () => MustStop) is { } first)
            Consider(first.Values);

        while (!MustStop)
        {
            int rows = form.Lp.Rows;
            bool isSound = true;
            MipStatus status = Solve(new MipTask(form.Lp.Copy(), whole, Wanted)
            {
                Start = Best?.Values,
                Seconds = SecondsLeft,
                Found = values => isSound = Consider(values),
                Bounded = Raise,
            });
            if (status == MipStatus.Infeasible)
                return Best is null ? RunStatus.Infeasible : RunStatus.SolverFailed;
            if (form.Lp.Rows == rows && !MustStop)
                return Best is null || !isSound ? RunStatus.SolverFailed : null;
        }
        return null;
    }

    private MipStatus Solve(MipTask task) => (run.Options.UseScip ? new ScipMip(task) : (MipSolver)new HighsMip(task)).Solve();

    /// <summary>Dispatches a schedule within every limit. Returns whether that is possible.</summary>
    private bool Consider(double[] values)
    {
        double[] schedule = Array.ConvertAll(whole, j => Math.Round(values[j]));
        LpSolution solution = relaxation.Solve(schedule, schedule);
        if (solution.Status == LpStatus.Optimal && !(solution.Objective >= Best?.Objective - 1e-9 * Math.Abs(solution.Objective)))
            Keep(solution);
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
