using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>What becomes of the random data that a computation reads.</summary>
internal enum ReadsAre
{
    /// <summary>Whatever uses the value has read that data too.</summary>
    PassedOn,

    /// <summary>It decides what is declared.</summary>
    Structural,

    /// <summary>It describes the scenarios themselves, from the base data.</summary>
    Ignored,
}

/// <summary>A value that is computed when first needed, so a case may be written in any order. It reports a cycle through itself.</summary>
internal sealed class Deferred(string name, Site site, Func<Value> compute, ReadsAre readsAre = ReadsAre.PassedOn)
{
    private Value? value;
    private bool isRunning;

    public string Name => name;

    public Site Site => site;

    public bool IsComputed => value is not null;

    public Func<Value> Compute => compute;

    /// <summary>The data that scenarios may set from which it was computed; null if there is none.</summary>
    public ReadSet? Reads { get; private set; }

    /// <summary>The value in the outcome that is being evaluated. It notes which random data the user of the value has thus read.</summary>
    public Value Force(Site use)
    {
        Value onBase = OnBase(use);
        if (Reads is null)
            return onBase;
        RandomReads tracker = site.Workspace.Catalog.Reads;
        tracker.Note(Reads, use);
        return tracker.View is { } view && view.Changes(Reads) ? view.ValueOf(this) : onBase;
    }

    /// <summary>The value on the base data, for anything but an expression.</summary>
    public Value Peek() => OnBase(site);

    private ErrorValue ReportCycle(Site use)
    {
        List<Deferred> running = site.Workspace.Running;
        IEnumerable<string> cycle = running.Skip(running.IndexOf(this)).Select(waiting => waiting.Name);
        return use.Report(Problems.ValueCycle([.. cycle, name]));
    }

    private Value OnBase(Site use)
    {
        if (value is not null)
            return value;
        List<Deferred> running = site.Workspace.Running;
        if (isRunning)
            return ReportCycle(use);

        isRunning = true;
        running.Add(this);
        RandomReads tracker = site.Workspace.Catalog.Reads;
        value = tracker.Capture(view: null, compute, out ReadSet? reads);
        running.RemoveAt(running.Count - 1);
        if (readsAre == ReadsAre.PassedOn)
            Reads = reads;
        else if (readsAre == ReadsAre.Structural && reads is not null)
            tracker.Structural.AddRange(reads.Select(read => (read.Key, read.Value)));
        return value;
    }
}
