using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<HydroRule>("hydro")]
[assembly: AuditRule<ReachRule>("reach")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A hydro plant: its water balance, where its water goes, and its power if that is proportional to its flow.</summary>
internal sealed class HydroRule : KindRule
{
    /// <summary>The flows that leave a reservoir without going down its river.</summary>
    private static readonly string[] SideFlows = [Evaporation, Withdrawal, Diversion];

    public override string[] StoppedOutOfService => [Turbine, Power];

    public override double StockPerFlowHour => RiverReplay.Hm3PerHour;

    public override void AddPower(AuditedPart part)
    {
        part.Supply.Plus(part.Column(Power));

        // Any other form is set against the exact function, as its deviation.
        if (IsProportional(part))
            part.Equation(Topic.Power, "the power", part.Result(Power).Minus(part.Column(Turbine), ProductivityOf(part)));
    }

    public override void AddStocks(AuditedPart part)
    {
        part.Equation(Topic.Water, "the outflow", part.Result(Outflow).Minus(part.Column(Turbine)).Minus(part.Column(Spill)));
        StockRules.AddNaturalInflow(part);
        part.NetInflow.Minus(part.Column(Outflow));
        foreach (string flow in SideFlows)
        {
            if (part.Has(flow) || part.States(flow))
                part.NetInflow.Minus(part.Column(flow));
        }

        AddSideExits(part);
        if (part.HasLink(LinkNames.Downstream))
            ReachRule.SendDownstream(part);
        StockRules.AddBalance(part);
    }

    public override void AddReserve(AuditedPart part)
    {
        if (!ReserveRules.Offers(part))
            return;
        ReserveRules.AddOffer(part);
        if (!ReserveRules.IsLimitedByWater(part))
            return;
        if (IsProportional(part))
            ReserveRules.AddWaterLimits(part, ProductivityOf(part));
        else
            ReserveByHead.Add(part);
    }

    public override void AddCosts(AuditedPart part)
    {
        part.PayByHour(CostHeadings.Turbine, Turbine, StockPerFlowHour * part.Attribute(DataKeys.TurbineCost));
        part.PayByHour(CostHeadings.Spill, Spill, StockPerFlowHour * part.InService * part.Attribute(DataKeys.SpillCost));
    }

    public static bool IsProportional(AuditedPart plant) => !plant.Has(StageProduction.ExactPower);

    /// <summary>As given, or as it follows from a head that is data.</summary>
    public static Given ProductivityOf(AuditedPart plant) =>
        plant.HasDatum(DataKeys.MeanProductivity) ? plant.Datum(DataKeys.MeanProductivity) : plant.Attribute(DataKeys.Productivity);

    /// <summary>Sends the diversion, and any spill that has a way of its own, to where they lead.</summary>
    private static void AddSideExits(AuditedPart plant)
    {
        if (RiverReplay.SideExit(plant.Record, LinkNames.DiversionReach, LinkNames.DivertTo) is { } canal)
            plant.Book.Part(canal).NetInflow.Plus(plant.Column(Diversion));
        else if (plant.States(LinkNames.DivertTo))
            throw new MissingDataException($"the diversion of {plant.Record.Name} leads nowhere");
        if (RiverReplay.SideExit(plant.Record, LinkNames.SpillReach, LinkNames.SpillTo) is { } spillway)
            plant.Book.Part(spillway).NetInflow.Plus(plant.Column(Spill), plant.InService);
    }
}

/// <summary>A reach carries a plant's spill or diversion to another plant, with a travel time of its own.</summary>
internal sealed class ReachRule : KindRule
{
    /// <summary>Gives what a plant or a reach releases to the plant below: at once, or after its travel time.</summary>
    public static void SendDownstream(AuditedPart part)
    {
        AuditedPart below = part.Linked(LinkNames.Downstream);
        if (part.Has(InTransit) || part.HasDatum(DataKeys.TravelTime))
            part.Book.RiversTo(below.Id).Add(new RiverReplay(part.Sheet, part.Id));
        else
            below.NetInflow.Plus(RiverReplay.Released(part.Sheet, part.Id), 1);
    }

    public override void AddStocks(AuditedPart part)
    {
        part.Equation(Topic.Water, "the flow", part.NetInflow.Minus(part.Column(Flow)));
        SendDownstream(part);
    }
}
