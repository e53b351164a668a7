using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Finds the factors that no <see cref="Rescaling"/> can save, since others in their row are so much larger.</summary>
internal static class LostEntries
{
    /// <summary>SCIP drops an entry of this size, and the other solvers' tolerances hide it.</summary>
    private const double MaxLostEntry = 1e-9;

    private const int MaxWarnings = 5;

    public static IEnumerable<string> Describe(CaseData data, StageProblem[] stages)
    {
        int IncomingStates(int t) => t == 0 ? stages[0].InitialState.Length : stages[t - 1].Lp.StateColumns.Length;

        IEnumerable<LostEntry> all = stages.SelectMany((stage, t) => Find(stage, IncomingStates(t)));
        IEnumerable<LostEntry> oneForEachRow = all.DistinctBy(entry => (entry.Row.Part, entry.Row.Name));
        return oneForEachRow.Take(MaxWarnings).Select(entry => Describe(data, entry));
    }

    private static string Describe(CaseData data, LostEntry entry)
    {
        var (row, column, factor) = entry;
        return $"In '{row.Name}' of {data.Parts[row.Part].Name} at {data.PlaceOf(row.At)}, "
            + $"'{column.Name}' of {data.Parts[column.Part].Name} has a factor of {Math.Abs(factor):G3}. Beside the other factors there, "
            + "the solver takes that for zero. If the term matters, state the numbers in sizes that are closer together.";
    }

    private static IEnumerable<LostEntry> Find(StageProblem stage, int incoming)
    {
        if (!Array.Exists(stage.Lp.Value, entry => MayBeLost(entry, stage.Lp.Outcomes)))
            yield break;
        int outcomes = Array.Exists(stage.Lp.Value, entry => entry.IsRandom) ? stage.Lp.Outcomes : 1;
        for (int outcome = 0; outcome < outcomes; outcome++)
        {
            LinearProgram lp = stage.Lp.Realize(outcome, new double[incoming]);
            var scaling = new Rescaling(lp);

            // A fitted plane's slopes carry rounding, which is no statement of the case.
            foreach (int i in Enumerable.Range(0, lp.Rows).Where(i => stage.RowKinds[i] != RowKind.Plane))
            {
                for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
                {
                    double scaled = lp.Value[k] * scaling.RowFactor(i) * scaling.ColumnUnit(lp.Column[k]);
                    if (Math.Abs(scaled) <= MaxLostEntry)
                        yield return new LostEntry(stage.Rows[i], stage.Columns[lp.Column[k]], lp.Value[k]);
                }
            }
        }
    }

    private static bool MayBeLost(Number entry, int outcomes)
    {
        for (int outcome = 0; outcome < (entry.IsRandom ? outcomes : 1); outcome++)
        {
            if (Math.Abs(entry[outcome]) is > 0 and <= MaxLostEntry)
                return true;
        }
        return false;
    }

    private readonly record struct LostEntry(Label Row, Label Column, double Factor);
}
