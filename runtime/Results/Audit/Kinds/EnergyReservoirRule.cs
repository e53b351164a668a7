using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<EnergyReservoirRule>("energy_reservoir")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>An energy reservoir holds its water as MWh, so each MW that it releases is a MW of power.</summary>
internal sealed class EnergyReservoirRule : KindRule
{
    public override void AddPower(AuditedPart part) => part.Supply.Plus(part.Column(Power));

    public override void AddStocks(AuditedPart part)
    {
        StockRules.AddNaturalInflow(part);
        part.NetInflow.Minus(part.Column(Power)).Minus(part.Column(Spill));
        StockRules.AddBalance(part);
    }

    public override void AddReserve(AuditedPart part)
    {
        if (!ReserveRules.Offers(part))
            return;
        ReserveRules.AddOffer(part);
        if (ReserveRules.IsLimitedByWater(part))
            ReserveRules.AddWaterLimits(part, productivity: 1);
    }

    public override void AddCosts(AuditedPart part) => part.PayByHour(CostHeadings.Spill, Spill, part.Attribute(DataKeys.SpillCost));
}
