using HydroDsl.Compiler.Production.Fitting;
using HydroDsl.Compiler.Sampling;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production;

/// <summary>A line in storage: a limit on power in MW, or a flow of evaporation in m3/s.</summary>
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
internal static class DeliverablePower
{
    private const int MaxChords = 4;
    private const int FlowSamples = 8;
    private const int StorageSamples = 8;

    /// <summary>More chords are used until the largest error is below this share of the output.</summary>
    private const double Tolerance = 0.005;

    /// <summary>By step of the horizon, each with the same number of chords.</summary>
    /// <param name="ranges">The plant's, by stage.</param>
    /// <param name="maxFlow">The most that the plant may turbine; null if only its power is limited.</param>
    public static FullOutput[] BySteps(StudyContext context, OperatingRange[] ranges, Data? maxFlow)
    {
        double[]? flows = maxFlow is null ? null : context.BySteps(RandomData.Envelope(maxFlow, upper: true), ModelUnits.Flow);
        double FlowIn(int t, int step) => Math.Min(ranges[t].MaxFlow, flows?[step] ?? double.PositiveInfinity);
        (int Stage, double Flow)[] steps = [.. context.StageOfEachStep().Select((t, step) => (t, FlowIn(t, step)))];

        for (int chords = 1; ; chords *= 2)
        {
            // The steps of a stage that have the same flow share a fit.
            var fits = steps.Distinct().ToDictionary(step => step, step => Fit(ranges[step.Stage], step.Flow, chords));
            if (chords == MaxChords || fits.All(fit => IsClose(fit.Value, ranges[fit.Key.Stage])))
                return Array.ConvertAll(steps, step => fits[step]);
        }
    }

    private static FullOutput Fit(OperatingRange range, double flow, int chords)
    {
        double[] edges = range.Storage.Edges(chords);
        Chord ChordOfCell(int k)
        {
            if (edges is [var only])
                return new Chord(BestPower(range, only, flow), 0);
            double left = BestPower(range, edges[k], flow);
            double right = BestPower(range, edges[k + 1], flow);
            double slope = (right - left) / (edges[k + 1] - edges[k]);
            return new Chord(left - slope * edges[k], slope);
        }

        return new FullOutput([.. Enumerable.Range(0, chords).Select(ChordOfCell)], flow, PerFloodFlow(range, flow), range.Storage);
    }

    /// <summary>The secant from no spill to the wettest natural outflow, at the middle storage. It is never positive.</summary>
    private static double PerFloodFlow(OperatingRange range, double flow)
    {
        double flood = range.Natural.Max();
        if (flood <= flow)
            return 0;
        double change = BestPower(range, range.Storage.Middle, flow, outflow: flood) - BestPower(range, range.Storage.Middle, flow);
        return Math.Min(0, change / (flood - flow));
    }

    private static bool IsClose(FullOutput fit, OperatingRange range)
    {
        double ErrorAt(double storage) => Math.Abs(fit.At(storage) - BestPower(range, storage, fit.Flow));
        return range.Storage.Edges(StorageSamples).All(storage => ErrorAt(storage) <= Tolerance * fit.Highest);
    }

    /// <summary>Losses may make the best flow less than the maximum.</summary>
    /// <param name="outflow">What must leave the plant. What it does not turbine of that, it spills.</param>
    private static double BestPower(OperatingRange range, double storage, double maxFlow, double outflow = 0)
    {
        double[] flows = new Window(0, maxFlow).Edges(FlowSamples);
        return flows.Max(turbine => range.UnlimitedPower(storage, turbine, spill: Math.Max(0, outflow - turbine)));
    }
}
