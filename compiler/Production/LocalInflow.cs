using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Sampling;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Production;

/// <summary>The water that one plant gains from its own catchment, in m3/s.</summary>
internal sealed class LocalInflow(StudyContext context, Entity plant)
{
    private readonly Datum inflow = context.SampleAttribute(plant, DataKeys.Inflow, ModelUnits.Flow, perStep: true);
    private readonly Profile withdrawal = context.Sample(Demand.Of(plant)?.Lower ?? Quantity.Zero, ModelUnits.Flow, perStep: true).Base;

    public bool VariesWithinStage => inflow.Profiles.Append(withdrawal).Any(profile => profile.Grain == Grain.Step);

    /// <summary>By stage: the inflow less evaporation and withdrawal in each draw, and the inflow of the wettest draw and step.</summary>
    public (double[][] Gain, double[] Wettest) Compute()
    {
        var (gain, wettest) = FromOwnData();

        // An autoregressive inflow may also follow those of other plants.
        foreach (VariableTerm term in context.Lagged(plant)?.Terms ?? [])
        {
            var source = new LocalInflow(context, term.Entity).Compute();
            double factor = term.Coefficient.Highest;
            for (int t = 0; t < gain.Length; t++)
            {
                gain[t] = [.. gain[t].Zip(source.Gain[t], (own, other) => own + factor * other)];
                wettest[t] += Math.Max(0, factor) * source.Wettest[t];
            }
        }
        return (gain, wettest);
    }

    private static (double Mean, double Max) OverStage(Profile profile, StageData stage, int t)
    {
        if (profile.Grain != Grain.Step)
            return (profile.At(t, 0), profile.At(t, 0));
        double[] values = [.. stage.StepHours.Select((_, k) => profile.At(t, stage.FirstStep + k))];
        double mean = values.Zip(stage.StepHours, (value, hours) => value * hours).Sum() / stage.StepHours.Sum();
        return (mean, values.Max());
    }

    /// <summary>An autoregressive inflow's draws follow the path of its means, and its wettest follows the path of its wettest.</summary>
    private (double[][] Gain, double[] Wettest) FromOwnData()
    {
        StageData[] stages = context.Outline.Stages;
        Chord[] evaporation = new EvaporationFit(context, plant).Lines;
        double middleStorage = PlantPhysics.StorageLimits(plant).Middle;
        double[] recent = [.. context.Lagged(plant)?.Recent.Select(flow => flow.Number) ?? []];
        Datum[] weights = [.. Enumerable.Range(1, recent.Length).Select(lag => context.SampleLagWeight(plant, lag))];
        List<double> meanPath = [.. recent.Reverse()];
        List<double> wettestPath = [.. meanPath];

        var gain = new double[stages.Length][];
        var wettest = new double[stages.Length];
        foreach (var (t, stage) in stages.Index())
        {
            double loss = OverStage(withdrawal, stage, t).Mean + evaporation[t].Constant + evaporation[t].PerStorage * middleStorage;
            gain[t] = new double[stage.Draws.Length];
            foreach (var (draw, outcome) in stage.Draws.Index())
            {
                var (mean, max) = OverStage(inflow.In(outcome), stage, t);
                for (int lag = 1; lag <= weights.Length; lag++)
                {
                    double weight = weights[lag - 1].In(outcome).At(t, 0);
                    mean += weight * meanPath[^lag];
                    max += weight * wettestPath[^lag];
                }
                gain[t][draw] = mean - loss;
                wettest[t] = Math.Max(wettest[t], max);
            }
            meanPath.Add(gain[t].Average() + loss);
            wettestPath.Add(wettest[t]);

            // A negative loss, such as rain on the lake, adds to a flood.
            wettest[t] -= Math.Min(0, loss);
        }
        return (gain, wettest);
    }
}
