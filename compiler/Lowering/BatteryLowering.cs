using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering;

internal static class BatteryLowering
{
    public static void Lower(Component c)
    {
        Expr Efficiency(string name) => c.Entity.Get(name) is Data share ? c.Data(name, share, ModelUnits.Plain, perStep: false, c.Entity.SiteOf(name).Span) : 1;
        Expr storage = WaterBalance.Storage(c), charge = c.Variable("charge"), discharge = c.Variable("discharge"), power = c.Variable("power", discharge - charge);
        c.StopOutOfService("charge", ModelUnits.Power, charge);
        c.StopOutOfService("discharge", ModelUnits.Power, discharge);
        WaterBalance.Close(c, storage, Efficiency("charge_efficiency") * charge, discharge / Efficiency("discharge_efficiency"), ModelUnits.Power);
        c.AddCost("battery", c.Data("cost") * Expr.Hours * discharge);
        c.Supply(power);
    }
}
