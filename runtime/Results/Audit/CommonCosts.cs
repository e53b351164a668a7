using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>The costs that are alike for every kind: the penalties of soft limits and of added inflow, and final values.</summary>
internal static class CommonCosts
{
    public static void Add(AuditedPart part)
    {
        foreach (SoftLimit soft in part.Record.SoftLimits ?? [])
            AddPenalty(part, soft);
        if (part.Has(AddedInflow))
            part.PayByHour(CostHeadings.AddedInflow, AddedInflow, part.Rule.StockPerFlowHour * part.Datum(DataKeys.InflowPenalty));
        if (!part.Sheet.IsLast)
            return;
        if (part.States(DataKeys.FinalValue))
            AddFinalValue(part, Storage, reservoir: part);
        if (part.HasLink(LinkNames.Reservoir))
            AddFinalValue(part, InTransit, part.Linked(LinkNames.Reservoir));
    }

    private static void AddPenalty(AuditedPart part, SoftLimit soft)
    {
        bool isFinal = part.Record.Limits?.Exists(limit => limit.Slack == soft.Column && limit.LastStageOnly) == true;
        if (isFinal && !part.Sheet.IsLast)
            return;
        part.Pay(CostHeadings.Penalty, soft.Column, WeightOf(soft, part.Sheet) * part.Datum(soft.Penalty));
    }

    /// <summary>By step, the amount that is charged for one unit by which the limit gives way.</summary>
    private static Given WeightOf(SoftLimit soft, Sheet sheet)
    {
        if (soft.PerHour is { } perHour)
            return perHour * sheet.PerHour;
        return soft.PerStep ? 1 : sheet.Once;
    }

    private static void AddFinalValue(AuditedPart part, string column, AuditedPart reservoir)
    {
        Given weight = -part.Sheet.Once * part.Sheet.Data.Stages[^1].Discount;
        part.Pay(CostHeadings.FinalValue, column, weight * reservoir.Datum(DataKeys.FinalValue));
    }
}
