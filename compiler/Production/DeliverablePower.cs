using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering;
using HydroDsl.Compiler.Production.Fitting;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production;

/// <summary>A limit on power in MW, linear in storage.</summary>
internal readonly record struct Chord(double Constant, double PerStorage)
{
    public double At(double storage) => Constant + PerStorage * storage;
}

/// <summary>What a plant whose power follows its head can give with its turbines wide open, in one step.</summary>
/// <param name="Chords">The least of them is that power.</param>
/// <param name="Flow">The flow that it then turbines.</param>
/// <param name="PerFloodFlow">What each m3/s of outflow beyond that changes the power by, through the tailrace.</param>
internal sealed record FullOutput(Chord[] Chords, double Flow, double PerFloodFlow, Window Storage)
{
    public double Lowest => Math.Min(At(Storage.Low), At(Storage.High));

    public double Highest => Storage.Edges(Chords.Length).Max(At);

    public double At(double storage) => Chords.Min(chord => chord.At(storage));
}

/// <summary>Fits the <see cref="FullOutput"/> of a plant over the storages that it can reach.</summary>
internal sealed class DeliverablePower(LoweringContext context, Entity plant)
{
    private const int MostChords = 4;
    private const int FlowSamples = 8;
    private const int StorageSamples = 8;

    /// <summary>More chords are used until the largest error is below this share of the output.</summary>
    private const double Tolerance = 0.005;

    /// <summary>By step of the horizon, each with the same number of chords.</summary>
    /// <param name="maxFlow">The most that the plant may turbine; null if only its power is limited.</param>
    public FullOutput[] BySteps(Data? maxFlow)
    {
        OperatingRange[] ranges = context.Forms.Ranges.Of(plant);
        double[]? flows = maxFlow is null ? null : context.BySteps(RandomData.Envelope(maxFlow, upper: true), ModelUnits.Flow);
        (int Stage, double Flow)[] steps =
        [
            .. context.Case.Horizon.StepHours
                .SelectMany((hours, t) => hours.Select(_ => t))
                .Select((t, step) => (t, Math.Min(ranges[t].MaxFlow, flows?[step] ?? double.PositiveInfinity))),
        ];

        for (int chords = 1; ; chords *= 2)
        {
            var fits = steps.Distinct().ToDictionary(step => step, step => Fit(ranges[step.Stage], step.Flow, chords));
            if (chords == MostChords || fits.All(fit => IsClose(fit.Value, ranges[fit.Key.Stage])))
                return Array.ConvertAll(steps, step => fits[step]);
        }
    }

    private static FullOutput Fit(OperatingRange range, double flow, int chords)
    {
        double[] edges = range.Storage.Edges(chords);
        Chord Between(int k)
        {
            double left = Exact(range, edges[Math.Min(k, edges.Length - 1)], flow);
            if (edges.Length == 1)
                return new Chord(left, 0);
            double slope = (Exact(range, edges[k + 1], flow) - left) / (edges[k + 1] - edges[k]);
            return new Chord(left - slope * edges[k], slope);
        }

        double flood = range.Natural.Max();
        double middle = range.Storage.Middle;
        double perFloodFlow = flood > flow ? (Exact(range, middle, flow, flood) - Exact(range, middle, flow)) / (flood - flow) : 0;
        return new FullOutput([.. Enumerable.Range(0, chords).Select(Between)], flow, Math.Min(0, perFloodFlow), range.Storage);
    }

    private static bool IsClose(FullOutput fit, OperatingRange range) => range.Storage.Edges(StorageSamples)
        .All(storage => Math.Abs(fit.At(storage) - Exact(range, storage, fit.Flow)) <= Tolerance * fit.Highest);

    /// <summary>Losses may make the best flow less than the most.</summary>
    private static double Exact(OperatingRange range, double storage, double flow, double outflow = 0) => new Window(0, flow)
        .Edges(FlowSamples)
        .Max(turbine => range.Function.Unlimited(storage, turbine, Math.Max(0, outflow - turbine), range.Below.Middle));
}
