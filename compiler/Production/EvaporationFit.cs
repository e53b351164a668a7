using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Sampling;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production;

/// <summary>
/// A plant's evaporation in m3/s as a line in its mean storage: the tangent at the initial storage. That overstates the loss of an
/// almost empty lake, so a lake that the tangent alone would drain takes the chord down to its lowest storage instead.
/// </summary>
internal sealed class EvaporationFit
{
    private const int ErrorSamples = 8;

    /// <summary>The tangent is a central difference, over this share of the range of storage to each side.</summary>
    private const double TangentStep = 1e-5;

    private readonly StudyContext context;
    private readonly Entity plant;
    private readonly PlantPhysics physics;
    private readonly Window limits;
    private readonly double initial;

    /// <summary>By stage, in m3/s for each km2.</summary>
    private readonly double[] rates;

    public EvaporationFit(StudyContext context, Entity plant)
    {
        this.context = context;
        this.plant = plant;
        physics = new PlantPhysics(plant);
        limits = PlantPhysics.StorageLimits(plant);
        initial = OperatingRanges.InitialStorage(plant);
        Data rate = Service.During(plant, plant.Get("evaporation") as Data ?? Quantity.Zero);
        rates = context.ForEachStage(t => Sampler.StageMean(rate, t) * ModelUnits.Surface.Scale);
        if (!plant.Has("evaporation"))
        {
            Lines = new Chord[rates.Length];
            return;
        }

        double step = TangentStep * (limits.High - limits.Low);
        Lines = WithSlopeBetween(Math.Max(limits.Low, initial - step), Math.Min(limits.High, initial + step));
        IsChord = DependsOnStorage && initial > limits.Low && RunsDry();
        if (IsChord)
            Lines = WithSlopeBetween(limits.Low, initial);
    }

    /// <summary>By stage.</summary>
    public Chord[] Lines { get; }

    public bool IsChord { get; }

    public bool DependsOnStorage => Array.Exists(Lines, line => line.PerStorage != 0);

    /// <summary>The largest error over some storages of each stage, as a share of the largest exact loss.</summary>
    public double Error(Window[] storages)
    {
        double largestLoss = 0;
        double largestError = 0;
        foreach (var (t, window) in storages.Index())
        {
            foreach (double storage in window.Edges(ErrorSamples))
            {
                double exact = rates[t] * physics.Surface(t, storage);
                largestLoss = Math.Max(largestLoss, Math.Abs(exact));
                largestError = Math.Max(largestError, Math.Abs(Lines[t].At(storage) - exact));
            }
        }
        return largestLoss > 0 ? largestError / largestLoss : 0;
    }

    /// <summary>The lines through the initial storage, with the slope between two storages.</summary>
    private Chord[] WithSlopeBetween(double left, double right)
    {
        Chord InStage(int t)
        {
            double slope = right > left ? (physics.Surface(t, right) - physics.Surface(t, left)) / (right - left) : 0;
            return new Chord(rates[t] * (physics.Surface(t, initial) - slope * initial), rates[t] * slope);
        }

        return context.ForEachStage(InStage);
    }

    /// <summary>Whether the lines take the storage below its minimum in the driest outcomes, with nothing released.</summary>
    private bool RunsDry()
    {
        if (context.Case.Rivers.HasUpstream(plant) || context.Lagged(plant) is not null)
            return false;
        Data driest = RandomData.Envelope(context.Drawn(plant, DataKeys.Inflow), upper: false);
        double[] inflows = context.BySteps(driest, ModelUnits.Flow);
        Horizon horizon = context.Horizon;
        double storage = initial;
        foreach (var (t, line) in Lines.Index())
        {
            double stageHours = horizon.Timeline.Hours(t);
            double volumePerFlow = ModelUnits.PerHour(ModelUnits.Flow) * stageHours;
            double inflow = horizon.StepHours[t].Select((hours, k) => hours * inflows[horizon.FirstStep[t] + k]).Sum() / stageHours;

            // The water balance, with the loss at the mean storage, solved for the change in storage.
            double change = volumePerFlow * (inflow - line.At(storage)) / (1 + volumePerFlow * line.PerStorage / 2);
            storage = Math.Min(limits.High, storage + change);
            if (storage < limits.Low)
                return true;
        }
        return false;
    }
}
