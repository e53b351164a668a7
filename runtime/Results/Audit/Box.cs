namespace HydroDsl.Runtime.Results.Audit;

/// <summary>
/// The limits of a stage that are plain numbers, as two short arrays. They are most of its rules, and a simulation passes through
/// every stage for each scenario, so only the few results that lie outside are checked rule by rule.
/// </summary>
internal sealed class Box
{
    private readonly double[] lower, upper;
    private readonly List<Rule>?[] rules;

    public Box(int reports)
    {
        (lower, upper, rules) = (new double[reports], new double[reports], new List<Rule>?[reports]);
        Array.Fill(lower, double.NegativeInfinity);
        Array.Fill(upper, double.PositiveInfinity);
    }

    public int Count { get; private set; }

    /// <summary>Takes a rule over, if it is such a limit.</summary>
    public bool TryAdd(Rule rule)
    {
        if (rule is not { IsLimit: true, LastStepOnly: false, Sum.Entries: [{ Report: >= 0, Factor: 1 or -1, Varying: null } value, ..] entries })
            return false;
        if (entries is not ([_] or [_, { Report: ResultSum.NoColumn, Varying: null }]))
            return false;
        double limit = entries.Count == 1 ? 0 : -entries[1].Factor / value.Factor;
        if (value.Factor > 0)
            upper[value.Report] = Math.Min(upper[value.Report], limit);
        else
            lower[value.Report] = Math.Max(lower[value.Report], limit);
        (rules[value.Report] ??= []).Add(rule);
        Count++;
        return true;
    }

    /// <summary>The rules of the next result, from a report on, that is outside its limits or is not a number; null if there is none.</summary>
    public List<Rule>? NextOutside(double[] cells, int steps, ref int report)
    {
        double[] least = lower, most = upper;
        for (int r = report; r < least.Length; r++)
        {
            for (int k = r * steps; k < (r + 1) * steps; k++)
            {
                if ((cells[k] >= least[r] && cells[k] <= most[r]) || rules[r] is null)
                    continue;
                report = r + 1;
                return rules[r];
            }
        }
        return null;
    }
}
