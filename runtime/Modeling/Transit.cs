using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Modeling;

/// <summary>
/// Water on its way down one reach during one stage. Time is cut into slots: the chronological steps or, since load blocks have
/// no order, whole stages. What leaves evenly during a slot arrives evenly during the same span, one travel time later.
/// </summary>
internal sealed class Transit
{
    /// <summary>The volume of 1 m3/s in an hour.</summary>
    private const double Hm3PerHour = 0.0036;

    /// <summary>A smaller share of a slot's release is the rounding of the slots' edges.</summary>
    private const double MinShare = 1e-9;

    private readonly Stage stage;
    private readonly double travelHours;
    private readonly bool hasBlocks;

    /// <summary>How many slots the stage itself has.</summary>
    private readonly int ownSlots;

    /// <summary>The slots' edges, in hours from the stage's start.</summary>
    private readonly List<double> edges = [0];

    /// <param name="laterSlots">How many slots after the stage are kept as states.</param>
    public Transit(Stage stage, double travelHours, int laterSlots)
    {
        this.stage = stage;
        this.travelHours = travelHours;
        hasBlocks = stage.Case.Blocks.Length > 0;
        ownSlots = hasBlocks ? 1 : stage.Steps.Count;
        foreach (double hours in Slots(stage.Case, stage.Index).Take(ownSlots + laterSlots))
            edges.Add(edges[^1] + hours);
        Arrivals = new Linear[stage.Steps.Count];
        Later = new Linear[laterSlots];
    }

    /// <summary>The flow that arrives in each step.</summary>
    public Linear[] Arrivals { get; }

    /// <summary>The volume that will arrive in each slot after the stage.</summary>
    public Linear[] Later { get; }

    /// <summary>The most slots that a travel time reaches into, from the start or the end of any stage.</summary>
    public static int States(CaseData data, double travelHours)
    {
        int wholeSlots = 0;
        for (int t = 0; t <= data.Stages.Length; t++)
            wholeSlots = Math.Max(wholeSlots, StepCalendar.CountEndingBefore(Slots(data, t), travelHours));
        return wholeSlots + 1;
    }

    /// <summary>The volume that arrives in a slot for each m3/s that was sent before the stage.</summary>
    public double Initial(int slot) => Hm3PerHour * Math.Max(0, Math.Min(travelHours, edges[slot + 1]) - edges[slot]);

    /// <summary>Takes over a volume from the previous stage.</summary>
    public void Resume(int slot, Linear volume)
    {
        if (slot >= ownSlots)
        {
            Later[slot - ownSlots] += volume;
            return;
        }

        // Under load blocks, the one slot is all the stage's steps.
        Linear flow = volume / (Hm3PerHour * HoursOf(slot));
        int endStep = hasBlocks ? Arrivals.Length : slot + 1;
        for (int step = slot; step < endStep; step++)
            Arrivals[step] += flow;
    }

    /// <summary>
    /// Sends a step's flow on its way. Under load blocks, what arrives within the stage does so in the block in which it left.
    /// </summary>
    public void Release(StageStep step, Linear flow)
    {
        int source = hasBlocks ? 0 : step.StepIndex;
        double firstArrival = edges[source] + travelHours;
        double lastArrival = edges[source + 1] + travelHours;
        for (int slot = source; slot < edges.Count - 1 && edges[slot] < lastArrival; slot++)
        {
            double overlap = Math.Min(lastArrival, edges[slot + 1]) - Math.Max(firstArrival, edges[slot]);
            double share = overlap / HoursOf(source);
            if (share < MinShare)
                continue;
            int target = hasBlocks ? step.StepIndex : slot;
            if (slot < ownSlots)
                Arrivals[target] += share * step.Hours / stage.Steps[target].Hours * flow;
            else
                Later[slot - ownSlots] += share * step.Hours * Hm3PerHour * flow;
        }
    }

    /// <summary>The slots' lengths from a stage on, for ever. Past the horizon the cycle repeats, or else the last stage.</summary>
    private static IEnumerable<double> Slots(CaseData data, int first)
    {
        for (int position = first; ; position++)
        {
            int t = data.Wrap is null ? Math.Min(position, data.Stages.Length - 1) : position % data.Stages.Length;
            double[] steps = data.Stages[t].StepHours;
            double[] slots = data.Blocks.Length > 0 ? [steps.Sum()] : steps;
            foreach (double hours in slots)
                yield return hours;
        }
    }

    private double HoursOf(int slot) => edges[slot + 1] - edges[slot];
}
