using HydroDsl.Runtime.Execution;

namespace HydroDsl.Runtime;

/// <summary>How a study is run: where its results go, and which solvers and how many threads it uses.</summary>
public sealed record RunOptions
{
    /// <summary>Where result files go. With null, none are written.</summary>
    public string? OutputDirectory { get; init; }

    /// <summary>How many threads solve LPs. Results do not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Solves every LP with HiGHS, and none with the built-in simplex.</summary>
    public bool HighsOnly { get; init; }

    /// <summary>Solves a commitment study's MILP with SCIP rather than HiGHS.</summary>
    public bool UseScip { get; init; }

    /// <summary>Solves a nonlinear or htcoor study with Ipopt, which must be installed, and not by successive LP.</summary>
    public bool UseIpopt { get; init; }

    /// <summary>Goes on from the checkpoint in the output directory, if there is one.</summary>
    public bool Resume { get; init; }

    /// <summary>Interrupts the run, which then ends with the exit code 130.</summary>
    public CancellationToken Cancel { get; init; }

    /// <summary>The seconds that the process spent before the run, to report as compilation.</summary>
    internal double CompileSeconds { get; init; }

    /// <summary>Full paths that no result may overwrite.</summary>
    internal IReadOnlyCollection<string> Inputs { get; init; } = [];

    /// <summary>The processes that share the run; null if it has this one to itself.</summary>
    internal Ranks? Ranks { get; init; }

    /// <summary>Keeps every row and cut of each stage in a warm HiGHS model. It is a baseline for benchmarks.</summary>
    internal bool KeepsEveryCut { get; init; }

    /// <summary>How long the work under way at a time limit may take to finish, before it is broken off.</summary>
    internal double GraceSeconds { get; init; } = 3;

    internal Action<Progress>? OnProgress { get; init; }

    internal Reporter? Reporter { get; init; }
}

/// <summary>Writes a page about a run, from its tables before they take their places.</summary>
/// <param name="pathOf">Where a table is now; null if the run has none of that name.</param>
internal delegate void Reporter(RunSummary summary, Func<string, string?> pathOf, Stream page);
