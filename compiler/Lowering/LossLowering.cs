using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Lowering;

/// <summary>The water that leaves a plant without passing its dam.</summary>
internal static class LossLowering
{
    /// <summary>A line in mean storage. The storage before the stage is in it, and so its slope reaches the cuts.</summary>
    public static Expr Evaporation(Component c)
    {
        if (!c.Entity.Has("evaporation"))
            return 0;
        var fit = new EvaporationFit(c.Context, c.Entity);
        Chord[] lines = fit.Lines;
        TextSpan at = c.Entity.SiteOf("evaporation").Span;
        Expr flow = c.ByStage("evaporation_base", lines.Select(line => line.Constant), ModelUnits.Flow, at);
        if (Array.Exists(lines, line => line.PerStorage != 0))
        {
            flow += c.ByStage("evaporation_slope", lines.Select(line => line.PerStorage), ModelUnits.Per(ModelUnits.Flow, ModelUnits.Volume), at) * WaterBalance.Mean(c.Entity);
            Explain(c, fit, at);
        }
        Expr evaporation = c.Define("evaporation", ModelUnits.Flow, flow);
        c.AddResult("evaporation", ModelUnits.Flow, evaporation);
        return evaporation;
    }

    /// <param name="shortfall">How far a withdrawal that is data falls short of it.</param>
    public static Expr Withdrawal(Component c, out Expr shortfall)
    {
        shortfall = 0;
        if (Demand.Of(c.Entity) is not { } demand)
            return Optional(c, "withdrawal");

        Bound[] bounds = c.BoundsOf("withdrawal");
        Expr asked = c.Data("asked_withdrawal", demand.Lower!, ModelUnits.Flow, perStep: true, demand.Site.Span);
        Func<string, Expr> slack = BoundLowering.Soften(c, demand, When.EveryStep);
        shortfall = slack("shortfall");
        Expr withdrawal = c.Define("withdrawal", ModelUnits.Flow, asked - shortfall + (demand.IsFixed ? slack("excess") : 0));
        c.AddResult("withdrawal", ModelUnits.Flow, withdrawal);
        if (demand.IsPlain)
            BoundLowering.KeepForAudit(c, demand, onlyWhileOn: false);
        if (!shortfall.IsZero && !BoundBinder.AllowsNegative(bounds))
            c.AddConstraint(ConstraintKind.Limit, "withdrawal_shortfall", ModelUnits.Flow, shortfall, "<=", asked, When.EveryStep, demand.Site.Span);
        foreach (Bound bound in bounds.Where(bound => bound != demand))
            BoundLowering.Apply(c, bound, withdrawal, When.EveryStep);
        return withdrawal;
    }

    /// <summary>A flow that is none unless it has a bound.</summary>
    public static Expr Optional(Component c, string variable)
    {
        if (c.Entity.IsBounded(variable))
            return c.Variable(variable);
        if (c.Context.IsConstrained(c.Entity, variable))
            c.Variable(variable, 0);
        return 0;
    }

    private static void Explain(Component c, EvaporationFit fit, TextSpan at)
    {
        const double Tolerance = 0.1;
        string line = fit.IsChord ? "its chord from the initial storage down to the lowest" : "its tangent at the initial storage";
        c.Context.Explain(c.Entity.Name, "evaporation", line, fit.IsChord ? "the lake may dry up" : "the surface depends on storage");
        if (fit.Error(c.Context.Forms.Ranges.Storages(c.Entity)) > Tolerance)
        {
            c.Notice(at, $"The evaporation of {NoticeText.Names} is taken as {line}, which is over {100 * Tolerance} % off at some storages "
                + "that it can reach. If it stays near another level, give the 'surface' at that level as a number.");
        }
    }
}
