using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>
/// Works out when a part's water arrives, from what it released in this stage and the earlier ones, and checks what is left on its way.
/// </summary>
internal sealed class RiverReplay(Sheet sheet, int part)
{
    /// <summary>The volume of 1 m3/s in an hour. The audit has its own constant, so that a slip in the model's shows.</summary>
    public const double Hm3PerHour = 0.0036;

    private readonly double travelHours = sheet.Datum(part, DataKeys.TravelTime).First;
    private readonly double flowBefore = sheet.Attribute(part, DataKeys.InitialOutflow).First;
    private readonly int inTransit = sheet.Column(part, InTransit);
    private readonly Dictionary<int, ResultSum> releasedByStage = new() { [sheet.Stage] = Released(sheet, part) };

    /// <summary>The part that takes a plant's spill or diversion: a reach, or else the plant that it leads to; null if none does.</summary>
    public static int? SideExit(PartData plant, string reachLink, string targetLink)
    {
        if (plant.Links.TryGetValue(reachLink, out int reach))
            return reach;
        return plant.Links.TryGetValue(targetLink, out int target) ? target : null;
    }

    /// <summary>What a plant or a reach sends downstream.</summary>
    public static ResultSum Released(Sheet sheet, int part)
    {
        if (sheet.Data.Parts[part].Kind == PartKind.Reach)
            return new ResultSum().Plus(sheet.Column(part, Flow));
        ResultSum outflow = new ResultSum().Plus(sheet.Column(part, Outflow));
        bool spillsAside = SideExit(sheet.Data.Parts[part], LinkNames.SpillReach, LinkNames.SpillTo) is not null;
        return spillsAside ? outflow.Minus(sheet.Column(part, Spill), sheet.InService(part)) : outflow;
    }

    /// <summary>Adds the volume that arrives in each step. Under load blocks, all of the stage's is in the first.</summary>
    public void AddArrivals(Replay replay, double[] arrivals)
    {
        double[] slots = SlotsOf(replay.Sheet);
        var edges = new double[slots.Length + 1];
        for (int slot = 0; slot < slots.Length; slot++)
            edges[slot + 1] = edges[slot] + slots[slot];
        double stageHours = replay.Sheet.Hours.Sum();
        double onItsWay = 0;
        foreach (var (from, to, flow) in Releases(replay))
        {
            double firstArrival = from + travelHours;
            double lastArrival = to + travelHours;
            onItsWay += Hm3PerHour * flow * Math.Max(0, lastArrival - Math.Max(firstArrival, stageHours));
            int found = Array.BinarySearch(edges, firstArrival);
            int firstSlot = Math.Max(0, found >= 0 ? found : ~found - 1);
            for (int slot = firstSlot; slot < slots.Length && edges[slot] < lastArrival; slot++)
            {
                double overlap = Math.Min(lastArrival, edges[slot + 1]) - Math.Max(firstArrival, edges[slot]);
                arrivals[slot] += Hm3PerHour * flow * Math.Max(0, overlap);
            }
        }
        replay.Tally.Check(Topic.Water, part, "the water in transit", Math.Abs(replay.LastCell(inTransit) - onItsWay), onItsWay);
    }

    /// <summary>The lengths of a stage's spans of time.</summary>
    private static double[] SlotsOf(Sheet sheet) => sheet.Data.Blocks.Length > 0 ? [sheet.Hours.Sum()] : sheet.Hours;

    /// <summary>Each span whose water may arrive in the stage or later, in hours from the stage's start.</summary>
    private IEnumerable<(double From, double To, double Flow)> Releases(Replay replay)
    {
        double end = replay.Sheet.Hours.Sum();
        for (Replay source = replay; end > -travelHours; source = source.Earlier)
        {
            double[] slots = SlotsOf(source.Sheet);
            for (int slot = slots.Length - 1; slot >= 0 && end > -travelHours; slot--)
            {
                yield return (end - slots[slot], end, FlowIn(source, slot));
                end -= slots[slot];
            }
            if (source.IsFirst)
            {
                yield return (end - travelHours, end, flowBefore);
                break;
            }
        }
    }

    /// <summary>The flow released in a step or, under load blocks, its mean over the stage.</summary>
    private double FlowIn(Replay source, int slot)
    {
        if (!releasedByStage.TryGetValue(source.Sheet.Stage, out ResultSum? released))
        {
            released = Released(source.Sheet, part);
            releasedByStage[source.Sheet.Stage] = released;
        }
        double size = 0;
        if (source.Sheet.Data.Blocks.Length == 0)
            return source.Value(released, slot, ref size);
        double volume = 0;
        for (int block = 0; block < source.Steps; block++)
            volume += source.Sheet.Hours[block] * source.Value(released, block, ref size);
        return volume / source.Sheet.Hours.Sum();
    }
}
