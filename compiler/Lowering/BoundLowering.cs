using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Hard and soft limits, on a variable or on a constraint's sum.</summary>
internal static class BoundLowering
{
    /// <summary>Returns the names of the limits.</summary>
    /// <param name="on">What a lower limit is multiplied by, if it holds only while something runs.</param>
    public static List<string> Apply(Component c, Bound bound, Expr value, When when, Expr? on = null)
    {
        var (variable, at) = (bound.Variable, bound.Site.Span);
        Func<string, Expr> slack = Soften(c, bound, when);
        List<StatedTerm> statedTerms = [];
        Expr terms = InflowLowering.Terms(c, bound.Terms, variable.Unit, when, at, statedTerms);
        string column = (value as VariableRef)?.Name ?? variable.Name;
        string? mask = ((value as Binary)?.Left as DataRef)?.Name;
        List<string> names = [];

        void Limit(string prefix, Expr shortfall, Expr excess, string sense, Data limit, EndKind end)
        {
            var right = (DataRef)c.Data($"{prefix}_{variable.Name}", limit, variable.Unit, when.PerStep, at);
            bool isWhileOn = on is not null && sense != "<=";
            Expr applies = Service.Suspends(variable) ? c.InService : 1;
            Expr side = (isWhileOn ? right * on! : right) + terms;
            c.AddConstraint(ConstraintKind.Limit, right.Name, variable.Unit, applies * (value + shortfall - excess), sense, applies * side, when, at);
            names.Add(right.Name);
            if (when.LastStageOnly)
                c.AddFinal(end, c.Record.Data[right.Name], at).Limits.Add(right.Name);

            foreach (bool isUpper in sense == "==" ? [false, true] : (bool[])[sense == "<="])
            {
                string? slackColumn = ((isUpper ? excess : shortfall) as VariableRef)?.Name;
                (c.Record.Limits ??= []).Add(
                    new StatedLimit(column, right.Name, isUpper, when.LastStageOnly, applies is DataRef, slackColumn, isWhileOn, mask)
                    {
                        Terms = statedTerms.Count > 0 ? statedTerms : null,
                    });
            }
        }

        if (bound.IsFixed)
        {
            Limit("fixed", slack("shortfall"), slack("excess"), "==", bound.Lower!, EndKind.FinalFixed);
            return names;
        }
        if (bound.Lower is not null)
            Limit("min", slack("shortfall"), 0, ">=", bound.Lower, EndKind.FinalMinimum);
        if (bound.Upper is not null)
            Limit("max", 0, slack("excess"), "<=", bound.Upper, EndKind.FinalMaximum);
        return names;
    }

    /// <summary>Keeps a hard bound for the audit, where the formulation has built it into other rows.</summary>
    public static void KeepForAudit(Component c, Bound bound, bool onlyWhileOn)
    {
        bool lapses = Service.Suspends(bound.Variable) && c.InService is DataRef;
        foreach (bool isUpper in (bool[])[false, true])
        {
            if ((isUpper ? bound.Upper : bound.Lower) is not { } limit)
                continue;
            string name = c.Fresh($"stated_{(isUpper ? "max" : "min")}_{bound.Variable.Name}");
            c.Record.Data[name] = c.Context.Sample(limit, bound.Variable.Unit, perStep: true, null);
            (c.Record.Limits ??= []).Add(new StatedLimit(bound.Variable.Name, name, isUpper, LastStageOnly: false, lapses, null, onlyWhileOn));
        }
    }

    /// <summary>Returns what makes a bound's priced slacks, by the word for their side. A hard bound's are zero.</summary>
    public static Func<string, Expr> Soften(Component c, Bound bound, When when)
    {
        if (bound.Penalty is null)
            return _ => 0;
        var (variable, at) = (bound.Variable, bound.Site.Span);
        Expr price = c.Data($"{variable.Name}_penalty", bound.Penalty, Penalties.UnitOf(variable.Unit, variable.IsStock), when.PerStep, at);
        c.Context.Explain(c.Record.Name, $"the limit on {variable.Name} in line {at.File.Locate(at.Start).Line}", "soft", "it has a penalty");
        return word =>
        {
            Expr slack = c.AddVariable($"{variable.Name}_{word}", variable.Unit, when, at: at);
            c.AddCost("penalty", variable.IsStock ? price * slack : price * ModelUnits.PerHour(variable.Unit) * Expr.Hours * slack, when);
            c.AddResult(((VariableRef)slack).Name, variable.Unit, slack, lastStageOnly: when.LastStageOnly);
            (c.Record.SoftLimits ??= []).Add(new SoftLimit(
                ((VariableRef)slack).Name, ((DataRef)price).Name, when.PerStep, c.Context.Locate(at), variable.IsStock ? null : ModelUnits.PerHour(variable.Unit)));
            return slack;
        };
    }
}
