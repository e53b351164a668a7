using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The data that a computation read and that scenarios may set, each with the place where it first came in.</summary>
internal sealed class ReadSet : Dictionary<Slot, Site>;

/// <summary>
/// Tracks which computations read data that scenarios may set. Everything is first computed on the base data. Whatever read such
/// data is then computed again in each outcome that changes it, so any expression can follow the outcome.
/// </summary>
internal sealed class RandomReads
{
    private ReadSet? current;
    private bool isCapturing;

    /// <summary>The outcome in which expressions are being evaluated; null for the base data.</summary>
    public OutcomeView? View { get; private set; }

    /// <summary>The datum whose override is being computed. That reads the value that it replaces, which needs no following.</summary>
    public Slot? Overriding { get; set; }

    /// <summary>All the data that scenarios may set and that any expression has read.</summary>
    public HashSet<Slot> EverRead { get; } = [];

    /// <summary>The reads that decide what is declared, and so cannot follow the outcome.</summary>
    public List<(Slot Slot, Site Site)> Structural { get; } = [];

    /// <summary>For an override that reads such data, how to compute it.</summary>
    public Dictionary<Data, Deferred> Recipes { get; } = [];

    /// <summary>Null until a study's outcomes are followed.</summary>
    public Follower? Follower { get; set; }

    public void Note(Slot slot, Site use)
    {
        if (slot != Overriding)
            EverRead.Add(slot);
        if (!isCapturing)
        {
            Structural.Add((slot, use));
            return;
        }
        current ??= [];
        current.TryAdd(slot, use);
    }

    public void Note(ReadSet? reads, Site use)
    {
        if (reads is null)
            return;
        foreach (Slot slot in reads.Keys)
            Note(slot, use);
    }

    /// <summary>Computes something in an outcome, or on the base data, and gives what it read.</summary>
    public T Capture<T>(OutcomeView? view, Func<T> compute, out ReadSet? reads)
    {
        ReadSet? outerReads = current;
        OutcomeView? outerView = View;
        bool wasCapturing = isCapturing;

        current = null;
        View = view;
        isCapturing = true;
        T result = compute();
        reads = current;

        current = outerReads;
        View = outerView;
        isCapturing = wasCapturing;
        return result;
    }
}
