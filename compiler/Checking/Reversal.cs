using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Checking;

/// <summary>One of the two ways in which something reversible works: a variable, and how large it can be that way.</summary>
/// <param name="Limit">Never negative; null if no hard bound gives it.</param>
/// <param name="IsBackward">Whether it is the variable's negative side.</param>
internal sealed record Way(Entity Owner, string Variable, Data? Limit, bool IsBackward = false);

/// <summary>The ways of a reversible pump, battery or link. Their limits are the big-M values of the switch between them.</summary>
internal sealed class Reversal(Extents extents)
{
    public static bool IsAsked(Entity entity) => entity.Get(MachineKeys.Reversible) is TruthValue { IsTrue: true };

    /// <summary>Reports each limit that the switch needs and the case does not give.</summary>
    public void Check(Entity entity)
    {
        foreach (Way way in WaysOf(entity).Where(way => way.Limit is null && !way.Owner.MayHave(way.Variable)))
        {
            string unit = way.Owner.Kind.Variable(way.Variable)!.Unit.Text;
            string message =
                $"To work one way at a time, {entity.Name} needs to know how far each way can go, and {way.Owner.Name}.{way.Variable} "
                + $"has no hard {(way.IsBackward ? "lower" : "upper")} bound.";
            string remedy = $"Give it one in {way.Owner.Name}, as in {way.Variable} {(way.IsBackward ? ">= -100" : "<= 100")} {unit}.";
            entity.SiteOf(MachineKeys.Reversible).Report(Problems.Lacking(message, remedy));
        }
    }

    /// <summary>Its two ways; none if it is not reversible, or can only ever work one way at a time.</summary>
    public Way[] WaysOf(Entity entity)
    {
        if (!IsAsked(entity))
            return [];
        if (entity.Kind == Kinds.Battery)
            return WaysOfBattery(entity);
        return entity.Kind == Kinds.Pump ? WaysOfPump(entity) : WaysOfLink(entity);
    }

    /// <summary>While it works one way, that way is all its power. So a bound on its power serves too.</summary>
    private Way[] WaysOfBattery(Entity battery)
    {
        Data? maxCharge = LimitOf(battery, ResultColumns.Charge) ?? LimitOf(battery, ResultColumns.Power, isBackward: true);
        Data? maxDischarge = LimitOf(battery, ResultColumns.Discharge) ?? LimitOf(battery, ResultColumns.Power);
        return [new Way(battery, ResultColumns.Charge, maxCharge), new Way(battery, ResultColumns.Discharge, maxDischarge)];
    }

    private Way[] WaysOfPump(Entity pump)
    {
        if (pump.Reference(LinkNames.To) is not { } plant)
            return [];
        bool mayRunWithoutPower = pump.Get(DataKeys.Consumption) is Data { Lowest: <= 0 };
        Way pumping = mayRunWithoutPower ? Along(pump, ResultColumns.Flow) : FlowOrPower(pump, ResultColumns.Flow);
        return [pumping, FlowOrPower(plant, ResultColumns.Turbine)];
    }

    private Way[] WaysOfLink(Entity link)
    {
        bool isTwoWay = BoundBinder.AllowsNegative(link.BoundsOn(ResultColumns.Flow)) || Network.IsLine(link);
        if (!isTwoWay || link.Get(DataKeys.Loss) is not Data { Highest: > 0 })
            return [];
        var back = new Way(link, ResultColumns.Flow, LimitOf(link, ResultColumns.Flow, isBackward: true), IsBackward: true);
        return [Along(link, ResultColumns.Flow), back];
    }

    /// <summary>The flow or, if only that has a limit, the power.</summary>
    private Way FlowOrPower(Entity owner, string flow)
    {
        Way byFlow = Along(owner, flow);
        Way byPower = Along(owner, ResultColumns.Power);
        return byFlow.Limit is null && byPower.Limit is not null ? byPower : byFlow;
    }

    private Way Along(Entity owner, string variable) => new(owner, variable, LimitOf(owner, variable));

    /// <summary>A bound of data holds step by step. Without one, other bounds may imply a limit.</summary>
    private Data? LimitOf(Entity owner, string variable, bool isBackward = false)
    {
        int sign = isBackward ? -1 : 1;
        if (BoundBinder.Tightest(owner.BoundsOn(variable), upper: !isBackward) is { } end)
            return Series.Combine([end], end.Measure, x => Math.Max(0, sign * x[0]));

        VariableSpec spec = owner.Kind.Variable(variable)!;
        Extent extent = extents.Of(new VariableTerm(owner, spec, new Quantity(sign)));
        return double.IsFinite(extent.High) ? new Quantity(Math.Max(0, extent.High), Measure.Of(spec.Unit)) : null;
    }
}
