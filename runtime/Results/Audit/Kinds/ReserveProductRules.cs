using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<ReserveProductRule>("reserve")]
[assembly: AuditRule<ReserveShareRule>("reserve_share")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A reserve product is the sum of its shares, and earns its price.</summary>
internal sealed class ReserveProductRule : KindRule
{
    public override string[] NonNegativeColumns => ["amount"];

    public override void AddReserve(AuditedPart part) =>
        part.Equation(Topic.Power, "the sum of the shares", part.Account("shares").Minus(part.Column("amount")));

    public override void AddCosts(AuditedPart part) => part.PayByHour("reserve", "amount", -part.Attribute(DataKeys.Price));
}

/// <summary>One provider's share of a product is within its limits on power, and what its water or charge can deliver.</summary>
internal sealed class ReserveShareRule : KindRule
{
    public override string[] NonNegativeColumns => ["amount"];

    public override void AddReserve(AuditedPart part)
    {
        AuditedPart product = part.Linked("product");
        AuditedPart provider = part.Linked("provider");
        product.Account("shares").Plus(part.Column("amount"));
        if (product.Datum("raises").First > 0)
            AddRise(part, provider, product.Datum("call_hours"));
        if (product.Datum("lowers").First > 0)
            AddFall(part, provider, product.Datum("call_hours"));
    }

    private static void AddRise(AuditedPart share, AuditedPart provider, Given hours)
    {
        PartKind kind = provider.Record.Kind;
        Given perFlow = provider.Attribute(DataKeys.Productivity, otherwise: 1);
        string flow = kind == PartKind.Hydro ? Turbine : Power;
        Given maximum = Limit(provider, kind == PartKind.Battery ? Discharge : flow, upper: true);
        Given firmPower = provider.InService * perFlow * maximum * (1 - provider.Attribute(DataKeys.OutageRate));
        ResultSum ifCalled = share.Result("amount").Plus(provider.Column(Power));
        share.Limit("the headroom", ifCalled.Minus(provider.Sheet.ColumnOrNone(provider.Id, On), firmPower));
        if (kind == PartKind.Thermal)
            return;

        Given perStored = perFlow * provider.Attribute(DataKeys.DischargeEfficiency, 1) / (provider.Rule.StockPerFlowHour * hours);
        ResultSum excess = share.Result("amount").Minus(provider.Column(Storage), perStored);
        excess.PlusData(perStored * Limit(provider, Storage, upper: false));
        share.Limit("the energy for a call", kind == PartKind.Battery ? excess : excess.Minus(provider.Column(Spill), perFlow));
    }

    private static void AddFall(AuditedPart share, AuditedPart provider, Given hours)
    {
        bool isBattery = provider.Record.Kind == PartKind.Battery;
        Given minimum = isBattery ? -Limit(provider, Charge, upper: true) : Limit(provider, Power, upper: false);
        ResultSum shortfall = share.Result("amount").Minus(provider.Column(Power));
        share.Limit("the footroom", shortfall.Plus(provider.Sheet.ColumnOrNone(provider.Id, On), provider.InService * minimum));
        if (!isBattery)
            return;
        ResultSum stored = share.Result("amount", hours * provider.Attribute(DataKeys.ChargeEfficiency, 1)).Plus(provider.Column(Storage));
        share.Limit("the room for a call", stored.MinusData(Limit(provider, Storage, upper: true)));
    }

    private static Given Limit(AuditedPart provider, string column, bool upper) =>
        provider.Sheet.HardLimit(provider.Id, column, upper) ?? 0;
}
