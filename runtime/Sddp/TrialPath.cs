using HydroDsl.Runtime.Data;

namespace HydroDsl.Runtime.Sddp;

/// <summary>One forward path, and room for the answers to the openings of one of its stages.</summary>
internal sealed class TrialPath
{
    private int unsolved;

    public TrialPath(int index, StudyRun run, int openings)
    {
        Index = index;
        Incoming = [[.. run.Stages[0].InitialState], .. run.Stages.Select(stage => new double[stage.Lp.StateColumns.Length])];
        Node = new int[Incoming.Length];
        (Objectives, Weights) = (new double[openings], new double[openings]);
        Slopes = new double[openings * Incoming.Max(state => state.Length)];
    }

    public int Index { get; }

    /// <summary>For each stage, and for the end, the state that it starts from.</summary>
    public double[][] Incoming { get; }

    /// <summary>For each stage, and for the end, the node of the stage before.</summary>
    public int[] Node { get; }

    /// <summary>Whether it goes on from the end of its last cycle, rather than from the start of the horizon.</summary>
    public bool IsContinued { get; set; }

    /// <summary>The last stage whose incoming state is known; the number of stages if it ran to the end.</summary>
    public int Reached { get; set; }

    public double Cost { get; set; }

    /// <summary>The planes of immediate cost that its latest forward pass made.</summary>
    public List<(int Stage, (double[] Slopes, double[] Constants) Plane)> Planes { get; } = [];

    // By opening. An infeasible one has an infinite objective.
    public double[] Objectives { get; }

    public double[] Weights { get; }

    public double[] Slopes { get; }

    /// <summary>The cut that its latest openings gave; null if one was infeasible.</summary>
    public Lp.Cut? Cut { get; set; }

    /// <summary>How many of its batches are not solved yet. It is counted down from several threads.</summary>
    public ref int Unsolved => ref unsolved;
}
