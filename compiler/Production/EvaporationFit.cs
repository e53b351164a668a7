using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production;

/// <summary>
/// A plant's evaporation in m3/s as a line in its mean storage: the tangent at the initial storage. That overstates the loss of an
/// almost empty lake, so a lake that the tangent alone would drain takes the chord down to its lowest storage instead.
/// </summary>
internal sealed class EvaporationFit
{
    private const int Samples = 8;

    private readonly LoweringContext context;
    private readonly Entity plant;
    private readonly PlantPhysics physics;
    private readonly Window limits;
    private readonly double initial;

    /// <summary>By stage, in m3/s for each km2.</summary>
    private readonly double[] rates;

    public EvaporationFit(LoweringContext context, Entity plant)
    {
        this.context = context;
        this.plant = plant;
        physics = new PlantPhysics(plant);
        limits = PlantPhysics.StorageLimits(plant);
        initial = ExactForm.InitialStorage(plant);
        Data rate = Service.During(plant, plant.Get("evaporation") as Data ?? Quantity.Zero);
        rates = [.. Enumerable.Range(0, context.Case.Horizon.Stages).Select(t => Sampler.StageMean(rate, t) * ModelUnits.Surface.Scale)];
        if (!plant.Has("evaporation"))
        {
            Lines = new Chord[rates.Length];
            return;
        }

        double reach = 1e-5 * (limits.High - limits.Low);
        Lines = Through(Math.Max(limits.Low, initial - reach), Math.Min(limits.High, initial + reach));
        IsChord = Array.Exists(Lines, line => line.PerStorage != 0) && initial > limits.Low && RunsDry();
        if (IsChord)
            Lines = Through(limits.Low, initial);
    }

    /// <summary>By stage.</summary>
    public Chord[] Lines { get; }

    public bool IsChord { get; }

    /// <summary>The largest error over some storages of each stage, as a share of the largest exact loss.</summary>
    public double Error(Window[] storages)
    {
        var points = storages.SelectMany((window, t) => window.Edges(Samples).Select(v => (Exact: Exact(t, v), Line: Lines[t].At(v)))).ToArray();
        double largest = points.Max(point => Math.Abs(point.Exact));
        return largest > 0 ? points.Max(point => Math.Abs(point.Line - point.Exact)) / largest : 0;
    }

    private double Exact(int stage, double storage) => rates[stage] * physics.Surface(stage, storage);

    /// <summary>The lines through the initial storage, with the slope between two storages.</summary>
    private Chord[] Through(double left, double right) =>
    [
        .. rates.Select((rate, t) =>
        {
            double slope = right > left ? (physics.Surface(t, right) - physics.Surface(t, left)) / (right - left) : 0;
            return new Chord(rate * (physics.Surface(t, initial) - slope * initial), rate * slope);
        }),
    ];

    /// <summary>Whether the lines take the storage below its minimum in the driest outcomes, with nothing released.</summary>
    private bool RunsDry()
    {
        if (context.Case.Rivers.HasUpstream(plant) || context.Lagged(plant) is not null)
            return false;
        Data driest = RandomData.Envelope(context.Drawn(plant, "inflow"), upper: false);
        double[] inflows = context.BySteps(driest, ModelUnits.Flow);
        Horizon horizon = context.Case.Horizon;
        double storage = initial;
        foreach (var (t, line) in Lines.Index())
        {
            double perFlow = ModelUnits.PerHour(ModelUnits.Flow) * horizon.Timeline.Hours(t);
            double inflow = horizon.StepHours[t].Select((hours, k) => hours * inflows[horizon.FirstStep[t] + k]).Sum() / horizon.Timeline.Hours(t);
            double change = perFlow * (inflow - line.At(storage)) / (1 + perFlow * line.PerStorage / 2);
            storage = Math.Min(limits.High, storage + change);
            if (storage < limits.Low)
                return true;
        }
        return false;
    }
}
