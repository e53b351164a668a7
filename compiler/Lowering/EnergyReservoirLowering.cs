using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Lowering;

internal static class EnergyReservoirLowering
{
    public static void Lower(Component c)
    {
        Expr storage = WaterBalance.Storage(c), power = c.Variable("power"), spill = c.Variable("spill"), inflow = InflowLowering.Lower(c);
        WaterBalance.Close(c, storage, inflow, power + spill, ModelUnits.Power);
        c.AddCost("spill", c.Data("spill_cost") * Expr.Hours * spill);
        c.Supply(power);
        new HydroReserveLowering(c, power, spill).Offer(form: null);
    }
}
