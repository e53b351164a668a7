using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<AreaRule>("area")]
[assembly: AuditRule<BusRule>("bus")]
[assembly: AuditRule<DeficitTierRule>("deficit")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A place where supply meets load, and where what is short is a deficit.</summary>
internal abstract class PlaceRule : KindRule
{
    public override void AddPower(AuditedPart part) =>
        part.Equation(Topic.Power, "the power balance", part.PowerBalance.Plus(part.Column(Deficit)).MinusData(LoadOf(part)));

    public override void AddCosts(AuditedPart part)
    {
        // An area with buses has no balance and so no price. Its deficit is that of its buses, which pay for it.
        if (part.Has(Price))
            part.PayRange(CostHeadings.Deficit, DeficitCost.Of(part, LoadOf));
    }

    protected abstract Given LoadOf(AuditedPart place);
}

/// <summary>An area balances its power, unless its buses do, and needs a reserve.</summary>
internal sealed class AreaRule : PlaceRule
{
    public override void AddPower(AuditedPart part)
    {
        bool IsOwnBus(PartData other) => other.Kind == PartKind.Bus && other.Links.GetValueOrDefault(LinkNames.Area, -1) == part.Id;

        if (!Array.Exists(part.Sheet.Data.Parts, IsOwnBus))
            base.AddPower(part);
    }

    public override void AddReserve(AuditedPart part)
    {
        if (!part.States(DataKeys.Reserve) && !part.Has(Reserve))
            return;
        int reserve = part.Column(Reserve);
        part.Equation(Topic.Power, "the sum of the reserves", part.Account(Reserve).Minus(reserve));
        ResultSum required = part.HasDatum(DataKeys.ReserveShare)
            ? part.Result(Load, part.Datum(DataKeys.ReserveShare))
            : new ResultSum().PlusData(part.Datum(DataKeys.Reserve));
        part.Limit("the reserve", required.Minus(reserve));
    }

    protected override Given LoadOf(AuditedPart place) => place.Attribute(DataKeys.Load);
}

/// <summary>A bus has its own load, and a share of its area's.</summary>
internal sealed class BusRule : PlaceRule
{
    protected override Given LoadOf(AuditedPart place)
    {
        Given own = place.Attribute(DataKeys.Load);
        AuditedPart area = place.Linked(LinkNames.Area);
        return area.States(DataKeys.Load) ? own + place.Datum(DataKeys.LoadShare) * area.Datum(DataKeys.Load) : own;
    }
}

/// <summary>A tier's depth and price are checked with the deficit of its area or bus, by <see cref="DeficitCost"/>.</summary>
internal sealed class DeficitTierRule : KindRule;
