using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Finds limits that leave a variable no room.</summary>
internal static class CrossedBounds
{
    /// <summary>For each variable, reports the first bound that crosses itself or those before it.</summary>
    public static void Check(Entity entity, List<Bound> bounds)
    {
        List<Bound> storage = bounds.FindAll(bound => bound.Variable.Name == "storage");
        foreach (IGrouping<VariableSpec, Bound> group in bounds.Where(bound => bound.Terms.Length == 0).GroupBy(bound => bound.Variable))
        {
            // The final storage must lie within the limits on storage too.
            CheckVariable(entity, group.Key, [.. group], inherited: group.Key.IsFinal ? storage : []);
        }
    }

    /// <summary>Says where a lower limit is first above an upper one; null if it never is.</summary>
    public static Problem? Find(string subject, Data lower, Data upper, Unit unit, string remedy)
    {
        // Limits that cross only in some outcome make that outcome infeasible, and the run names it.
        if (lower is RandomData || upper is RandomData)
            return null;
        Data crosses = Series.Combine(lower, upper, default, (a, b) => Comparison.Order(a, b) > 0 ? 1 : 0);
        if (crosses.Highest == 0)
            return null;
        if (crosses is not Series byTime)
            return Problems.CrossedBounds(subject, unit.Format(lower.Lowest), unit.Format(upper.Lowest), "", remedy);

        int first = Array.IndexOf(byTime.Values, 1.0);
        string Show(Data end)
        {
            var aligned = (Series)Series.Combine(end, byTime, default, (value, _) => value);
            return unit.Format(aligned.Values[first]);
        }

        return Problems.CrossedBounds(subject, Show(lower), Show(upper), $" in stage {byTime.StageOf(first) + 1}", remedy);
    }

    private static void CheckVariable(Entity entity, VariableSpec variable, Bound[] bounds, List<Bound> inherited)
    {
        const string CheckValues = "Check both values and their units.";
        const string GiveLowerBound = "A variable is at least 0 unless it has a lower bound; give it one.";
        string subject = $"'{variable.Name}' of {entity.Name}";
        bool isNonnegative = !BoundBinder.AllowsNegative(bounds) && !entity.MayHave(variable.Name);
        Bound[] earlier = [.. inherited];
        foreach (Bound bound in bounds)
        {
            // A soft bound may pass the others, but its own ends must not cross.
            bool isHard = bound.Penalty is null;
            Bound[] withEarlier = [.. earlier, bound];
            Bound[] rivals = isHard ? withEarlier : [bound with { Penalty = null }];
            Data? lower = WhereItApplies(BoundBinder.Tightest(rivals, upper: false), variable);
            Data? upper = WhereItApplies(BoundBinder.Tightest(rivals, upper: true), variable);

            Problem? problem = null;
            if (lower is not null && upper is not null)
                problem = Find(subject, lower, upper, variable.Unit, CheckValues);
            if (isNonnegative && isHard && upper is not null)
                problem ??= Find(subject, Quantity.Zero, upper, variable.Unit, GiveLowerBound);
            if (problem is not null)
            {
                bound.Site.Report(problem);
                return;
            }
            earlier = [Merged(withEarlier)];
        }
    }

    /// <summary>A limit on a final value counts in the last stage only.</summary>
    private static Data? WhereItApplies(Data? end, VariableSpec variable) =>
        variable.IsFinal && end is Series series ? new Quantity(Sampler.StageMean(series, series.Timeline.Stages - 1), end.Measure) : end;

    /// <summary>One hard bound that is as tight as all these, so that many bounds take linear time.</summary>
    private static Bound Merged(Bound[] bounds)
    {
        Data? lower = BoundBinder.Tightest(bounds, upper: false);
        Data? upper = BoundBinder.Tightest(bounds, upper: true);
        return new Bound(bounds[^1].Variable, lower, upper, Penalty: null, bounds[^1].Site);
    }
}
