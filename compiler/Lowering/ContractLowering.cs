using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering;

internal static class ContractLowering
{
    public static void Lower(Component c)
    {
        Expr power = c.Variable("power");
        c.StopOutOfService("power", ModelUnits.Power, power);
        c.AddCost("contract", c.Data("price") * Expr.Hours * power);
        c.Supply(power);

        // The energy is a state, so there is none unless something uses it.
        bool isConcave = c.Entity.Number("volume_discount") > 0;
        if (!isConcave && !c.Entity.IsBounded("energy") && !c.Context.IsConstrained(c.Entity, "energy"))
            return;
        var window = new RunningTotal(c, "in_service");
        Expr energy = window.Declare("energy", ModelUnits.Energy, Expr.Sum(Expr.Hours * power));
        if (isConcave)
            Rebate(c, window, energy);
    }

    /// <summary>The discount times the square of the energy. The LP to start from has its secant.</summary>
    private static void Rebate(Component c, RunningTotal window, Expr energy)
    {
        TextSpan at = c.Entity.SiteOf("volume_discount").Span;
        double most = Math.Min(PlantPhysics.UpperLimit(c.Entity, "energy"), window.Stages.Sum(t => PlantPhysics.UpperLimit(c.Entity, "power") * c.Context.Case.Horizon.Timeline.Hours(t)));
        Expr ceiling = c.Data("energy_ceiling", new Quantity(most * ModelUnits.Energy.Scale), ModelUnits.Energy, perStep: false, at);
        Expr rebate = c.AddVariable("rebate", ModelUnits.Money, When.EveryStage, at: at), discount = window.Closes * c.Data("volume_discount");
        c.AddConstraint(ConstraintKind.Limit, "energy_ceiling", ModelUnits.Energy, energy, "<=", ceiling, When.EveryStage, at);
        c.Body.Add(new Curved("multiplies", rebate, discount * ceiling * energy, new Settings([("amount", energy), ("price", discount * energy)]), When.EveryStage, at));
        c.AddCost("contract", -rebate, When.EveryStage);
        c.AddResult("rebate", ModelUnits.Money, rebate);
    }
}
