using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>The water that leaves a plant without passing its dam. Each method returns a flow, which is zero if it has none.</summary>
internal static class LossLowering
{
    /// <summary>A line for evaporation that errs by more than this share gets a notice.</summary>
    private const double EvaporationTolerance = 0.1;

    /// <summary>A line in mean storage. The storage before the stage is in it, and so its slope reaches the cuts.</summary>
    public static Expr Evaporation(Component plant)
    {
        if (!plant.Entity.Has("evaporation"))
            return 0;
        var fit = new EvaporationFit(plant.Context, plant.Entity);
        TextSpan at = plant.SpanOf("evaporation");
        Expr flow = plant.ByStage(DataKeys.EvaporationBase, fit.Lines.Select(line => line.Constant), ModelUnits.Flow, at);
        if (fit.DependsOnStorage)
        {
            Unit perStorage = ModelUnits.Per(ModelUnits.Flow, ModelUnits.Volume);
            DataRef slope = plant.ByStage(DataKeys.EvaporationSlope, fit.Lines.Select(line => line.PerStorage), perStorage, at);
            flow += slope * StorageBalance.Mean(plant);
            ExplainEvaporation(plant, fit, at);
        }
        VariableRef evaporation = plant.Define(ResultColumns.Evaporation, ModelUnits.Flow, flow);
        plant.AddResult(ResultColumns.Evaporation, ModelUnits.Flow, evaporation);
        return evaporation;
    }

    /// <summary>Also returns how far a withdrawal that is data falls short of it.</summary>
    public static (Expr Flow, Expr Shortfall) Withdrawal(Component plant)
    {
        if (Demand.Of(plant.Entity) is not { } demand)
            return (Optional(plant, Role.Withdrawal, ResultColumns.Withdrawal), 0);

        TextSpan at = demand.Site.Span;
        DataRef asked = plant.Data("asked_withdrawal", demand.Lower!, ModelUnits.Flow, perStep: true, at);
        var slacks = new Slacks(plant, demand, When.EveryStep);
        Expr shortfall = slacks.AddShortfall();
        Expr excess = demand.IsFixed ? slacks.AddExcess() : 0;
        VariableRef withdrawal = plant.Define(ResultColumns.Withdrawal, ModelUnits.Flow, asked - shortfall + excess);
        plant.AddResult(ResultColumns.Withdrawal, ModelUnits.Flow, withdrawal);

        Bound[] bounds = plant.BoundsOf(ResultColumns.Withdrawal);
        if (demand.IsPlain)
            BoundLowering.KeepForAudit(plant, demand, onlyWhileOn: false);
        if (!shortfall.IsZero && !BoundBinder.AllowsNegative(bounds))
            plant.AddLimit("withdrawal_shortfall", ModelUnits.Flow, shortfall <= asked, at: at);
        foreach (Bound bound in bounds.Where(bound => bound != demand))
            BoundLowering.Apply(plant, bound, withdrawal, When.EveryStep);
        return (withdrawal, shortfall);
    }

    /// <summary>Also sends it on to the plant that it is diverted to.</summary>
    public static Expr Diversion(Component plant)
    {
        Expr diversion = Optional(plant, Role.Diversion, ResultColumns.Diversion);
        if (!diversion.IsZero)
            plant.StopOutOfService("diversion", ModelUnits.Flow, diversion);
        RiverLowering.SendAside(plant, SideExit.Diversion, diversion);
        return diversion;
    }

    /// <summary>A flow that is zero unless it has a bound. A constraint may read it all the same.</summary>
    private static Expr Optional(Component plant, Role role, string variable)
    {
        if (plant.Entity.IsBounded(variable))
            return plant.Variable(role, variable);
        if (plant.Context.IsConstrained(plant.Entity, variable))
            plant.DefinedVariable(variable, 0);
        return 0;
    }

    private static void ExplainEvaporation(Component plant, EvaporationFit fit, TextSpan at)
    {
        string line = fit.IsChord ? "its chord from the initial storage down to the lowest" : "its tangent at the initial storage";
        plant.Explain("evaporation", line, fit.IsChord ? "the lake may dry up" : "the surface depends on storage");
        double error = fit.Error(plant.Context.Forms.Ranges.Storages(plant.Entity));
        if (error > EvaporationTolerance)
        {
            plant.Notice(
                at,
                $"The evaporation of {NoticeText.Names} is taken as {line}, which is over {100 * EvaporationTolerance} % off at some "
                    + "storages that it can reach. If it stays near another level, give the 'surface' at that level as a number."
            );
        }
    }
}
