using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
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

    /// <summary>The case with each stage as one step, and with quantiles for the study's scenarios. For another study it is the case itself.</summary>
    public static CheckedCase Prepare(CheckedCase @case, Entity study)
    {
        if (study.Variant != "htcoor")
            return @case;
        @case = @case with { Horizon = @case.Horizon.AsIntervals() };
        return study.Reference("scenarios") is { Variant: not "quantiles" } named
            ? @case with { Scenarios = new() { [named] = Quantiles.From(named, @case.Scenarios[named], (int?)study.Number("quantiles") ?? DefaultQuantiles, @case.Horizon) } }
            : @case;
    }

    public static HtcoorData? Data(LoweringContext context)
    {
        if (context.Study.Variant != "htcoor")
            return null;
        Horizon horizon = context.Case.Horizon;
        Data load = context.SystemLoad(null);
        context.Explain(context.Study.Name, "steps", "one for each stage", "the load keeps its duration curve, and all other data is its mean over the stage");
        double[][] capacities = [.. context.Case.OfKind(Kinds.Hydro).Concat(context.Case.OfKind(Kinds.EnergyReservoir)).Select(plant => Capacity(context, plant))];
        ILookup<int, int> places = Enumerable.Range(0, (load as Series)?.Values.Length ?? 0).ToLookup(index => ((Series)load).StageOf(index));
        return new HtcoorData([.. Enumerable.Range(0, horizon.Stages).Select(t =>
        {
            double capacity = capacities.Sum(plant => plant[t]);
            if (load is not Series series)
                return new IntervalData([horizon.Timeline.Hours(t)], [ModelUnits.Power.Express(load.Lowest)], capacity);
            double[] edges = series.Timeline.SlicesOf(series.Level).Edges;
            double Hours(int index) => (edges[index / series.Blocks + 1] - edges[index / series.Blocks]) * horizon.BlockShare(series, index);
            return new IntervalData([.. places[t].Select(Hours)], [.. places[t].Select(index => ModelUnits.Power.Express(series.Values[index]))], capacity);
        })]);
    }

    /// <summary>By stage, the most that a plant can give: with its reservoir full, and the one below empty.</summary>
    private static double[] Capacity(LoweringContext context, Entity plant)
    {
        Profile? turbine = plant.Kind == Kinds.Hydro ? context.Forms.Ranges.Limit(plant, "turbine") : null, power = context.Forms.Ranges.Limit(plant, "power");
        var physics = new PlantPhysics(plant);
        return [.. Enumerable.Range(0, context.Case.Horizon.Stages).Select(t =>
        {
            double most = power?.At(t, t) ?? double.PositiveInfinity;
            if (turbine is null)
                return most;
            if (plant.Get("productivity") is Data productivity)
                return Math.Min(most, turbine.At(t, t) * Sampler.StageMean(context.Case.Horizon.Merge(productivity), t) / ModelUnits.Productivity.Scale);
            var function = physics.At(t, turbine.At(t, t), most);
            double below = plant.Get("tailrace") is ReservoirLevel level ? PlantPhysics.StorageLimits(level.Plant).Low : 0;
            return Enumerable.Range(1, 16).Max(k => function.Power(PlantPhysics.StorageLimits(plant).High, turbine.At(t, t) * k / 16, 0, below));
        })];
    }
}
