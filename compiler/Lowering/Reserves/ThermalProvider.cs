using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Lowering.Thermal;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Reserves;

/// <summary>A thermal plant also keeps within its firm power and its limits by fuel. Its ramps are in <see cref="Ramping"/>.</summary>
internal sealed class ThermalProvider(Component plant) : Provider(plant)
{
    private VariableRef Power => Part.Find(ResultColumns.Power);

    protected override void LimitUp(Calls calls)
    {
        base.LimitUp(calls);
        Expr running = Part.Has(ResultColumns.On) ? Part.Find(ResultColumns.On) : 1;
        Data? firmPower = PlantPhysics.Limit(Part.Entity, ResultColumns.Power) is null ? MaxByFuels() : Derating.Capacity(Part);
        if (firmPower is not null)
            Require("firm_headroom", Power + calls.Peak <= ReserveLowering.Capacity(Part, firmPower) * running, Part.Span);
    }

    protected override void LimitDown(Calls calls)
    {
        base.LimitDown(calls);
        Data[] minima = [.. LimitsByFuel(upper: false).OfType<Data>()];
        if (minima.Length == 0)
            return;
        DataRef minimum = Part.Data("call_min_by_fuels", Sum(minima), ModelUnits.Power, perStep: true, Part.Span);
        Require("fuel_footroom", Power - calls.Peak >= Part.InService * minimum, Part.Span);
    }

    private static Data Sum(Data[] powers) => Series.Combine(powers, powers[0].Measure, values => values.Sum());

    /// <summary>Null unless it has fuels, and a hard maximum for each.</summary>
    private Data? MaxByFuels()
    {
        Data?[] maxima = LimitsByFuel(upper: true);
        return maxima.Length == 0 || maxima.Contains(null) ? null : Sum([.. maxima.OfType<Data>()]);
    }

    private Data?[] LimitsByFuel(bool upper) =>
        Array.ConvertAll(FuelRules.BurnsOf(Part.Entity), burn => BoundBinder.Tightest(burn.BoundsOn(ResultColumns.Power), upper));
}
