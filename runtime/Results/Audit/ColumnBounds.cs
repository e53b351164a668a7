namespace HydroDsl.Runtime.Results.Audit;

/// <summary>
/// The limits of a stage that hold one result to a plain number, as two short arrays. They are most of its rules, and a simulation
/// passes through every stage for each scenario, so only the few results that lie outside are checked rule by rule.
/// </summary>
internal sealed class ColumnBounds
{
    private readonly double[] lower;
    private readonly double[] upper;
    private readonly List<Rule>?[] rules;

    public ColumnBounds(int reports)
    {
        lower = new double[reports];
        upper = new double[reports];
        rules = new List<Rule>?[reports];
        Array.Fill(lower, double.NegativeInfinity);
        Array.Fill(upper, double.PositiveInfinity);
    }

    /// <summary>How many rules it has taken over.</summary>
    public int Count { get; private set; }

    /// <summary>Whether a rule has the form ±result + constant ≤ 0, in every step.</summary>
    public static bool IsPlainBound(Rule rule)
    {
        IReadOnlyList<Entry> entries = rule.Sum.Entries;
        bool startsWithResult = entries is [{ Report: >= 0, Factor: 1 or -1, Varying: null }, ..];
        bool restIsConstant = entries is [_] or [_, { Report: ResultSum.NoColumn, Varying: null }];
        return rule.IsLimit && !rule.LastStepOnly && startsWithResult && restIsConstant;
    }

    /// <summary>Takes over a rule that <see cref="IsPlainBound"/>.</summary>
    public void Add(Rule rule)
    {
        IReadOnlyList<Entry> entries = rule.Sum.Entries;
        Entry result = entries[0];
        double bound = entries.Count == 1 ? 0 : -entries[1].Factor / result.Factor;
        if (result.Factor > 0)
            upper[result.Report] = Math.Min(upper[result.Report], bound);
        else
            lower[result.Report] = Math.Max(lower[result.Report], bound);
        (rules[result.Report] ??= []).Add(rule);
        Count++;
    }

    /// <summary>The first report, from one on, with a result that is outside its bounds or is not a number; -1 if there is none.</summary>
    public int NextOutside(double[] cells, int steps, int firstReport)
    {
        double[] min = lower;
        double[] max = upper;
        for (int report = firstReport; report < min.Length; report++)
        {
            for (int k = report * steps; k < (report + 1) * steps; k++)
            {
                bool isInside = cells[k] >= min[report] && cells[k] <= max[report];
                if (!isInside && rules[report] is not null)
                    return report;
            }
        }
        return -1;
    }

    /// <summary>The rules of a report that <see cref="NextOutside"/> has found.</summary>
    public List<Rule> RulesOf(int report) => rules[report]!;
}
