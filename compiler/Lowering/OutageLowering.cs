using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering;

internal static class OutageLowering
{
    /// <summary>Holds a plant to what it can give on average between its forced outages.</summary>
    public static void Lower(Component c, Expr power)
    {
        if (c.Entity.Get("outage_rate") is not Data rate)
            return;
        TextSpan at = c.Entity.SiteOf("outage_rate").Span;
        Expr capacity = c.Data("capacity", PlantPhysics.Limit(c.Entity, "power")!, ModelUnits.Power, perStep: true, at);
        c.AddConstraint(ConstraintKind.Limit, "firm_power", ModelUnits.Power, power, "<=", (1 - c.Data("outage_rate", rate, ModelUnits.Plain, perStep: false, at)) * capacity, When.EveryStep, at);
        if (c.Context.Study.Variant != "htcoor")
            c.Context.Explain(c.Entity.Name, "outage_rate", "a lower maximum of power", "only an htcoor study convolves outages");
    }
}
