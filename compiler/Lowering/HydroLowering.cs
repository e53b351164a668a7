using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Lowering;

internal static class HydroLowering
{
    /// <summary>The account of the water that reaches a plant from those above it.</summary>
    private const string Upstream = "water";

    public static void Lower(Component c)
    {
        Expr storage = WaterBalance.Storage(c), turbine = c.Variable("turbine"), spill = c.Variable("spill");
        Expr outflow = c.Variable("outflow", turbine + spill), power = c.Variable("power", Productivity(c) * turbine), inflow = InflowLowering.Lower(c);
        WaterBalance.Close(c, storage, inflow + new Received(Upstream), outflow, ModelUnits.Flow);
        c.Pay("spill", c.Data("spill_cost") * ModelUnits.PerHour(ModelUnits.Flow) * Expr.Hours * spill);
        c.Supply(power);
        if (c.Context.Case.Rivers.Below(c.Entity) is { } reach)
            c.Send(c.Link("downstream", c.Context.ComponentOf(reach.To)), Upstream, outflow);
    }

    private static Expr Productivity(Component c)
    {
        c.Context.Decide(c.Entity.Name, "hpf", "constant", "its productivity does not depend on head, so this form is exact");
        return c.Data("productivity");
    }
}
