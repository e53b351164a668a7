using HydroDsl.Compiler.Ir;

namespace HydroDsl.Compiler.Lowering;

internal static class ThermalLowering
{
    public static void Lower(Component c)
    {
        Expr power = c.Variable("power");
        c.Pay("thermal", c.Data("cost") * Expr.Hours * power);
        c.Supply(power);
    }
}
