using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>All the checks of one stage, sorted by how they are run. They are collected once, and serve every scenario.</summary>
internal sealed class StageChecks
{
    /// <summary>
    /// What is collected of each part, in order. A step that lacks a column or a datum does not keep the next from running.
    /// </summary>
    private static readonly Action<KindRule, AuditedPart>[] Steps =
    [
        (rule, part) => rule.AddPower(part),
        (rule, part) => rule.AddStocks(part),
        (rule, part) => rule.AddTotals(part),
        (rule, part) => rule.AddReserve(part),
        AddLimits,
        AddCosts,
    ];

    /// <param name="costHeadings">The stage's headings, in the order of its records.</param>
    /// <param name="tally">Is told of the checks that cannot be made.</param>
    public StageChecks(RuleBook book, string[] costHeadings, Tally tally)
    {
        for (int id = 0; id < book.Sheet.Data.Parts.Length; id++)
        {
            foreach (Action<KindRule, AuditedPart> step in Steps)
                Collect(step, book.Part(id), tally);
        }
        Replays = [.. book.Replays, .. book.Costs.Checks(costHeadings, book.Sheet.Hours.Sum())];

        Bounds = new ColumnBounds(book.Sheet.Reports.Length);
        foreach (Rule rule in book.Rules)
        {
            if (HoldsOnlyOnMean(book.Sheet.Data, rule))
                OnMean.Add(rule);
            else if (ColumnBounds.IsPlainBound(rule))
                Bounds.Add(rule);
            else
                Others.Add(rule);
        }
    }

    public ColumnBounds Bounds { get; }

    /// <summary>The rules that hold in each scenario, but for the <see cref="Bounds"/>.</summary>
    public List<Rule> Others { get; } = [];

    /// <summary>The rules that hold only for the expected results.</summary>
    public List<Rule> OnMean { get; } = [];

    public Action<Replay>[] Replays { get; }

    private static void Collect(Action<KindRule, AuditedPart> step, AuditedPart part, Tally tally)
    {
        try
        {
            step(part.Rule, part);
        }
        catch (MissingDataException missing)
        {
            tally.Fail(missing.Message);
        }
    }

    private static void AddLimits(KindRule rule, AuditedPart part)
    {
        BoundRules.Add(part);
        rule.AddLimits(part);
    }

    private static void AddCosts(KindRule rule, AuditedPart part)
    {
        rule.AddCosts(part);
        CommonCosts.Add(part);
    }

    /// <summary>An htcoor study decides all but the water once, and joins the two at the expected water.</summary>
    private static bool HoldsOnlyOnMean(CaseData data, Rule rule)
    {
        if (data.Htcoor is null)
            return false;
        return rule.Topic == Topic.Power || KindRules.Find(data.Parts[rule.Part].Kind) is { HoldsOnMeanInHtcoor: true };
    }
}
