using HydroDsl.Runtime.Execution.Files;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// How a new cut and its trial state compare with the first cuts and trial states of a <see cref="CutSelection"/>. Comparing is most
/// of the work of adding a cut. The thread that made the cut does it, so that the other threads and ranks need not.
/// </summary>
internal sealed class CutComparison
{
    public int CutsCompared { get; set; }

    /// <summary>The highest of the compared cuts at the new trial state; -1 if there is none.</summary>
    public int DominatingCut { get; set; } = -1;

    /// <summary>That cut's value at the new trial state.</summary>
    public double DominatingValue { get; set; } = double.NegativeInfinity;

    public int StatesCompared { get; set; }

    /// <summary>The compared trial states at which the new cut is higher than all others.</summary>
    public List<int> ImprovedStates { get; } = [];

    /// <summary>The new cut's value at each of <see cref="ImprovedStates"/>.</summary>
    public List<double> ImprovedValues { get; } = [];

    public void Clear()
    {
        CutsCompared = 0;
        StatesCompared = 0;
        DominatingCut = -1;
        DominatingValue = double.NegativeInfinity;
        ImprovedStates.Clear();
        ImprovedValues.Clear();
    }

    public void Write(BinaryWriter to)
    {
        to.Write(CutsCompared);
        to.Write(StatesCompared);
        to.Write(DominatingCut);
        to.Write(DominatingValue);
        to.WriteArray(ImprovedStates.ToArray());
        to.WriteArray(ImprovedValues.ToArray());
    }

    public void Read(BinaryReader from)
    {
        Clear();
        CutsCompared = from.ReadInt32();
        StatesCompared = from.ReadInt32();
        DominatingCut = from.ReadInt32();
        DominatingValue = from.ReadDouble();
        ImprovedStates.AddRange(from.ReadArray<int>());
        ImprovedValues.AddRange(from.ReadArray<double>());
    }
}
