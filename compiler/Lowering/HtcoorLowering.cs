using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>What an htcoor study changes before the usual lowering, and the data that it adds after it.</summary>
internal static class HtcoorLowering
{
    private const int DefaultQuantiles = 5;

    /// <summary>Losses may make the best flow less than the maximum, so a plant's capacity is sought among this many flows.</summary>
    private const int FlowSamples = 16;

    /// <summary>The case with each stage as one step, and with quantiles for scenarios. For another study it is the case itself.</summary>
    public static CheckedCase Prepare(CheckedCase @case, Entity study)
    {
        if (study.Method != StudyMethod.Htcoor)
            return @case;
        @case = @case with { Horizon = @case.Horizon.AsIntervals() };
        if (study.Reference("scenarios") is not { Variant: not "quantiles" } scenarios)
            return @case;
        int count = (int?)study.Number("quantiles") ?? DefaultQuantiles;
        ScenarioSet quantiles = Quantiles.From(scenarios, @case.Scenarios[scenarios], count, @case.Horizon);
        return @case with { Scenarios = new() { [scenarios] = quantiles } };
    }

    /// <summary>Each stage's load duration curve and hydro capacity; null for another study.</summary>
    public static HtcoorData? Intervals(LoweringContext context)
    {
        if (!context.IsHtcoor)
            return null;
        const string Reason = "the load keeps its duration curve, and all other data is its mean over the stage";
        context.Explain(context.Study.Name, "steps", "one for each stage", Reason);

        IEnumerable<Entity> plants = context.Case.OfKind(Kinds.Hydro).Concat(context.Case.OfKind(Kinds.EnergyReservoir));
        double[][] byPlant = [.. plants.Select(plant => Capacities(context, plant))];
        double[] capacities = context.ForEachStage(t => byPlant.Sum(plant => plant[t]));
        Data load = context.SystemLoad(outcome: null);
        if (load is Series series)
            return new HtcoorData([.. DurationCurves(context, series, capacities)]);

        double constant = ModelUnits.Power.Express(load.Lowest);
        return new HtcoorData(context.ForEachStage(t => new IntervalData([context.Horizon.Timeline.Hours(t)], [constant], capacities[t])));
    }

    private static IEnumerable<IntervalData> DurationCurves(LoweringContext context, Series load, double[] capacities)
    {
        double[] edges = load.Timeline.SlicesOf(load.Level).Edges;
        double Power(int index) => ModelUnits.Power.Express(load.Values[index]);
        double Hours(int index)
        {
            int slice = index / load.Blocks;
            return (edges[slice + 1] - edges[slice]) * context.Horizon.BlockShare(load, index);
        }

        ILookup<int, int> byStage = Enumerable.Range(0, load.Values.Length).ToLookup(index => load.StageOf(index));
        return capacities.Select((capacity, t) => new IntervalData([.. byStage[t].Select(Hours)], [.. byStage[t].Select(Power)], capacity));
    }

    /// <summary>By stage, the most that a plant can give: with its reservoir full, and the one below empty.</summary>
    private static double[] Capacities(LoweringContext context, Entity plant)
    {
        OperatingRanges ranges = context.Forms.Ranges;
        Profile? turbineLimit = plant.Kind == Kinds.Hydro ? ranges.Limit(plant, ResultColumns.Turbine) : null;
        Profile? powerLimit = ranges.Limit(plant, ResultColumns.Power);
        var physics = new PlantPhysics(plant);

        // Each stage is one step, so both have the number t.
        double Capacity(int t)
        {
            double maxPower = powerLimit?.At(t, t) ?? double.PositiveInfinity;
            if (turbineLimit is null)
                return maxPower;
            double maxFlow = turbineLimit.At(t, t);
            if (plant.Get(DataKeys.Productivity) is Data productivity)
            {
                double mean = Sampler.StageMean(context.Horizon.Merge(productivity), t);
                return Math.Min(maxPower, maxFlow * mean / ModelUnits.Productivity.Scale);
            }

            var function = physics.At(t, maxFlow, maxPower);
            double full = PlantPhysics.StorageLimits(plant).High;
            double below = plant.Get("tailrace") is ReservoirLevel level ? PlantPhysics.StorageLimits(level.Plant).Low : 0;
            return Enumerable.Range(1, FlowSamples).Max(k => function.Power(full, maxFlow * k / FlowSamples, spill: 0, below));
        }

        return context.ForEachStage(Capacity);
    }
}
