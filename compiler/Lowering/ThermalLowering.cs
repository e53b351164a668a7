using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Lowering;

internal static class ThermalLowering
{
    public static void Lower(Component c)
    {
        Expr power = c.Variable("power");
        c.StopOutOfService("power", ModelUnits.Power, power);
        c.Pay("thermal", c.Data("cost") * Expr.Hours * power);
        c.Supply(power);
    }
}
