using HydroDsl.Runtime.Contract;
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
    private const double BigM = 2e4;

    /// <summary>The columns of each unit in each step.</summary>
    private readonly List<(int AboveMinimum, int On)> units = [];

    public UnitFloors(StageProblem stage)
    {
        IEnumerable<int> onColumns = stage.Binaries.Where(j => stage.Columns[j].Role == Role.On);
        Dictionary<(int Part, int Step), int> onColumnOf = onColumns.ToDictionary(j => (stage.Columns[j].Part, stage.Columns[j].Step));
        if (onColumnOf.Count == 0)
            return;
        foreach (var (j, label) in stage.Columns.Index())
        {
            if (label.Role != Role.PowerAboveMinimum)
                continue;
            units.Add((j, onColumnOf[(label.Part, label.Step)]));
            Limits.Add(new ColumnLimit(label with { Name = DataKeys.MinPower }, j, 1, Sense.AtLeast, 0));
        }
    }

    public List<ColumnLimit> Limits { get; } = [];

    /// <summary>Replaces each floor of zero by the rows |power above minimum| ≤ M × on.</summary>
    /// <param name="first">The stage's first column in the LP.</param>
    public void Loosen(LinearProgram lp, int first)
    {
        foreach (var (aboveMinimum, on) in units)
        {
            lp.Lower[first + aboveMinimum] = double.NegativeInfinity;
            foreach (int sign in (ReadOnlySpan<int>)[1, -1])
            {
                lp.AddRow(0, double.PositiveInfinity);
                lp.AddEntry(first + on, BigM);
                lp.AddEntry(first + aboveMinimum, sign);
            }
        }
    }
}
