using System.Diagnostics;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Decomposition;

/// <summary>The iterations so far, with the time and the LPs that they took, including those before a resumed run.</summary>
internal sealed class TrainingLog(StudyRun run, Workers workers)
{
    private readonly long began = Stopwatch.GetTimestamp();
    private double secondsBefore;
    private SolveCounts solvesBefore;

    /// <summary>The other ranks' LPs and the root's clock when they last met, so that all come to the same verdicts.</summary>
    private (SolveCounts Solves, double Seconds)? others;

    /// <summary>Each iteration's best lower bound so far, and the cost of its forward pass, which is NaN if that was infeasible.</summary>
    public List<(double Bound, double Cost)> Iterations { get; } = [];

    public double Bound => Iterations.Count > 0 ? Iterations[^1].Bound : double.NegativeInfinity;

    public double Seconds => others?.Seconds ?? OwnSeconds;

    public SolveCounts Solves => solvesBefore + workers.Counts + (others?.Solves ?? default);

    private double OwnSeconds => secondsBefore + Stopwatch.GetElapsedTime(began).TotalSeconds;

    /// <summary>The limit on iterations or time that has been reached, if any.</summary>
    public RunStatus? Limit =>
        Iterations.Count >= run.Data.Study.Iterations ? RunStatus.IterationLimit
        : Iterations.Count > 0 && Seconds >= run.Data.Study.TimeLimitSeconds ? RunStatus.TimeLimit
        : null;

    /// <summary>Every iteration's bound is valid, and rounding or a deselected cut can lower it, so the best one is kept.</summary>
    public void Add(double bound, double cost) => Iterations.Add((Math.Max(bound, Bound), cost));

    /// <summary>Whether there are cuts to save after training ended in this way.</summary>
    public bool IsWorthKeepingAfter(Exception end) =>
        Iterations.Count > 0 && end is OperationCanceledException or StudyException { Status: RunStatus.SolverFailed };

    public void Exchange()
    {
        if (run.Ranks is not { } ranks)
            return;
        var all = Array.ConvertAll(ranks.Exchange(to => to.WriteArray([(workers.Counts, OwnSeconds)])), from => from.ReadArray<(SolveCounts Solves, double Seconds)>()[0]);
        others = (all.Where((_, rank) => rank != ranks.Index).Aggregate(default(SolveCounts), (sum, rank) => sum + rank.Solves), all[0].Seconds);
    }

    public void Save(BinaryWriter to)
    {
        to.Write(Seconds);
        var (all, builtIn, handOvers, pivots) = Solves;
        foreach (long count in (ReadOnlySpan<long>)[all, builtIn, handOvers, pivots, Iterations.Count])
            to.Write(count);
        foreach (var (bound, cost) in Iterations)
        {
            to.Write(bound);
            to.Write(cost);
        }
    }

    public void Restore(BinaryReader from)
    {
        secondsBefore = from.ReadDouble();
        others = run.Ranks is null ? null : (default, secondsBefore);
        solvesBefore = new SolveCounts(from.ReadInt64(), from.ReadInt64(), from.ReadInt64(), from.ReadInt64());
        for (long count = from.ReadInt64(); count > 0; count--)
            Iterations.Add((from.ReadDouble(), from.ReadDouble()));
    }

    /// <summary>Puts the log into the summary and the results, also of a run that failed.</summary>
    /// <param name="isBound">Whether the figures are proven lower bounds.</param>
    public void Finish(string costHeader, bool isBound)
    {
        (run.Summary.Iterations, run.Summary.Solves) = (Iterations.Count, Solves);
        run.Summary.Bound = isBound && Iterations.Count > 0 ? Bound : null;
        TextWriter to = run.Folder?.CreateText(OutputFolder.ConvergenceFile, keepOnFailure: true) ?? TextWriter.Null;
        to.Write($"iteration,bound [$],{costHeader} [$]\n");
        foreach (var (k, (bound, cost)) in Iterations.Index())
        {
            to.Write(k + 1);
            Csv.WriteCell(to, isBound ? bound : double.NaN);
            Csv.WriteCell(to, cost);
            to.Write('\n');
        }
    }
}
