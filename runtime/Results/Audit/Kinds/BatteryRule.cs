using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<BatteryRule>("battery")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A battery stores energy, and loses some of it on the way in and on the way out.</summary>
internal sealed class BatteryRule : KindRule
{
    public override string[] StoppedOutOfService => [Charge, Discharge];

    public override void AddPower(AuditedPart part)
    {
        part.Supply.Plus(part.Column(Power));
        part.Equation(Topic.Power, "the power", part.Result(Power).Plus(part.Column(Charge)).Minus(part.Column(Discharge)));
    }

    public override void AddStocks(AuditedPart part)
    {
        part.NetInflow.Plus(part.Column(Charge), part.Attribute(DataKeys.ChargeEfficiency, otherwise: 1));
        part.NetInflow.Minus(part.Column(Discharge), 1 / part.Attribute(DataKeys.DischargeEfficiency, otherwise: 1));
        StockRules.AddBalance(part);
    }

    public override void AddLimits(AuditedPart part)
    {
        if (OneWay.IsKept(part))
            OneWay.Check(part, part.Result(Charge), part.Result(Discharge));
    }

    public override void AddCosts(AuditedPart part) => part.PayByHour(CostHeadings.Battery, Discharge, part.Attribute(DataKeys.Cost));
}
