using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Policies;

/// <summary>
/// Water in transit and a unit's past starts are kept by slot: a step or, under load blocks, a stage. This lays a study's slots
/// over those of a policy, around the moment at which a stage of each ends.
/// </summary>
internal sealed class PolicySlots(SlotCalendar own, SlotCalendar stored)
{
    private const double Tolerance = PolicyCalendar.Tolerance;

    /// <summary>Null if the policy does not record its slots.</summary>
    public static PolicySlots? Of(CaseData data, int stage, PolicyData policy, PolicyStage stored)
    {
        if (Array.Exists(policy.Stages, other => other.SlotHours is not > 0))
            return null;
        double[] ownSlots = [.. Enumerable.Range(0, data.Stages.Length).Select(t => SlotHours(data, t))];
        double[] storedEnds = Array.ConvertAll(policy.Stages, other => other.Hour);
        double[] storedSlots = Array.ConvertAll(policy.Stages, other => other.SlotHours!.Value);
        int storedStage = Array.IndexOf(policy.Stages, stored);
        var ownCalendar = new SlotCalendar(PolicyCalendar.Ends(data), ownSlots, stage, IsCyclic: data.Wrap is not null)
        {
            UnevenSlots = t => UnevenSlots(data, t),
        };
        var storedCalendar = new SlotCalendar(storedEnds, storedSlots, storedStage, IsCyclic: policy.CycleHours is not null)
        {
            UnevenSlots = t => policy.Stages[t].UnevenSlots,
        };
        return new PolicySlots(ownCalendar, storedCalendar);
    }

    public static double SlotHours(CaseData data, int stage) =>
        data.Blocks.Length > 0 ? data.Stages[stage].StepHours.Sum() : data.Stages[stage].StepHours[0];

    /// <summary>A stage's chronological steps, if a change of the clock makes them differ in length; otherwise null.</summary>
    public static double[]? UnevenSlots(CaseData data, int stage)
    {
        double[] steps = data.Stages[stage].StepHours;
        return data.Blocks.Length == 0 && steps.AsSpan().ContainsAnyExcept(steps[0]) ? steps : null;
    }

    /// <summary>
    /// The share of the water due in one of the study's slots that arrives in each of the policy's. The last takes the rest.
    /// </summary>
    public double[] ArrivalShares(int slot, double travelHours, int storedSlots)
    {
        double from = own.Later().Take(slot).Sum();
        double to = Math.Min(own.Later().Take(slot + 1).Sum(), travelHours);
        double span = Math.Max(to - from, Tolerance);
        var shares = new double[storedSlots];
        double edge = 0;
        double covered = 0;
        foreach (var (k, hours) in stored.Later().Take(storedSlots).Index())
        {
            edge += hours;
            double reached = k == storedSlots - 1 ? 1 : Math.Clamp((edge - from) / span, 0, 1);
            shares[k] = reached - covered;
            covered = reached;
        }
        return shares;
    }

    /// <summary>The policy's earlier slot in which one of the study's began; null if that is none of its first few.</summary>
    public int? EarlierSlot(int stepsBack, int storedSlots)
    {
        double began = own.Earlier().Take(stepsBack + 1).Sum();
        double edge = 0;
        foreach (var (k, hours) in stored.Earlier().Take(storedSlots).Index())
        {
            edge += hours;
            if (began <= edge + Tolerance)
                return k;
        }
        return null;
    }
}

/// <summary>The lengths of the slots around the end of a stage. Beyond a horizon, the cycle repeats, or else the nearest stage.</summary>
internal sealed record SlotCalendar(double[] StageEnds, double[] SlotHours, int Stage, bool IsCyclic)
{
    /// <summary>Gives the slots of a stage in which they differ in length, and null for any other.</summary>
    public Func<int, double[]?> UnevenSlots { get; init; } = _ => null;

    public IEnumerable<double> Later() => Walk(Stage + 1, direction: 1);

    /// <summary>The latest first.</summary>
    public IEnumerable<double> Earlier() => Walk(Stage, direction: -1);

    private IEnumerable<double> Walk(int first, int direction)
    {
        int stages = StageEnds.Length;
        for (int position = first; ; position += direction)
        {
            int t = IsCyclic ? (position % stages + stages) % stages : Math.Clamp(position, 0, stages - 1);
            double hours = StageEnds[t] - (t == 0 ? 0 : StageEnds[t - 1]);
            double[]? uneven = UnevenSlots(t);
            double slots = uneven?.Length ?? Math.Max(1, Math.Round(hours / SlotHours[t]));
            for (int k = 0; k < slots; k++)
                yield return uneven?[direction > 0 ? k : ^(k + 1)] ?? SlotHours[t];
        }
    }
}
