using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Production.Fitting;
using HydroDsl.Compiler.Sampling;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production;

/// <summary>Where each plant can operate in each stage. The narrower that is, the better a concave function fits.</summary>
internal sealed class OperatingRanges(StudyContext context, Hydrology hydrology)
{
    /// <summary>A flood includes all the storage upstream, let go in a stage but no faster than in a month.</summary>
    private const double MinEmptyingHours = 730;

    private static readonly double Hm3PerHour = ModelUnits.PerHour(ModelUnits.Flow);

    private readonly Drawdown drawdown = new(context, hydrology);
    private readonly Dictionary<Entity, OperatingRange[]> known = [];

    private Horizon Horizon => context.Horizon;

    private Rivers Rivers => context.Case.Rivers;

    /// <summary>In hm3; zero for a plant without storage.</summary>
    public static double InitialStorage(Entity plant) => ModelUnits.Volume.Express(Reservoirs.Initial(plant)?.Number ?? 0);

    /// <summary>By stage.</summary>
    public OperatingRange[] Of(Entity plant)
    {
        if (known.TryGetValue(plant, out OperatingRange[]? ranges))
            return ranges;
        known[plant] = Find(plant);
        return known[plant];
    }

    /// <summary>A hard upper limit in the model's unit, which is zero out of service; null if there is none.</summary>
    public Profile? Limit(Entity plant, string variable)
    {
        if (PlantPhysics.Limit(plant, variable) is not { } limit)
            return null;
        Data widest = Service.During(plant, RandomData.Envelope(limit, upper: true));
        return context.Sample(widest, plant.Kind.Variable(variable)!.Unit, perStep: true).Base;
    }

    /// <summary>
    /// By stage, the storages that can set its head: within the hard limits, and within reach of the initial storage.
    /// They are all zero unless its forebay is a curve.
    /// </summary>
    public Window[] Storages(Entity plant)
    {
        var windows = new Window[Horizon.Stages];
        if (plant.Get("forebay") is not CurveValue)
            return windows;

        Window[] limits = StorageLimits(plant);
        double initial = InitialStorage(plant);
        double maxDrain = drawdown.MaxFlow(plant);

        // The storages that it could have reached so far. A cyclic horizon may come back to its start with any.
        double lowest = Horizon.IsCyclic ? double.NegativeInfinity : initial;
        bool isInflowKnown = !Horizon.IsCyclic && IsFedByData(plant);
        double highest = isInflowKnown ? initial + Rivers.Above(plant).Sum(hydrology.Stored) : double.PositiveInfinity;
        var before = new Window(initial, initial);
        if (Horizon.IsCyclic)
            before = Spanning(before, limits[^1]);

        for (int t = 0; t < windows.Length; t++)
        {
            var (low, high) = limits[t];
            double volumePerFlow = Hm3PerHour * Horizon.Timeline.Hours(t);
            lowest = Math.Min(lowest - maxDrain * volumePerFlow, high);
            highest += hydrology.Wettest(plant)[t] * volumePerFlow;
            var after = new Window(Math.Clamp(lowest, low, high), Math.Clamp(highest, low, high));
            windows[t] = HeadStorages(plant, before, after);
            before = after;
        }
        return windows;
    }

    /// <summary>By stage, the least that a plan has reason to leave above the hard minimum, in the unit of the plant's storage.</summary>
    public double[] MinSpareStorage(Entity plant)
    {
        if (!Reservoirs.HasStorage(plant) || Horizon.IsCyclic)
            return new double[Horizon.Stages];
        Unit unit = plant.Kind.Variable(ResultColumns.Storage)!.Unit;
        Data minimum = RandomData.Envelope(MinStorage(plant), upper: true);
        double initial = unit.Express(Reservoirs.Initial(plant)!.Number);
        double drainPerHour = plant.Kind == Kinds.Hydro ? Hm3PerHour * drawdown.MaxFlow(plant) : drawdown.MaxPower(plant);
        double Spare(int t) => initial - drainPerHour * Horizon.Timeline.Edges[t + 1] - unit.Express(Sampler.StageMean(minimum, t));
        return context.ForEachStage(t => Math.Max(0, Spare(t)));
    }

    private static Window Spanning(Window a, Window b) => new(Math.Min(a.Low, b.Low), Math.Max(a.High, b.High));

    private static Data MinStorage(Entity plant) => BoundBinder.Tightest(Reservoirs.StorageBounds(plant), upper: false) ?? Quantity.Zero;

    private OperatingRange[] Find(Entity plant)
    {
        var physics = new PlantPhysics(plant);
        Profile? maxTurbine = Limit(plant, ResultColumns.Turbine);
        Profile? maxPower = Limit(plant, ResultColumns.Power);
        bool usesHead = PlantPhysics.UsesHead(plant);
        Window[] storage = usesHead ? Storages(plant) : new Window[Horizon.Stages];
        Window[] below = usesHead && plant.Get("tailrace") is ReservoirLevel level ? Storages(level.Plant) : new Window[Horizon.Stages];
        double usefulRelease = drawdown.MaxUsefulRelease(plant);

        OperatingRange InStage(int t)
        {
            ProductionFunction function = physics.At(t, MaxInStage(maxTurbine, t), MaxInStage(maxPower, t));
            double emptying = hydrology.Stored(plant) / (Hm3PerHour * Math.Max(MinEmptyingHours, Horizon.Timeline.Hours(t)));
            return new OperatingRange(function, storage[t], function.MaxUsefulFlow(storage[t], below[t].Middle))
            {
                Below = below[t],
                Natural = hydrology.Natural(plant)[t],
                IsNatural = hydrology.IsNatural(plant),
                HasStorage = Reservoirs.HasStorage(plant),
                Flood = Drawdown.Margin * Math.Max(hydrology.Wettest(plant)[t], usefulRelease) + emptying,
            };
        }

        return context.ForEachStage(InStage);
    }

    private double MaxInStage(Profile? limit, int t)
    {
        IEnumerable<int> steps = Enumerable.Range(Horizon.FirstStep[t], Horizon.StepHours[t].Length);
        return limit is null ? double.PositiveInfinity : steps.Max(step => limit.At(t, step));
    }

    /// <summary>By stage, the hard limits on its storage. If they depend on the outcome, the widest.</summary>
    private Window[] StorageLimits(Entity plant)
    {
        Data minimum = RandomData.Envelope(MinStorage(plant), upper: false);
        Data maximum = RandomData.Envelope(PlantPhysics.Limit(plant, ResultColumns.Storage)!, upper: true);
        static double Volume(Data limit, int t) => ModelUnits.Volume.Express(Sampler.StageMean(limit, t));
        return context.ForEachStage(t => new Window(Volume(minimum, t), Volume(maximum, t)));
    }

    /// <summary>The storages that can set the head in a stage, from those at its start and its end.</summary>
    private Window HeadStorages(Entity plant, Window before, Window after)
    {
        if (Reservoirs.BalancesEveryStep(plant, context.Study))
            return Spanning(before, after);
        return context.TakesHeadAtEnd ? after : new Window((before.Low + after.Low) / 2, (before.High + after.High) / 2);
    }

    /// <summary>Whether the inflows bound the water that reaches it.</summary>
    private bool IsFedByData(Entity plant)
    {
        if (Rivers.IsPumpedTo(plant) || context.Lagged(plant) is not null)
            return false;
        return Rivers.Above(plant).All(other => Rivers.Below(other) is not { Hours: > 0 } && IsFedByData(other));
    }
}
