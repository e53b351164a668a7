using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>
/// Holds a commitment that is chosen a stage ahead to the unit's minimum times. Feasibility cuts would teach a policy the same, but one
/// at a time, and only where training goes.
/// </summary>
internal static class SwitchingRows
{
    /// <summary>Copies the rows of the next stage that hold nothing but a unit's status, starts and stops, and incoming states.</summary>
    /// <param name="choices">For some of the next stage's columns, the column that chooses it.</param>
    public static void Copy(StageProblem next, StageExtension stage, Dictionary<int, int> choices)
    {
        var copies = choices.Where(choice => next.Columns[choice.Key].Role == Role.On).ToDictionary();
        HashSet<int> units = [.. copies.Keys.Select(column => next.Columns[column].Part)];
        if (units.Count == 0)
            return;

        foreach (var (column, label) in next.Columns.Index())
        {
            if (label.Role is not (Role.Start or Role.Stop) || !units.Contains(label.Part))
                continue;
            Label ahead = label with { Role = Role.Other, Name = StateNames.Next(label.Name, label.Step), Step = -1 };
            copies[column] = stage.AddColumn(ahead, 0, 1);
        }

        StageLp lp = next.Lp;
        ILookup<int, Coupling> couplings = lp.Couplings.ToLookup(coupling => coupling.Row);
        foreach (var (row, label) in next.Rows.Index())
        {
            if (!units.Contains(label.Part) || !IsCertainIn(lp, row, copies) || couplings[row].Any(term => term.Coefficient.IsRandom))
                continue;

            // The label stays, so that a diagnosis relaxes the row and its copy together.
            stage.AddRow(label with { Step = -1 }, next.RowKinds[row], lp.RowLower[row], lp.RowUpper[row]);
            for (int k = lp.RowStart[row]; k < lp.RowStart[row + 1]; k++)
                stage.AddEntry(copies[lp.Column[k]], lp.Value[k]);
            foreach (Coupling coupling in couplings[row])
                stage.AddEntry(stage.StateColumns[coupling.State], coupling.Coefficient);
        }
    }

    /// <summary>Whether a row is the same in every outcome, and has only columns that have copies.</summary>
    private static bool IsCertainIn(StageLp lp, int row, Dictionary<int, int> copies)
    {
        IEnumerable<int> entries = Enumerable.Range(lp.RowStart[row], lp.RowStart[row + 1] - lp.RowStart[row]);
        return !lp.HasRandomBound(row) && entries.All(k => copies.ContainsKey(lp.Column[k]) && !lp.Value[k].IsRandom);
    }
}
