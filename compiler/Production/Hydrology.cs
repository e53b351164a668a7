using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Production;

/// <summary>What a study's data says of the rivers before anything is decided. Flows are in m3/s, by stage and then by draw.</summary>
internal sealed class Hydrology(LoweringContext context)
{
    private readonly Dictionary<Entity, Flows> known = [];
    private readonly Dictionary<Entity, bool> natural = [];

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
    public bool IsNatural(Entity plant) => natural.TryGetValue(plant, out bool answer) ? answer
        : natural[plant] = WhyNotPassive(plant) is null && !Rivers.SpillsAside(plant) && Rivers.Above(plant).All(ArrivesAsData);

    public bool ArrivesAsData(Entity plant) => IsNatural(plant) && Rivers.Below(plant) is { Hours: 0 };

    /// <summary>Why its outflow is not just what its cascade brings plus data; null if it is.</summary>
    public string? WhyNotPassive(Entity plant) =>
        Reservoirs.HasStorage(plant) ? "it has storage"
        : !Reservoirs.BalancesEveryStep(plant, context.Study) ? "its water balances once per stage"
        : context.Lagged(plant) is not null ? "its inflow depends on earlier inflows"
        : plant.IsBounded("diversion") ? "it diverts water"
        : Rivers.IsPumpedFrom(plant) || Rivers.IsPumpedTo(plant) ? "a pump moves its water"
        : Rivers.Above(plant).FirstOrDefault(other => (other.Reference("spill_to") == plant && Rivers.SpillsAside(other)) || other.Reference("divert_to") == plant) is { } side ? $"it takes spill or a diversion from {side.Name}"
        : plant.IsBounded("withdrawal") && Demand.Of(plant) is null ? "its withdrawal is a decision"
        : Inflow(plant).Profiles.Append(Withdrawal(plant)).Any(profile => profile.Grain == Grain.Step) ? "its inflow or withdrawal differs within a stage"
        : null;

    private static (double Mean, double Most) Over(Profile profile, StageData stage, int t)
    {
        if (profile.Grain != Grain.Step)
            return (profile.At(t, 0), profile.At(t, 0));
        double[] values = [.. stage.StepHours.Select((_, k) => profile.At(t, stage.FirstStep + k))];
        return (values.Zip(stage.StepHours, (value, hours) => value * hours).Sum() / stage.StepHours.Sum(), values.Max());
    }

    private Datum Inflow(Entity plant) => context.Sample(plant.Get("inflow") as Data ?? Quantity.Zero, ModelUnits.Flow, perStep: true, new Slot(plant, "inflow"));

    private Profile Withdrawal(Entity plant) => context.Sample(Demand.Of(plant)?.Lower ?? Quantity.Zero, ModelUnits.Flow, perStep: true, null).Base;

    private Flows FlowsOf(Entity plant)
    {
        if (known.TryGetValue(plant, out Flows? flows))
            return flows;
        var (gain, wettest) = Local(plant);
        double[][] outflow = Array.ConvertAll(gain, draws => draws.ToArray());
        double stored = PlantPhysics.StorageLimits(plant) is var (low, high) && high > low ? high - low : high;
        foreach (Entity other in Rivers.Above(plant))
        {
            Flows above = FlowsOf(other);
            stored += above.Stored;
            for (int t = 0; t < gain.Length; t++)
            {
                wettest[t] += above.Wettest[t];
                for (int draw = 0; draw < gain[t].Length && Rivers.Below(other)?.To == plant; draw++)
                    outflow[t][draw] += above.Natural[t][draw];
            }
        }
        return known[plant] = new Flows(gain, Array.ConvertAll(outflow, draws => Array.ConvertAll(draws, flow => Math.Max(0, flow))), wettest, stored);
    }

    /// <summary>An autoregressive inflow's draws follow its mean path, and its wettest follows the wettest.</summary>
    private (double[][] Gain, double[] Wettest) Local(Entity plant)
    {
        StageData[] stages = context.Outline.Stages;
        var (inflow, withdrawal, evaporation) = (Inflow(plant), Withdrawal(plant), new EvaporationFit(context, plant).Lines);
        double[] recent = [.. context.Lagged(plant)?.Recent.Select(flow => flow.Number) ?? []];
        Datum[] weights = [.. recent.Select((_, k) => context.Sample(Quantity.Zero, ModelUnits.Plain, perStep: false, new Slot(plant, LaggedInflow.WeightOf(k + 1))))];
        List<double> means = [.. recent.Reverse()], highs = [.. means];
        var (gain, wettest) = (new double[stages.Length][], new double[stages.Length]);
        foreach (var (t, stage) in stages.Index())
        {
            double loss = Over(withdrawal, stage, t).Mean + evaporation[t].Constant + evaporation[t].PerStorage * PlantPhysics.StorageLimits(plant).Middle;
            gain[t] = new double[stage.Draws.Length];
            foreach (var (draw, outcome) in stage.Draws.Index())
            {
                var (mean, most) = Over(inflow.In(outcome), stage, t);
                for (int k = 0; k < weights.Length; k++)
                    (mean, most) = (mean + weights[k].In(outcome).At(t, 0) * means[^(k + 1)], most + weights[k].In(outcome).At(t, 0) * highs[^(k + 1)]);
                (gain[t][draw], wettest[t]) = (mean - loss, Math.Max(wettest[t], most));
            }
            means.Add(gain[t].Average() + loss);
            highs.Add(wettest[t]);
            wettest[t] -= Math.Min(0, loss);
        }
        foreach (VariableTerm term in context.Lagged(plant)?.Terms ?? [])
        {
            var source = Local(term.Entity);
            for (int t = 0; t < gain.Length; t++)
            {
                gain[t] = [.. gain[t].Zip(source.Gain[t], (own, other) => own + term.Coefficient.Highest * other)];
                wettest[t] += Math.Max(0, term.Coefficient.Highest) * source.Wettest[t];
            }
        }
        return (gain, wettest);
    }

    private sealed record Flows(double[][] Gain, double[][] Natural, double[] Wettest, double Stored);
}
