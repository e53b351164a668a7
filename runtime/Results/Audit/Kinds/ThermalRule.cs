using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<ThermalRule>("thermal")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A thermal plant, with its cost tiers. <see cref="UnitReplay"/> checks a commitment's limits across time.</summary>
internal sealed class ThermalRule : KindRule
{
    /// <summary>A data file that does not record what the case states shows only by this key that a plant has tiers.</summary>
    private const string UnrecordedTier = "cost_2";

    public override string[] NonNegativeColumns => [Power];

    public override string[] StoppedOutOfService => [Power];

    public override void AddPower(AuditedPart part)
    {
        part.Supply.Plus(part.Column(Power));
        if (!part.States(DataKeys.OutageRate))
            return;
        Given maxPower = part.Sheet.HardLimit(part.Id, Power, upper: true)
            ?? throw new MissingDataException($"{part.Record.Name} has no maximum");
        Given firmPower = (1 - part.Datum(DataKeys.OutageRate)) * maxPower;
        part.Limit("the firm power", part.Result(Power).MinusData(firmPower));
    }

    public override void AddReserve(AuditedPart part)
    {
        if (ReserveRules.Offers(part))
            ReserveRules.AddOffer(part);
    }

    public override void AddLimits(AuditedPart part) => DecisionRules.Add(part, On);

    public override void AddCosts(AuditedPart part)
    {
        AddOutputCost(part);
        if (UnitReplay.IsCommitted(part.Sheet, part.Id))
            SwitchingCosts.Add(part);
    }

    /// <summary>All output is paid at the first price, and each tier adds its rise in price for the output above its threshold.</summary>
    private static void AddOutputCost(AuditedPart plant)
    {
        Given price = plant.Attribute(DataKeys.Cost);
        plant.PayByHour(CostHeadings.Thermal, Power, price);
        if (plant.Record.Stated is null && plant.HasDatum(UnrecordedTier))
            plant.PayRange(CostHeadings.Thermal, _ => CostRange.Unknown);

        foreach (CostStep tier in plant.Record.Stated?.Tiers ?? [])
        {
            Given tierPrice = plant.Sheet.Of(tier.Cost);
            plant.PayRange(CostHeadings.Thermal, CostAbove(plant, tier.Threshold, plant.Sheet.PerHour * (tierPrice - price)));
            price = tierPrice;
        }
    }

    /// <summary>A unit that is partly on has that part of each tier. Its starts may take some of the cheaper ones away.</summary>
    private static Func<Replay, CostRange> CostAbove(AuditedPart plant, double threshold, Given rise)
    {
        int power = plant.Column(Power);
        int? on = plant.Has(On) ? plant.Column(On) : null;
        bool mayBePartlyStarted = on is not null && !plant.Sheet.Data.Study.Traits.KeepsIntegers;
        return replay =>
        {
            CostRange cost = 0;
            for (int step = 0; step < replay.Steps; step++)
            {
                double output = replay.Cell(power, step);
                double shareOn = on is { } column ? replay.Cell(column, step) : 1;
                double above = Math.Max(0, output - shareOn * threshold);
                cost += replay.Value(rise, step) * new CostRange(above, mayBePartlyStarted ? output : above);
            }
            return cost;
        };
    }
}
