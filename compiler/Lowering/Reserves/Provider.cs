using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Reserves;

/// <summary>
/// Holds all of one provider's reserve to what it could deliver: in a call, it must still keep its hard limits. This class does so for its
/// power, and those derived from it for what else they have.
/// </summary>
internal class Provider(Component part)
{
    protected Component Part => part;

    public static Provider For(Component part)
    {
        if (part.Kind.IsAny(PartKind.Hydro, PartKind.EnergyReservoir))
            return new HydroProvider(part);
        if (part.Kind == PartKind.Battery)
            return new BatteryProvider(part);
        if (part.Kind == PartKind.Thermal)
            return new ThermalProvider(part);
        return part.Kind == PartKind.Renewable ? new RenewableProvider(part) : new Provider(part);
    }

    /// <summary>Adds the rows, once for all of its products.</summary>
    public void Limit()
    {
        var up = new Calls(part, Direction.Up);
        var down = new Calls(part, Direction.Down);
        part.StopOutOfService("reserve", ModelUnits.Power, up.Peak + down.Peak);
        if (up.HasProducts)
            LimitUp(up);
        if (down.HasProducts)
            LimitDown(down);
    }

    protected virtual void LimitUp(Calls calls) => KeepWithin("headroom", calls.Peak, Margin.Above(part, ResultColumns.Power));

    protected virtual void LimitDown(Calls calls) => KeepWithin("footroom", calls.Peak, Margin.DownToFloor(part, ResultColumns.Power));

    /// <summary>Keeps some power within each of some margins.</summary>
    /// <param name="asPower">The power that a margin of some size allows; null if it is a power itself.</param>
    protected void KeepWithin(string name, Expr power, IEnumerable<Margin> margins, Func<Expr, Expr>? asPower = null)
    {
        foreach (Margin margin in margins)
        {
            Expr allowed = asPower?.Invoke(margin.Size) ?? margin.Size;
            Require(name, margin.Holds * power <= margin.Holds * allowed, margin.Bound?.Site.Span);
        }
    }

    /// <param name="at">The limit that a diagnosis may blame; null if the row is physics alone.</param>
    protected void Require(string name, Relation relation, TextSpan? at)
    {
        RowKind kind = at is null ? RowKind.Physics : RowKind.Requirement;
        part.AddRow(kind, Role.Other, part.Fresh(name), ModelUnits.Power, relation, at: at);
    }

    protected DataRef HoursOf(CallSpan span) => part.ByStage("call_hours", span.Hours, ModelUnits.Hours, span.At);
}
