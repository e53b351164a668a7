using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>For a part of any kind: every bound that the case states, the floor of zero where it states none, and outages.</summary>
internal static class BoundRules
{
    /// <summary>
    /// These are never negative, whatever the kind. A rule names any others in <see cref="KindRule.NonNegativeColumns"/>.
    /// </summary>
    private static readonly string[] NonNegativeColumns =
    [
        Storage,
        Turbine,
        Spill,
        Deficit,
        Sale,
        Purchase,
        Curtailment,
        Charge,
        Discharge,
        Delivery,
        Shortfall,
        AddedInflow,
        Diversion,
    ];

    public static void Add(AuditedPart part)
    {
        List<StatedLimit> limits = part.Record.Limits ?? [];
        foreach (StatedLimit limit in limits)
        {
            if (Applies(part, limit))
                AddLimit(part, limit);
        }

        foreach (string column in part.Rule.NonNegativeColumns.Union(NonNegativeColumns.Where(part.Has)))
        {
            bool hasLowerLimit = limits.Exists(limit => limit.Column == column && !limit.IsUpper);
            if (!hasLowerLimit)
                part.Limit($"the floor of '{column}'", new ResultSum().Minus(part.Column(column)));
        }

        foreach (string column in part.Rule.StoppedOutOfService)
        {
            if (part.InService.Constant == 0)
                part.Equation(Topic.Bounds, $"the '{column}' out of service", part.Result(column));
        }
    }

    public static ResultSum SumOf(Sheet sheet, List<StatedTerm> terms)
    {
        var sum = new ResultSum();
        foreach (StatedTerm term in terms)
            sum.Plus(sheet.Column(term.Part, term.Column), sheet.Of(term.Coefficient) * MaskOf(sheet, term.Masks));
        return sum;
    }

    /// <summary>The product of some masks; 1 if there are none.</summary>
    public static Given MaskOf(Sheet sheet, List<StatedDatum>? masks) =>
        (masks ?? []).Aggregate((Given)1, (product, mask) => product * sheet.Datum(mask.Part, mask.Name));

    private static bool Applies(AuditedPart part, StatedLimit limit)
    {
        if ((limit.LastStageOnly && !part.Sheet.IsLast) || part.Record.Defers(limit.Datum))
            return false;
        if (limit.OnlyInService && part.InService.Constant == 0)
            return false;
        return limit.Mask is null || part.Datum(limit.Mask).Constant != 0;
    }

    private static void AddLimit(AuditedPart part, StatedLimit limit)
    {
        double sign = limit.IsUpper ? 1 : -1;
        ResultSum excess = part.Result(limit.Column, sign);
        excess.Minus(limit.OnlyWhileOn ? part.Column(On) : ResultSum.NoColumn, sign * part.Datum(limit.Datum));
        excess.Plus(SumOf(part.Sheet, limit.Terms ?? []), -sign);
        if (limit.Slack is not null)
            excess.Minus(part.Column(limit.Slack));

        if (limit.Masks is not null)
            excess = new ResultSum().Plus(excess, MaskOf(part.Sheet, limit.Masks));
        var rule = new Rule(Topic.Bounds, part.Id, $"'{limit.Datum}'", excess, IsLimit: true)
        {
            LastStepOnly = limit.LastStageOnly || limit.AtStageEnd == true,
        };
        part.Book.Rules.Add(rule);
    }
}
