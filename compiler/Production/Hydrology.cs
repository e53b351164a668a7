using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Sampling;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Production;

/// <summary>What a study's data says of the rivers before anything is decided. Flows are in m3/s, by stage and then by draw.</summary>
internal sealed class Hydrology(StudyContext context)
{
    private readonly Dictionary<Entity, Flows> known = [];
    private readonly Dictionary<Entity, bool> isNatural = [];

    private Rivers Rivers => context.Case.Rivers;

    /// <summary>The plant's own inflow, less its evaporation and the withdrawal that is asked of it.</summary>
    public double[][] Gain(Entity plant) => FlowsOf(plant).Gain;

    /// <summary>Its outflow if nothing were stored, here or upstream.</summary>
    public double[][] Natural(Entity plant) => FlowsOf(plant).Natural;

    /// <summary>For each stage, the inflows here and upstream, each in its wettest draw and step.</summary>
    public double[] Wettest(Entity plant) => FlowsOf(plant).Wettest;

    /// <summary>The most that it and the plants upstream can store, in hm3.</summary>
    public double Stored(Entity plant) => FlowsOf(plant).Stored;

    /// <summary>Whether the natural outflow is what it sends down its cascade in every step, whatever is decided.</summary>
    public bool IsNatural(Entity plant)
    {
        if (isNatural.TryGetValue(plant, out bool answer))
            return answer;
        isNatural[plant] = WhyNotPassive(plant) is null && !Rivers.SpillsAside(plant) && Rivers.Above(plant).All(ArrivesAsData);
        return isNatural[plant];
    }

    /// <summary>Whether its outflow is data, and reaches the plant below at once.</summary>
    public bool ArrivesAsData(Entity plant) => IsNatural(plant) && Rivers.Below(plant) is { Hours: 0 };

    /// <summary>Why its outflow is not just what its cascade brings plus data; null if it is.</summary>
    public string? WhyNotPassive(Entity plant)
    {
        bool SendsAside(Entity other) =>
            (other.Reference(LinkNames.SpillTo) == plant && Rivers.SpillsAside(other)) || other.Reference(LinkNames.DivertTo) == plant;

        if (Reservoirs.HasStorage(plant))
            return "it has storage";
        if (!Reservoirs.BalancesEveryStep(plant, context.Study))
            return "its water balances once per stage";
        if (context.Lagged(plant) is not null)
            return "its inflow depends on earlier inflows";
        if (plant.IsBounded(ResultColumns.Diversion))
            return "it diverts water";
        if (Rivers.IsPumpedFrom(plant) || Rivers.IsPumpedTo(plant))
            return "a pump moves its water";
        if (Rivers.Above(plant).FirstOrDefault(SendsAside) is { } side)
            return $"it takes spill or a diversion from {side.Name}";
        if (plant.IsBounded(ResultColumns.Withdrawal) && Demand.Of(plant) is null)
            return "its withdrawal is a decision";
        return new LocalInflow(context, plant).VariesWithinStage ? "its inflow or withdrawal differs within a stage" : null;
    }

    private Flows FlowsOf(Entity plant)
    {
        if (known.TryGetValue(plant, out Flows? flows))
            return flows;
        known[plant] = Accumulate(plant);
        return known[plant];
    }

    /// <summary>Adds what comes from upstream to the plant's own flows.</summary>
    private Flows Accumulate(Entity plant)
    {
        var (gain, wettest) = new LocalInflow(context, plant).Compute();
        double[][] outflow = Array.ConvertAll(gain, draws => draws.ToArray());
        var (low, high) = PlantPhysics.StorageLimits(plant);
        double stored = high > low ? high - low : high;
        foreach (Entity other in Rivers.Above(plant))
        {
            Flows above = FlowsOf(other);
            stored += above.Stored;
            AddTo(wettest, above.Wettest);

            // What only spills or diverts to it sends it nothing by nature.
            if (Rivers.Below(other)?.To != plant)
                continue;
            for (int t = 0; t < outflow.Length; t++)
                AddTo(outflow[t], above.Natural[t]);
        }
        double[][] natural = Array.ConvertAll(outflow, draws => Array.ConvertAll(draws, flow => Math.Max(0, flow)));
        return new Flows(gain, natural, wettest, stored);
    }

    private static void AddTo(double[] totals, double[] amounts)
    {
        for (int i = 0; i < totals.Length; i++)
            totals[i] += amounts[i];
    }

    private sealed record Flows(double[][] Gain, double[][] Natural, double[] Wettest, double Stored);
}
