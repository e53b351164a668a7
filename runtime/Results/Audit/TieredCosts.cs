using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>The costs that rise in steps. The results give only the whole amount, which fills the cheapest step first.</summary>
internal static class TieredCosts
{
    /// <summary>The key that a data file without a record of its tiers has for the second price.</summary>
    private const string UnrecordedTier = "cost_2";

    private const string UnrecordedColdStart = "cold_cost";

    private static readonly CostRange Unknown = new(0, double.PositiveInfinity);

    /// <summary>Adds a plant's output at its first price to a sum, and returns what each tier adds to that.</summary>
    public static IEnumerable<Func<Replay, CostRange>> Thermal(Sheet sheet, int plant, ResultSum linear)
    {
        PartData part = sheet.Data.Parts[plant];
        int power = sheet.Column(plant, Power);
        int? on = sheet.Has(plant, On) ? sheet.Column(plant, On) : null;
        Given price = sheet.Attribute(plant, DataKeys.Cost);
        linear.Plus(power, sheet.PerHour * price);
        if (part.Stated is null && part.Data.ContainsKey(UnrecordedTier))
            return [_ => Unknown];

        List<Func<Replay, CostRange>> tiers = [];
        foreach (CostStep tier in part.Stated?.Tiers ?? [])
        {
            Given rise = sheet.PerHour * (sheet.Of(tier.Cost) - price);
            tiers.Add(replay => AboveTier(replay, power, on, tier.Threshold, rise));
            price = sheet.Of(tier.Cost);
        }
        return tiers;
    }

    /// <summary>A start costs from a warm one's price to the coldest's. A commitment's own audit knows which it is.</summary>
    public static Func<Replay, CostRange> Starts(Sheet sheet, int plant)
    {
        PartData part = sheet.Data.Parts[plant];
        if (part.Stated is null && part.Data.ContainsKey(UnrecordedColdStart))
            return _ => Unknown;
        Given warm = sheet.Attribute(plant, DataKeys.StartCost);
        ResultSum least = new ResultSum().Plus(sheet.Column(plant, Start), warm);
        ResultSum most = new ResultSum().Plus(sheet.Column(plant, Start), part.Stated?.ColdStarts is [.., var cold] ? sheet.Of(cold.Cost) : warm);
        return replay =>
        {
            double size = 0;
            return new CostRange(replay.Total(least, ref size), replay.Total(most, ref size));
        };
    }

    /// <summary>The cost of the unserved load of an area or a bus.</summary>
    public static Func<Replay, CostRange> Deficit(Sheet sheet, int place)
    {
        PartData[] parts = sheet.Data.Parts;
        int[] tiers = [.. sheet.DeficitTiers[place]];
        int deficit = sheet.Column(place, ResultColumns.Deficit);
        if (Array.Exists(tiers, tier => parts[tier].Stated is null))
            return _ => Unknown;

        Given load = Given.Max(0, PowerRules.LoadOf(sheet, place));
        Given DepthOf(int tier) => !parts[tier].Data.ContainsKey(DataKeys.Depth) && !sheet.States(tier, DataKeys.Depth)
            ? load
            : sheet.Datum(tier, DataKeys.Depth) * (parts[tier].Stated!.IsShare ? load : 1);
        (Given Price, Given Depth)[] steps = Array.ConvertAll(tiers, tier => (sheet.Attribute(tier, DataKeys.Cost), DepthOf(tier)));

        // A depth in MW is for all the buses of an area together, so a bus may have had less of it.
        bool sharesTiers = parts[place].KindName == PartKinds.Bus && Array.Exists(tiers, tier => parts[tier].Links.ContainsKey(LinkNames.Area));
        return replay =>
        {
            CostRange cost = 0;
            for (int step = 0; step < replay.Steps; step++)
            {
                if (replay.Cell(deficit, step) > 0)
                    cost += replay.Sheet.Hours[step] * Fill(replay, step, replay.Cell(deficit, step), steps, sharesTiers);
            }
            return cost;
        };
    }

    /// <summary>A unit that is partly on has that part of each tier. Its starts may take some of the cheaper ones away.</summary>
    private static CostRange AboveTier(Replay replay, int power, int? on, double threshold, Given rise)
    {
        CostRange cost = 0;
        for (int step = 0; step < replay.Steps; step++)
        {
            double share = on is { } column ? replay.Cell(column, step) : 1;
            double above = Math.Max(0, replay.Cell(power, step) - share * threshold);
            bool mayBePartlyStarted = on is not null && replay.Sheet.Data.Study.MethodName != "commitment";
            cost += replay.Value(rise, step) * new CostRange(above, mayBePartlyStarted ? replay.Cell(power, step) : above);
        }
        return cost;
    }

    private static CostRange Fill(Replay replay, int step, double amount, (Given Price, Given Depth)[] tiers, bool sharesTiers)
    {
        double cost = 0;
        double left = amount;
        double dearest = 0;
        foreach (var (price, depth) in tiers.OrderBy(tier => replay.Value(tier.Price, step)))
        {
            double taken = Math.Min(left, replay.Value(depth, step));
            dearest = replay.Value(price, step);
            cost += dearest * taken;
            left -= taken;
        }

        // More than the tiers hold is allowed at no price.
        if (left > Tally.Tolerance * Math.Max(amount, Tally.LeastSize))
            return double.PositiveInfinity;
        return new CostRange(cost, sharesTiers ? dearest * amount : cost);
    }
}
