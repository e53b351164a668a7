using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Modeling;

/// <summary>
/// Water on its way down one reach during one stage. Time is cut into slots: the chronological steps or, since load blocks have
/// no order, whole stages. What leaves evenly during a slot arrives evenly during the same span, one travel time later.
/// </summary>
internal sealed class Transit
{
    private const double Hm3PerHour = 0.0036, Tolerance = 1e-9;

    private readonly Stage stage;
    private readonly double travel;
    private readonly bool hasBlocks;

    /// <summary>How many slots the stage itself has.</summary>
    private readonly int own;

    /// <summary>The slots' edges, in hours from the stage's start.</summary>
    private readonly List<double> edges = [0];

    public Transit(Stage stage, double travel, int states)
    {
        (this.stage, this.travel, hasBlocks) = (stage, travel, stage.Case.Blocks.Length > 0);
        own = hasBlocks ? 1 : stage.Steps.Count;
        foreach (double hours in Slots(stage.Case, stage.Index).Take(own + states))
            edges.Add(edges[^1] + hours);
        (Arrivals, Later) = (new Linear[stage.Steps.Count], new Linear[states]);
    }

    /// <summary>The flow that arrives in each step.</summary>
    public Linear[] Arrivals { get; }

    /// <summary>The volume that will arrive in each slot after the stage.</summary>
    public Linear[] Later { get; }

    /// <summary>The most slots that a travel time reaches into, from the start or the end of any stage.</summary>
    public static int States(CaseData data, double travel) => Enumerable.Range(0, data.Stages.Length + 1).Max(t =>
    {
        double reached = 0;
        return 1 + Slots(data, t).TakeWhile(hours => (reached += hours) < travel - Tolerance).Count();
    });

    /// <summary>The volume that arrives in a slot for each m3/s that was sent before the stage.</summary>
    public double Initial(int slot) => Hm3PerHour * Math.Max(0, Math.Min(travel, edges[slot + 1]) - edges[slot]);

    /// <summary>Takes over a volume from the previous stage.</summary>
    public void Resume(int slot, Linear volume)
    {
        if (slot >= own)
        {
            Later[slot - own] += volume;
            return;
        }
        for (int step = slot; step < (hasBlocks ? Arrivals.Length : slot + 1); step++)
            Arrivals[step] += volume / (Hm3PerHour * (edges[slot + 1] - edges[slot]));
    }

    /// <summary>Under load blocks, what arrives within the stage does so in the block in which it left.</summary>
    public void Release(StageStep step, Linear flow)
    {
        int source = hasBlocks ? 0 : step.StepIndex;
        double from = edges[source] + travel, to = edges[source + 1] + travel, length = edges[source + 1] - edges[source];
        for (int slot = source; slot < edges.Count - 1 && edges[slot] < to; slot++)
        {
            double share = (Math.Min(to, edges[slot + 1]) - Math.Max(from, edges[slot])) / length;
            int target = hasBlocks ? step.StepIndex : slot;
            if (share < Tolerance)
                continue;
            if (slot < own)
                Arrivals[target] += share * step.Hours / stage.Steps[target].Hours * flow;
            else
                Later[slot - own] += share * step.Hours * Hm3PerHour * flow;
        }
    }

    /// <summary>The slots' lengths from a stage on, for ever. Past the horizon the cycle repeats, or else the last stage.</summary>
    private static IEnumerable<double> Slots(CaseData data, int first)
    {
        for (int t = first; ; t++)
        {
            double[] steps = data.Stages[data.Wrap is null ? Math.Min(t, data.Stages.Length - 1) : t % data.Stages.Length].StepHours;
            foreach (double hours in data.Blocks.Length > 0 ? [steps.Sum()] : steps)
                yield return hours;
        }
    }
}
