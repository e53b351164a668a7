using HydroDsl.Runtime.Execution.Files;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// How a new cut and its state compare with the first cuts and visits of a <see cref="CutSelection"/>. That is most of the work of
/// adding it, and is done by the thread that made the cut, so that the other threads and ranks need not.
/// </summary>
internal sealed class CutSurvey
{
    /// <summary>How many cuts were compared.</summary>
    public int Cuts { get; set; }

    /// <summary>The highest of them at the state, or -1, and its height.</summary>
    public (int Id, double Height) Highest { get; set; } = (-1, double.NegativeInfinity);

    /// <summary>How many visits were compared.</summary>
    public int Visits { get; set; }

    /// <summary>Those at which the new cut was the highest.</summary>
    public List<int> Won { get; } = [];

    /// <summary>Its height at each of them.</summary>
    public List<double> Heights { get; } = [];

    public void Clear()
    {
        (Cuts, Visits, Highest) = (0, 0, (-1, double.NegativeInfinity));
        Won.Clear();
        Heights.Clear();
    }

    public void Write(BinaryWriter to)
    {
        to.Write(Cuts);
        to.Write(Visits);
        to.Write(Highest.Id);
        to.Write(Highest.Height);
        to.WriteArray(Won.ToArray());
        to.WriteArray(Heights.ToArray());
    }

    public void Read(BinaryReader from)
    {
        Clear();
        (Cuts, Visits, Highest) = (from.ReadInt32(), from.ReadInt32(), (from.ReadInt32(), from.ReadDouble()));
        Won.AddRange(from.ReadArray<int>());
        Heights.AddRange(from.ReadArray<double>());
    }
}
