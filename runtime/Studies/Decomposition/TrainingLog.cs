using System.Diagnostics;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Decomposition;

/// <summary>What one iteration of training found.</summary>
/// <param name="Bound">A lower bound on the objective.</param>
/// <param name="Cost">The cost of its forward pass; NaN if that was infeasible.</param>
internal readonly record struct Iteration(double Bound, double Cost)
{
    public bool IsFeasible => !double.IsNaN(Cost);
}

/// <summary>The iterations so far, with the time and the LPs that they took, including those before a resumed run.</summary>
internal sealed class TrainingLog(StudyRun run, Workers workers)
{
    private readonly long began = Stopwatch.GetTimestamp();
    private readonly List<Iteration> iterations = [];
    private double secondsBeforeResume;
    private SolveCounts solvesBeforeResume;

    // As of the latest exchange between ranks. All go by these, so that all stop at the same iteration.
    private SolveCounts otherRanksSolves;
    private double? rootSeconds;

    /// <summary>Each has the best bound up to then.</summary>
    public IReadOnlyList<Iteration> Iterations => iterations;

    public double Bound => iterations.Count > 0 ? iterations[^1].Bound : double.NegativeInfinity;

    public double Seconds => rootSeconds ?? OwnSeconds;

    public SolveCounts Solves => solvesBeforeResume + workers.Counts + otherRanksSolves;

    private double OwnSeconds => secondsBeforeResume + Stopwatch.GetElapsedTime(began).TotalSeconds;

    /// <summary>Every iteration's bound is valid, and rounding or a deselected cut can lower it, so the best one is kept.</summary>
    public void Add(Iteration iteration) => iterations.Add(iteration with { Bound = Math.Max(iteration.Bound, Bound) });

    /// <summary>Whether there are cuts to save after training ended in this way.</summary>
    public bool IsWorthKeepingAfter(Exception end) =>
        iterations.Count > 0 && end is OperationCanceledException or StudyException { Status: RunStatus.SolverFailed };

    /// <summary>Brings every rank the others' counts of LPs, and the root's clock.</summary>
    public void Exchange()
    {
        if (run.Ranks is not { } ranks)
            return;
        var own = new Effort(workers.Counts, OwnSeconds);
        BinaryReader[] messages = ranks.Exchange(to => to.WriteArray([own]));
        Effort[] efforts = Array.ConvertAll(messages, from => from.ReadArray<Effort>()[0]);

        rootSeconds = efforts[0].Seconds;
        otherRanksSolves = default;
        for (int rank = 0; rank < efforts.Length; rank++)
        {
            if (rank != ranks.Index)
                otherRanksSolves += efforts[rank].Solves;
        }
    }

    public void Save(BinaryWriter to)
    {
        to.Write(Seconds);
        var (all, builtIn, fallbacks, pivots) = Solves;
        to.Write(all);
        to.Write(builtIn);
        to.Write(fallbacks);
        to.Write(pivots);
        to.Write((long)iterations.Count);
        foreach (var (bound, cost) in iterations)
        {
            to.Write(bound);
            to.Write(cost);
        }
    }

    public void Restore(BinaryReader from)
    {
        secondsBeforeResume = from.ReadDouble();
        rootSeconds = run.Ranks is null ? null : secondsBeforeResume;
        long all = from.ReadInt64();
        long builtIn = from.ReadInt64();
        long fallbacks = from.ReadInt64();
        long pivots = from.ReadInt64();
        solvesBeforeResume = new SolveCounts(all, builtIn, fallbacks, pivots);

        long count = from.ReadInt64();
        for (long k = 0; k < count; k++)
        {
            double bound = from.ReadDouble();
            double cost = from.ReadDouble();
            iterations.Add(new Iteration(bound, cost));
        }
    }

    /// <summary>Puts the log into the summary and the results, also of a run that failed.</summary>
    /// <param name="isBound">Whether the figures are proven lower bounds.</param>
    public void Finish(string costHeader, bool isBound)
    {
        run.Summary.Iterations = iterations.Count;
        run.Summary.Solves = Solves;
        run.Summary.Bound = isBound && iterations.Count > 0 ? Bound : null;

        TextWriter to = run.Folder?.CreateText(OutputFolder.ConvergenceFile, keepOnFailure: true) ?? TextWriter.Null;
        to.Write($"iteration,bound [$],{costHeader} [$]\n");
        foreach (var (k, iteration) in iterations.Index())
        {
            to.Write(k + 1);
            Csv.WriteCell(to, isBound ? iteration.Bound : double.NaN);
            Csv.WriteCell(to, iteration.Cost);
            to.Write('\n');
        }
    }

    private readonly record struct Effort(SolveCounts Solves, double Seconds);
}
