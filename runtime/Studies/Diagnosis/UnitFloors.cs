using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Diagnosis;

/// <summary>
/// A committed unit's output is counted above its minimum, so its lower limit is no row but that column's floor of zero.
/// This makes it a limit that can be named and relaxed, while a unit that is off still makes nothing.
/// </summary>
internal sealed class UnitFloors
{
    /// <summary>In MW, more than any unit's limits could be relaxed by with sense.</summary>
    private const double Reach = 2e4;

    private readonly List<(int Above, int On)> pairs = [];

    public UnitFloors(StageProblem stage)
    {
        Dictionary<(int Part, int Step), int> on = stage.Binaries.Where(j => stage.Columns[j].Name == "on").ToDictionary(j => (stage.Columns[j].Part, stage.Columns[j].Step));
        for (int j = 0; on.Count > 0 && j < stage.Columns.Length; j++)
        {
            if (stage.Columns[j] is not { Name: "above_min" } label)
                continue;
            pairs.Add((j, on[(label.Part, label.Step)]));
            Limits.Add(new ColumnLimit(label with { Name = "min_power" }, j, 1, Sense.AtLeast, 0));
        }
    }

    public List<ColumnLimit> Limits { get; } = [];

    /// <param name="first">The stage's first column in the LP.</param>
    public void Loosen(LinearProgram lp, int first)
    {
        foreach (var (above, on) in pairs)
        {
            lp.Lower[first + above] = double.NegativeInfinity;
            foreach (int sign in (ReadOnlySpan<int>)[1, -1])
            {
                lp.AddRow(0, double.PositiveInfinity);
                lp.AddEntry(first + on, Reach);
                lp.AddEntry(first + above, sign);
            }
        }
    }
}
