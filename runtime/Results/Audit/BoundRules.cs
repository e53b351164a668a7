using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Every bound and constraint that the case states, the floor of zero where it states none, and rest out of service.</summary>
internal sealed class BoundRules(RuleBook book)
{
    private static readonly string[] Floored =
        [Storage, Turbine, Spill, Deficit, Sale, Purchase, Curtailment, Charge, Discharge, Delivery, Shortfall, AddedInflow, Diversion];

    private static readonly Dictionary<string, string[]> StoppedOutOfService = new()
    {
        [PartKinds.Battery] = [Charge, Discharge],
        [PartKinds.Contract] = [Power],
        [PartKinds.Hydro] = [Turbine, Power],
        [PartKinds.Link] = [Flow],
        [PartKinds.Pump] = [Flow],
        [PartKinds.Thermal] = [Power],
    };

    private readonly Sheet sheet = book.Sheet;

    public void Add(int p)
    {
        PartData part = sheet.Data.Parts[p];
        foreach (StatedLimit limit in part.Limits ?? [])
        {
            if ((sheet.IsLast || !limit.LastStageOnly) && !part.Defers(limit.Datum))
                AddLimit(p, limit);
        }

        bool hasFlooredPower = part.KindName is PartKinds.Thermal or PartKinds.Renewable or PartKinds.Contract;
        foreach (string column in hasFlooredPower ? [Power, .. Floored] : Floored)
        {
            if (sheet.Has(p, column) && part.Limits?.Exists(limit => limit.Column == column && !limit.IsUpper) != true)
                book.Limit(p, $"the floor of '{column}'", new ResultSum().Minus(sheet.Column(p, column)));
        }
        if (StoppedOutOfService.TryGetValue(part.KindName, out string[]? stopped) && sheet.InService(p).Constant == 0)
        {
            foreach (string column in stopped)
                book.Equation(Topic.Bounds, p, $"the '{column}' out of service", new ResultSum().Plus(sheet.Column(p, column)));
        }
        if (part is { KindName: PartKinds.Constraint, Stated.Terms: { } terms } && (sheet.IsLast || part.Limits?[0].LastStageOnly != true))
            book.Equation(Topic.Bounds, p, "the sum", SumOf(terms).Minus(sheet.Column(p, Value)));
    }

    private void AddLimit(int p, StatedLimit limit)
    {
        if ((limit.OnlyInService && sheet.InService(p).Constant == 0) || (limit.Mask is not null && sheet.Datum(p, limit.Mask).Constant == 0))
            return;
        double sign = limit.IsUpper ? 1 : -1;
        ResultSum excess = new ResultSum()
            .Plus(sheet.Column(p, limit.Column), sign)
            .Minus(limit.OnlyWhileOn ? sheet.Column(p, On) : ResultSum.NoColumn, sign * sheet.Datum(p, limit.Datum))
            .Plus(SumOf(limit.Terms ?? []), -sign);
        if (limit.Slack is not null)
            excess.Minus(sheet.Column(p, limit.Slack));
        book.Rules.Add(new Rule(Topic.Bounds, p, $"'{limit.Datum}'", excess, IsLimit: true) { LastStepOnly = limit.LastStageOnly });
    }

    private ResultSum SumOf(List<StatedTerm> terms) =>
        terms.Aggregate(new ResultSum(), (sum, term) => sum.Plus(sheet.Column(term.Part, term.Column), sheet.Of(term.Coefficient)));
}
