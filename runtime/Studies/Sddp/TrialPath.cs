using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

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
    public HydroDsl.Runtime.Solvers.Problems.Cut? Cut { get; set; }

    /// <summary>How that cut compares with those of the node that it is for.</summary>
    public CutSurvey Survey { get; } = new();

    /// <summary>How many of its batches are not solved yet. It is counted down from several threads.</summary>
    public ref int Unsolved => ref unsolved;

    /// <summary>What the other ranks need of its forward pass.</summary>
    public void WriteCourse(BinaryWriter to)
    {
        to.Write(Reached);
        to.Write(Cost);
        to.WriteArray(Node);
        Array.ForEach(Incoming, to.WriteArray);
        to.Write(Planes.Count);
        foreach (var (stage, (slopes, constants)) in Planes)
        {
            to.Write(stage);
            to.WriteArray(slopes);
            to.WriteArray(constants);
        }
    }

    public void ReadCourse(BinaryReader from)
    {
        (Reached, Cost) = (from.ReadInt32(), from.ReadDouble());
        from.ReadArray<int>().CopyTo(Node, 0);
        for (int t = 0; t < Incoming.Length; t++)
            Incoming[t] = from.ReadArray<double>();
        for (int count = from.ReadInt32(); count > 0; count--)
            Planes.Add((from.ReadInt32(), (from.ReadArray<double>(), from.ReadArray<double>())));
    }

    /// <summary>What they need of its latest openings.</summary>
    public void WriteOpenings(BinaryWriter to)
    {
        to.WriteArray(Objectives);
        to.Write(Cut is not null);
        if (Cut is not null)
            to.WriteCut(Cut);
        Survey.Write(to);
    }

    public void ReadOpenings(BinaryReader from)
    {
        from.ReadArray<double>().CopyTo(Objectives, 0);
        Cut = from.ReadBoolean() ? from.ReadCut() : null;
        Survey.Read(from);
    }
}
