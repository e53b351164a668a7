using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Sampling;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Production;

/// <summary>
/// How fast a plan has reason to empty a reservoir. It is infinite if something that is not known here may call for more.
/// </summary>
internal sealed class Drawdown(StudyContext context, Hydrology hydrology)
{
    /// <summary>Room for rivers to run above what their data suggests.</summary>
    public const double Margin = 2;

    /// <summary>The variables through which a constraint may call for a release.</summary>
    private static readonly string[] Drains =
    [
        ResultColumns.Storage,
        "final",
        ResultColumns.Outflow,
        ResultColumns.Spill,
        ResultColumns.Turbine,
    ];

    private Rivers Rivers => context.Case.Rivers;

    /// <summary>
    /// The most that is worth releasing: what fills the largest turbines, or meets the largest minimum flow, from here down.
    /// </summary>
    public double MaxUsefulRelease(Entity plant) => Math.Max(0, AndBelow(plant).Max(at => at.Bounds.Sum(FlowCalledFor)));

    /// <summary>For a hydro plant, in m3/s.</summary>
    public double MaxFlow(Entity plant)
    {
        if (AndBelow(plant).Any(MayCallForAnyFlow) || MayHaveToShrink(plant))
            return double.PositiveInfinity;
        double minGain = hydrology.Gain(plant).Min(draws => draws.Min());
        return Margin * MaxUsefulRelease(plant) - Math.Min(0, minGain);
    }

    /// <summary>For an energy reservoir, in MW.</summary>
    public double MaxPower(Entity reservoir)
    {
        bool mustSpill = reservoir.Bounds.Exists(bound => bound is { Variable.Name: ResultColumns.Spill, Lower: not null });
        bool mustEmpty = MayHaveToShrink(reservoir) || HasFinalMaximum(reservoir);
        if (mustSpill || mustEmpty || IsConstrained(reservoir) || context.Lagged(reservoir) is not null)
            return double.PositiveInfinity;
        double minInflow = ModelUnits.Power.Express(context.Drawn(reservoir, DataKeys.Inflow).Lowest);
        return PlantPhysics.UpperLimit(reservoir, ResultColumns.Power) - Math.Min(0, minInflow);
    }

    /// <summary>Spill and outflow call for their minimum. Any other flow may be worth its maximum.</summary>
    private static double FlowCalledFor(Bound bound)
    {
        if (bound.Variable.Unit != ModelUnits.Flow)
            return 0;
        Data? limit = bound.Variable.Name is ResultColumns.Spill or ResultColumns.Outflow ? bound.Lower : bound.Upper ?? bound.Lower;
        return limit?.Highest ?? 0;
    }

    private static bool HasFinalMaximum(Entity plant) => plant.Bounds.Exists(bound => bound.Variable.IsFinal && bound.Upper is not null);

    /// <summary>Whether a limit may call for a lower storage than the initial one.</summary>
    private static bool MayHaveToShrink(Entity plant)
    {
        bool MayFall(Bound bound, Data max) => !bound.IsPlain || max.Lowest < max.Highest || max.Lowest < Reservoirs.Initial(plant)?.Number;
        return Reservoirs.StorageBounds(plant).Any(bound => bound.Upper is { } max && MayFall(bound, max));
    }

    /// <summary>The plant, and those down its cascade.</summary>
    private IEnumerable<Entity> AndBelow(Entity plant)
    {
        for (Entity? at = plant; at is not null; at = Rivers.Below(at)?.To)
            yield return at;
    }

    private bool IsConstrained(Entity plant) => Drains.Any(variable => context.IsConstrained(plant, variable));

    private bool MayCallForAnyFlow(Entity plant) =>
        Rivers.IsPumpedFrom(plant)
        || Rivers.SpillsAside(plant)
        || IsConstrained(plant)
        || HasFinalMaximum(plant)
        || plant.Bounds.Exists(bound => bound.Terms.Length > 0)
        || PlantPhysics.Limit(plant, ResultColumns.Turbine) is null;
}
