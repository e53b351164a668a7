using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Lowering;

internal static class RenewableLowering
{
    public static void Lower(Component c)
    {
        Expr available = c.InService * c.Data("available"), power = c.Variable("power");
        c.AddConstraint(ConstraintKind.Limit, "available", ModelUnits.Power, power, "<=", available, When.EveryStep, c.Entity.SiteOf("available").Span);
        Expr curtailment = c.Variable("curtailment", available - power);
        c.AddResult("available", ModelUnits.Power, available);
        c.AddCost("renewable", c.Data("cost") * Expr.Hours * power);
        c.AddCost("curtailment", c.Data("curtailment_cost") * Expr.Hours * curtailment);
        c.Supply(power);
    }
}
