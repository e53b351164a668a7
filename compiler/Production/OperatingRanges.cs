using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering;
using HydroDsl.Compiler.Production.Fitting;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production;

/// <summary>Where each plant can operate in each stage. The narrower that is, the better a concave function fits.</summary>
internal sealed class OperatingRanges(LoweringContext context, Hydrology hydrology)
{
    /// <summary>Room for rivers to run above what their data suggests.</summary>
    private const double Margin = 2;

    /// <summary>A flood includes all the storage upstream, let go in a stage but no faster than in a month.</summary>
    private const double ShortestEmptying = 730;

    private static readonly double Hm3PerHour = ModelUnits.PerHour(ModelUnits.Flow);
    private static readonly string[] Drains = ["storage", "final", "outflow", "spill", "turbine"];

    private readonly Dictionary<Entity, OperatingRange[]> known = [];

    private Horizon Horizon => context.Case.Horizon;

    private Rivers Rivers => context.Case.Rivers;

    public OperatingRange[] Of(Entity plant) => known.GetValueOrDefault(plant) ?? (known[plant] = Find(plant));

    /// <summary>A hard upper limit in the model's unit, which is zero out of service; null if there is none.</summary>
    public Profile? Limit(Entity plant, string variable) => PlantPhysics.Limit(plant, variable) is { } limit
        ? context.Sample(Service.During(plant, RandomData.Envelope(limit, upper: true)), plant.Kind.Variable(variable)!.Unit, perStep: true, null).Base
        : null;

    /// <summary>By stage, the mean storages of a plant whose forebay is a curve.</summary>
    public Window[] Storages(Entity plant) => Storage(plant, matters: true);

    /// <summary>By stage, the least that a plan has reason to leave above the hard minimum, in the unit of the plant's storage.</summary>
    public double[] MinSpareStorage(Entity plant)
    {
        if (!Reservoirs.HasStorage(plant) || Horizon.IsCyclic)
            return new double[Horizon.Stages];
        Unit unit = plant.Kind.Variable("storage")!.Unit;
        Data least = RandomData.Envelope(BoundBinder.Tightest(Reservoirs.StorageBounds(plant), upper: false) ?? Quantity.Zero, upper: true);
        double initial = unit.Express(Reservoirs.Initial(plant)!.Number);
        double drainPerHour = plant.Kind == Kinds.Hydro ? Hm3PerHour * Drain(plant) : EnergyDrain(plant);
        double Spare(int t) => initial - drainPerHour * Horizon.Timeline.Edges[t + 1] - unit.Express(Sampler.StageMean(least, t));
        return [.. Enumerable.Range(0, Horizon.Stages).Select(t => Math.Max(0, Spare(t)))];
    }

    private OperatingRange[] Find(Entity plant)
    {
        var physics = new PlantPhysics(plant);
        Profile? turbine = Limit(plant, "turbine"), power = Limit(plant, "power");
        Window[] storage = Storage(plant, PlantPhysics.UsesHead(plant)), below = plant.Get("tailrace") is ReservoirLevel level ? Storage(level.Plant, PlantPhysics.UsesHead(plant)) : new Window[Horizon.Stages];
        double Most(Profile? limit, int t) => limit is null ? double.PositiveInfinity : Enumerable.Range(Horizon.FirstStep[t], Horizon.StepHours[t].Length).Max(step => limit.At(t, step));
        return [.. Enumerable.Range(0, Horizon.Stages).Select(t =>
        {
            var function = physics.At(t, Most(turbine, t), Most(power, t));
            double most = function.MostFlow(storage[t], below[t].Middle);
            return new OperatingRange(function, storage[t], most)
            {
                Below = below[t],
                Natural = hydrology.Natural(plant)[t],
                IsNatural = hydrology.IsNatural(plant),
                HasStorage = Reservoirs.HasStorage(plant),
                Flood = Margin * Math.Max(hydrology.Wettest(plant)[t], Release(plant)) + hydrology.Stored(plant) / (Hm3PerHour * Math.Max(ShortestEmptying, Horizon.Timeline.Hours(t))),
            };
        })];
    }

    /// <summary>The most that is worth releasing: what fills the largest turbines, or meets the largest minimum flow, from here down.</summary>
    private double Release(Entity plant)
    {
        double most = 0;
        for (Entity? at = plant; at is not null; at = Rivers.Below(at)?.To)
        {
            IEnumerable<double> flows = at.Bounds.Where(bound => bound.Variable.Unit == ModelUnits.Flow)
                .Select(bound => (bound.Variable.Name is "spill" or "outflow" ? bound.Lower : bound.Upper ?? bound.Lower)?.Highest ?? 0);
            most = Math.Max(most, flows.Sum());
        }
        return most;
    }

    /// <summary>The mean storages of each stage: within the hard limits, and within reach of the initial storage.</summary>
    private Window[] Storage(Entity plant, bool matters)
    {
        if (!matters || plant.Get("forebay") is not CurveValue)
            return new Window[Horizon.Stages];
        Data least = RandomData.Envelope(BoundBinder.Tightest(Reservoirs.StorageBounds(plant), upper: false) ?? Quantity.Zero, upper: false);
        Data most = RandomData.Envelope(PlantPhysics.Limit(plant, "storage")!, upper: true);
        Window LimitsOf(int t) => new(ModelUnits.Volume.Express(Sampler.StageMean(least, t)), ModelUnits.Volume.Express(Sampler.StageMean(most, t)));
        double initial = ModelUnits.Volume.Express(Reservoirs.Initial(plant)!.Number), drain = Drain(plant);
        double lowest = Horizon.IsCyclic ? double.NegativeInfinity : initial;
        double highest = Horizon.IsCyclic || !IsFedByData(plant) ? double.PositiveInfinity : initial + Rivers.Above(plant).Sum(hydrology.Stored);
        Window last = LimitsOf(Horizon.Stages - 1), before = Horizon.IsCyclic ? new(Math.Min(initial, last.Low), Math.Max(initial, last.High)) : new(initial, initial);

        var windows = new Window[Horizon.Stages];
        for (int t = 0; t < windows.Length; t++)
        {
            var (low, high) = LimitsOf(t);
            double volume = Hm3PerHour * Horizon.Timeline.Hours(t);
            (lowest, highest) = (Math.Min(lowest - drain * volume, high), highest + hydrology.Wettest(plant)[t] * volume);
            var after = new Window(Math.Clamp(lowest, low, high), Math.Clamp(highest, low, high));
            windows[t] = Reservoirs.BalancesEveryStep(plant, context.Study)
                ? new(Math.Min(before.Low, after.Low), Math.Max(before.High, after.High))
                : context.Study.Option("head_at") == "end" ? after
                : new((before.Low + after.Low) / 2, (before.High + after.High) / 2);
            before = after;
        }
        return windows;
    }

    /// <summary>Whether the inflows bound the water that reaches it.</summary>
    private bool IsFedByData(Entity plant) =>
        !Rivers.IsPumpedTo(plant) && context.Lagged(plant) is null && Rivers.Above(plant).All(other => Rivers.Below(other) is not { Hours: > 0 } && IsFedByData(other));

    /// <summary>The fastest that a plan has reason to empty it; infinite if something that is not known here may call for more.</summary>
    private double Drain(Entity plant)
    {
        bool IsOpen(Entity at) => Rivers.IsPumpedFrom(at) || Rivers.SpillsAside(at) || Drains.Any(variable => context.IsConstrained(at, variable))
            || at.Bounds.Exists(bound => bound.Terms.Length > 0 || (bound.Variable.IsFinal && bound.Upper is not null)) || PlantPhysics.Limit(at, "turbine") is null;
        for (Entity? at = plant; at is not null; at = Rivers.Below(at)?.To)
        {
            if (IsOpen(at))
                return double.PositiveInfinity;
        }
        return Shrinks(plant) ? double.PositiveInfinity : Margin * Release(plant) - Math.Min(0, hydrology.Gain(plant).Min(draws => draws.Min()));
    }

    /// <summary>The same for an energy reservoir, in MW.</summary>
    private double EnergyDrain(Entity plant)
    {
        bool isOpen = Shrinks(plant) || context.Lagged(plant) is not null || Drains.Any(variable => context.IsConstrained(plant, variable))
            || plant.Bounds.Exists(bound => bound.Variable.IsFinal ? bound.Upper is not null : bound is { Variable.Name: "spill", Lower: not null });
        double leastInflow = ModelUnits.Power.Express(context.Drawn(plant, "inflow").Lowest);
        return isOpen ? double.PositiveInfinity : PlantPhysics.UpperLimit(plant, "power") - Math.Min(0, leastInflow);
    }

    /// <summary>Whether a limit may call for a lower storage than the initial one.</summary>
    private static bool Shrinks(Entity plant) => Reservoirs.StorageBounds(plant).Any(bound =>
        bound.Upper is { } upper && (!bound.IsPlain || upper.Lowest < upper.Highest || upper.Lowest < Reservoirs.Initial(plant)?.Number));
}
