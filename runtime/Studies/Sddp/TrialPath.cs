using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>A plane under a stage's immediate cost.</summary>
/// <param name="Constants">By outcome.</param>
internal readonly record struct StagePlane(int Stage, double[] Slopes, double[] Constants);

/// <summary>One forward path's trial states, and room for the answers to the openings of one of its stages.</summary>
internal sealed class TrialPath
{
    private int unsolvedBatches;

    public TrialPath(int index, StudyRun run, int maxOpenings)
    {
        Index = index;
        double[] initial = [.. run.Stages[0].InitialState];
        Incoming = [initial, .. run.Stages.Select(stage => new double[stage.Lp.StateColumns.Length])];
        Node = new int[Incoming.Length];
        Objectives = new double[maxOpenings];
        Weights = new double[maxOpenings];
        Slopes = new double[maxOpenings * Incoming.Max(state => state.Length)];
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

    /// <summary>The discounted cost of its latest forward pass; NaN if that was infeasible.</summary>
    public double Cost { get; set; }

    /// <summary>The planes of immediate cost that its latest forward pass made.</summary>
    public List<StagePlane> Planes { get; } = [];

    /// <summary>By opening; infinite for an infeasible one.</summary>
    public double[] Objectives { get; }

    /// <summary>By opening, its probability. Making the cut adjusts them for risk.</summary>
    public double[] Weights { get; }

    /// <summary>For each opening in turn, its objective's derivatives by the incoming state.</summary>
    public double[] Slopes { get; }

    /// <summary>The cut that its latest openings gave; null if one was infeasible.</summary>
    public Cut? Cut { get; set; }

    /// <summary>How that cut compares with those of the node that it is for.</summary>
    public CutComparison Comparison { get; } = new();

    /// <summary>Several threads count it down.</summary>
    public ref int UnsolvedBatches => ref unsolvedBatches;

    /// <summary>The draws of those of a solved batch's openings that were infeasible.</summary>
    public IEnumerable<int> InfeasibleDraws(OpeningBatch batch) =>
        batch.Openings.Where((_, k) => double.IsInfinity(Objectives[batch.First + k])).Select(opening => opening.Draw);

    /// <summary>Writes what the other ranks need of its forward pass.</summary>
    public void WriteForwardPass(BinaryWriter to)
    {
        to.Write(Reached);
        to.Write(Cost);
        to.WriteArray(Node);
        foreach (double[] state in Incoming)
            to.WriteArray(state);
        to.Write(Planes.Count);
        foreach (StagePlane plane in Planes)
        {
            to.Write(plane.Stage);
            to.WriteArray(plane.Slopes);
            to.WriteArray(plane.Constants);
        }
    }

    public void ReadForwardPass(BinaryReader from)
    {
        Reached = from.ReadInt32();
        Cost = from.ReadDouble();
        from.ReadArray<int>().CopyTo(Node, 0);
        for (int t = 0; t < Incoming.Length; t++)
            Incoming[t] = from.ReadArray<double>();

        int planes = from.ReadInt32();
        for (int k = 0; k < planes; k++)
        {
            int stage = from.ReadInt32();
            double[] slopes = from.ReadArray<double>();
            double[] constants = from.ReadArray<double>();
            Planes.Add(new StagePlane(stage, slopes, constants));
        }
    }

    /// <summary>Writes what the other ranks need of its latest openings.</summary>
    public void WriteOpenings(BinaryWriter to)
    {
        to.WriteArray(Objectives);
        to.Write(Cut is not null);
        if (Cut is not null)
            to.WriteCut(Cut);
        Comparison.Write(to);
    }

    public void ReadOpenings(BinaryReader from)
    {
        from.ReadArray<double>().CopyTo(Objectives, 0);
        bool hasCut = from.ReadBoolean();
        Cut = hasCut ? from.ReadCut() : null;
        Comparison.Read(from);
    }
}
