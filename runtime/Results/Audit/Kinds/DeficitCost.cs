using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>
/// The cost of the unserved load of an area or a bus. The results give the whole deficit, which fills the cheapest tier first.
/// </summary>
internal sealed class DeficitCost
{
    private readonly int deficit;
    private readonly Tier[] tiers;

    /// <summary>A depth in MW is for all the buses of an area together, so a bus may have had less of it.</summary>
    private readonly bool sharesTiers;

    private DeficitCost(int deficit, Tier[] tiers, bool sharesTiers)
    {
        this.deficit = deficit;
        this.tiers = tiers;
        this.sharesTiers = sharesTiers;
    }

    public static Func<Replay, CostRange> Of(AuditedPart place, Func<AuditedPart, Given> loadOf)
    {
        AuditedPart[] parts = [.. place.Sheet.DeficitTiers[place.Id].Select(place.Book.Part)];
        int deficit = place.Column(Deficit);
        if (Array.Exists(parts, tier => tier.Record.Stated is null))
            return _ => CostRange.Unknown;

        Given load = Given.Max(0, loadOf(place));
        Tier[] tiers = Array.ConvertAll(parts, tier => new Tier(tier.Attribute(DataKeys.Cost), DepthOf(tier, load)));
        bool sharesTiers = place.Record.Kind == PartKind.Bus && Array.Exists(parts, tier => tier.HasLink(LinkNames.Area));
        return new DeficitCost(deficit, tiers, sharesTiers).InStage;
    }

    private static Given DepthOf(AuditedPart tier, Given load)
    {
        if (!tier.Sets(DataKeys.Depth))
            return load;
        Given depth = tier.Datum(DataKeys.Depth);
        return tier.Record.Stated!.IsShare ? depth * load : depth;
    }

    private CostRange InStage(Replay replay)
    {
        CostRange cost = 0;
        for (int step = 0; step < replay.Steps; step++)
        {
            double unserved = replay.Cell(deficit, step);
            if (unserved > 0)
                cost += replay.Sheet.Hours[step] * PerHour(replay, step, unserved);
        }
        return cost;
    }

    private CostRange PerHour(Replay replay, int step, double unserved)
    {
        double cost = 0;
        double left = unserved;
        double highestPrice = 0;
        foreach (Tier tier in tiers.OrderBy(tier => replay.Value(tier.Price, step)))
        {
            double taken = Math.Min(left, replay.Value(tier.Depth, step));
            highestPrice = replay.Value(tier.Price, step);
            cost += highestPrice * taken;
            left -= taken;
        }

        // No price allows more deficit than the tiers hold.
        if (left > Tally.Tolerance * Math.Max(unserved, Tally.MinSize))
            return double.PositiveInfinity;
        return new CostRange(cost, sharesTiers ? highestPrice * unserved : cost);
    }

    private readonly record struct Tier(Given Price, Given Depth);
}
