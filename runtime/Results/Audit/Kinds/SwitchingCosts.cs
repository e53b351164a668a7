using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>What a thermal unit or a hydro plant's machines pay for being on, and for their starts and stops.</summary>
internal static class SwitchingCosts
{
    /// <summary>A data file that does not record what the case states shows only by this key that a unit has cold starts.</summary>
    private const string UnrecordedColdStart = "cold_cost";

    public static void Add(AuditedPart part)
    {
        part.PayByHour(CostHeadings.NoLoad, On, part.Attribute(DataKeys.NoLoadCost));

        // A study without an order in time leaves starts and stops out, and says so.
        if (!part.Has(Start))
            return;
        part.Pay(CostHeadings.Stop, Stop, part.Attribute(DataKeys.StopCost));
        part.PayRange(CostHeadings.Start, StartCost(part));
    }

    /// <summary>A start costs from a warm one's price to the coldest's. A commitment's own audit knows which it is.</summary>
    private static Func<Replay, CostRange> StartCost(AuditedPart plant)
    {
        if (plant.Record.Stated is null && plant.HasDatum(UnrecordedColdStart))
            return _ => CostRange.Unknown;
        Given warmPrice = plant.Attribute(DataKeys.StartCost);
        Given coldPrice = plant.Record.Stated?.ColdStarts is [.., var coldest] ? plant.Sheet.Of(coldest.Cost) : warmPrice;
        ResultSum ifWarm = plant.Result(Start, warmPrice);
        ResultSum ifCold = plant.Result(Start, coldPrice);
        return replay =>
        {
            double size = 0;
            return new CostRange(replay.Total(ifWarm, ref size), replay.Total(ifCold, ref size));
        };
    }
}
