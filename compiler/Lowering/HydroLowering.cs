using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Lowering;

/// <summary>A hydro plant's water: what reaches it, its balance, and where it goes.</summary>
internal static class HydroLowering
{

    public static void Lower(Component c)
    {
        Form form = c.Context.Forms.Of(c.Entity);
        c.Context.Forms.Explain(c.Entity);
        if (form is PlaneForm { Group: { } group } planes)
            LowerMember(c, planes, group);
        else
            LowerAlone(c, form);
    }


    private static void LowerAlone(Component c, Form form)
    {
        Expr storage = WaterBalance.Storage(c), turbine = c.Variable("turbine"), spill = c.Variable("spill"), outflow = c.Variable("outflow", turbine + spill);
        Expr power = ProductionLowering.Power(c, form, turbine, spill);
        c.StopOutOfService("turbine", ModelUnits.Flow, turbine);
        Balance(c, storage, NetInflow(c, out _), outflow);
        c.AddCost("turbine", c.Data("turbine_cost") * ModelUnits.PerHour(ModelUnits.Flow) * Expr.Hours * turbine);
        c.AddCost("spill", c.InService * c.Data("spill_cost") * ModelUnits.PerHour(ModelUnits.Flow) * Expr.Hours * spill);
        c.Supply(power);
        new HydroReserveLowering(c, power, spill).Offer(form);
        RiverLowering.Release(c, turbine, spill, outflow);
        ProductionLowering.Exact(c, form);
    }

    /// <summary>
    /// Only a group's first plant has decisions and a balance. The others' outflow is an expression, so their water goes straight
    /// into the next balance downstream.
    /// </summary>
    private static void LowerMember(Component c, PlaneForm form, Group group)
    {
        Expr storage = WaterBalance.Storage(c), outflow;
        c.Body.AddRange([new AddDerivedResult("turbine", ModelUnits.Flow.Text), new AddDerivedResult("spill", ModelUnits.Flow.Text)]);
        if (group.First == c.Entity)
        {
            outflow = c.Variable("outflow");
            c.Body.Add(new AddDerivedResult("power", ModelUnits.Power.Text));
            Balance(c, storage, NetInflow(c, out _), outflow);
            c.Supply(ProductionLowering.GroupPower(c, form, outflow));
        }
        else
        {
            // The columns of the results come in one order for every plant.
            int place = c.Body.Count;
            outflow = c.Variable("outflow", NetInflow(c, out Expr shortfall));
            Instruction shown = c.Body.Find(instruction => instruction is AddResult { Name: "outflow" })!;
            c.Body.Remove(shown);
            c.Body.InsertRange(place, [shown, new AddDerivedResult("power", ModelUnits.Power.Text)]);
            if (c.Context.Forms.Hydrology.Gain(c.Entity).Any(draws => draws.Min() < 0) || Demand.Of(c.Entity) is { IsFixed: true, Penalty: not null })
                c.AddConstraint(ConstraintKind.Row, "water", ModelUnits.Flow, outflow, ">=", 0, When.EveryStep);
            if (!shortfall.IsZero && group.Followers.Contains(c.Entity))
                c.Send(c.Link("group", c.Context.ComponentOf(group.First)), ProductionLowering.Shortfall, shortfall);
        }
        foreach (Bound bound in c.BoundsOf("turbine").Concat(c.BoundsOf("power")))
            BoundLowering.KeepForAudit(c, bound, onlyWhileOn: false);
        RiverLowering.Release(c, outflow);
        ProductionLowering.Exact(c, form);
    }

    private static Expr NetInflow(Component c, out Expr shortfall)
    {
        Expr inflow = InflowLowering.Lower(c), evaporation = LossLowering.Evaporation(c), withdrawal = LossLowering.Withdrawal(c, out shortfall), diversion = LossLowering.Optional(c, "diversion");
        if (!diversion.IsZero)
            c.StopOutOfService("diversion", ModelUnits.Flow, diversion);
        RiverLowering.SendAside(c, SideExit.Diversion, diversion);
        return inflow + new Received(RiverLowering.Upstream) - evaporation - withdrawal - diversion;
    }

    private static void Balance(Component c, Expr storage, Expr inflow, Expr outflow)
    {
        WaterBalance.Close(c, storage, inflow, outflow, ModelUnits.Flow);
        if (!storage.IsZero || !Reservoirs.BalancesEveryStep(c.Entity, c.Context.Study))
            c.StopOutOfService("regulation", ModelUnits.Flow, inflow - outflow);
    }

}
