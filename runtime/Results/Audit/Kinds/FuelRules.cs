using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<FuelRule>("fuel")]
[assembly: AuditRule<BurnRule>("burn")]
[assembly: AuditRule<TakeOrPayRule>("take_or_pay")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A fuel is delivered once in a stage, may be stocked, and is consumed by the plants that burn it.</summary>
internal sealed class FuelRule : KindRule
{
    public override void AddStocks(AuditedPart part)
    {
        double stageHours = part.Sheet.Hours.Sum();
        part.NetInflow.Plus(part.Column(Delivery), 1 / stageHours).Minus(part.Column(Consumption));

        // A delivery has no time within the stage, so nothing is known of the stock between its balances.
        StockRules.AddBalance(part, notesExcursions: false);
    }

    public override void AddTotals(AuditedPart part) =>
        part.Equation(Topic.Water, "the consumption", part.Account(Consumption).Minus(part.Column(Consumption)));

    public override void AddCosts(AuditedPart part) => part.PayOnce(CostHeadings.Fuel, Delivery, part.Attribute(DataKeys.Price));
}

/// <summary>A burn turns one fuel into a share of a thermal plant's power, and into emissions.</summary>
internal sealed class BurnRule : KindRule
{
    private const string FromFuels = "from_fuels";

    public override void AddTotals(AuditedPart part)
    {
        int power = part.Column(Power);
        int consumption = part.Column(Consumption);
        part.Equation(Topic.Water, "the fuel", part.Result(Consumption, part.Datum(DataKeys.Efficiency)).Minus(power));
        part.Linked(LinkNames.Fuel).Account(Consumption).Plus(consumption);

        AuditedPart plant = part.Linked(LinkNames.Plant);
        bool isFirstBurn = !part.Book.HasAccount(plant.Id, FromFuels);
        ResultSum fromFuels = plant.Account(FromFuels).Plus(power);
        if (isFirstBurn)
            plant.Equation(Topic.Power, "the power from fuels", fromFuels.Minus(plant.Column(Power)));
        AddEmissions(part);
    }

    private static void AddEmissions(AuditedPart burn)
    {
        Given ownFactor = burn.Attribute(DataKeys.EmissionFactor);
        if (burn.Has(Emission))
            burn.Equation(Topic.Water, "the emission", burn.Result(Consumption, ownFactor).Minus(burn.Column(Emission)));

        IEnumerable<AuditedPart> linked = burn.Record.Links.Values.Select(burn.Book.Part);
        foreach (AuditedPart cap in linked.Where(other => other.Record.Kind == PartKind.EmissionCap))
        {
            Given factor = cap.Sets(DataKeys.EmissionFactor) ? cap.Datum(DataKeys.EmissionFactor) : ownFactor;
            cap.Account(Emission).Plus(burn.Column(Consumption), burn.Sheet.PerHour * factor);
        }
    }
}

/// <summary>A take-or-pay clause adds up a fuel's deliveries, and pays for what they fall short by when its window closes.</summary>
internal sealed class TakeOrPayRule : KindRule
{
    public override void AddTotals(AuditedPart part)
    {
        AuditedPart fuel = part.Linked(LinkNames.Fuel);
        StockRules.AddRunningTotal(part, Taken, fuel.Result(Delivery, part.Sheet.Once));

        Given closes = part.Datum(DataKeys.Closes);
        ResultSum notTaken = new ResultSum().PlusData(closes * part.Attribute(DataKeys.Amount)).Minus(part.Column(Taken), closes);
        part.Limit("the shortfall", notTaken.Minus(part.Column(Shortfall)));
    }

    public override void AddCosts(AuditedPart part)
    {
        AuditedPart priced = part.Sets(DataKeys.Price) ? part : part.Linked(LinkNames.Fuel);
        part.PayOnce(CostHeadings.TakeOrPay, Shortfall, priced.Attribute(DataKeys.Price));
    }
}
