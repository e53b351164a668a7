using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>A plant's inflow: data or, under an autoregressive model, a linear function of earlier inflows, which are then states.</summary>
internal static class InflowLowering
{
    /// <summary>The state that holds the stage's own inflow.</summary>
    public const string LatestLag = "inflow_lag_1";

    /// <summary>Reports the inflow, and returns what enters the water balance.</summary>
    public static Expr Lower(Component c)
    {
        Unit unit = c.Entity.Kind.Attribute("inflow")!.Units[0];
        Expr inflow = c.Data("inflow");
        if (c.Context.Lagged(c.Entity) is not { } model)
        {
            c.AddResult("inflow", unit, inflow);
            return inflow;
        }

        inflow += Terms(c, model.Terms, unit, When.EveryStep, model.At, []);
        List<Expr> lags = [];
        foreach (var (k, recent) in model.Recent.Index())
        {
            string lag = $"inflow_lag_{k + 1}", weight = LaggedInflow.WeightOf(k + 1);
            lags.Add(c.AddVariable(lag, unit, When.EveryStage, isFree: true, model.At));
            c.Body.Add(new Carry(lag, c.Data($"recent_inflow_{k + 1}", recent, unit, perStep: false, model.At)));
            inflow += c.Data(weight, c.Context.Sample(Quantity.Zero, ModelUnits.Plain, perStep: false, new Slot(c.Entity, weight)), ModelUnits.Plain, model.At) * new Before(lag);
        }
        foreach (var (k, lag) in lags.Index())
            c.AddConstraint(ConstraintKind.Row, $"inflow_lag_{k + 1}", unit, lag, "==", k == 0 ? inflow : new Before($"inflow_lag_{k}"), When.EveryStage, model.At);

        // A negative inflow takes water away. Where there is none to take, some is added, at a price and in plain sight.
        Expr added = c.AddVariable("added_inflow", unit, When.EveryStep, at: model.At);
        Expr price = c.Data("added_inflow_penalty", model.Penalty, Penalties.UnitOf(unit, isStock: false), perStep: true, model.At);
        c.AddCost("added_inflow", price * ModelUnits.PerHour(unit) * Expr.Hours * added);
        c.AddResult("inflow", unit, inflow);
        c.AddResult("added_inflow", unit, added);
        return inflow + added;
    }

    /// <summary>A sum of inflows that are states, each times data. It is for a bound, or for another plant's inflow.</summary>
    /// <param name="stated">Gets the terms, for the audit.</param>
    public static Expr Terms(Component c, VariableTerm[] terms, Unit unit, When when, TextSpan at, List<StatedTerm> stated)
    {
        Expr sum = 0;
        foreach (VariableTerm term in terms)
        {
            // An account, since the source may be formulated later.
            Component source = c.Context.ComponentOf(term.Entity);
            string account = c.Fresh("inflow_read");
            source.Send(source.Link(source.Fresh("reader"), c), account, new VariableRef(LatestLag));
            Expr inflow = when.PerStep ? new Received(account) : Expr.Sum(Expr.Hours * new Received(account)) / Expr.Hours;

            Unit factorUnit = ConstraintLowering.CoefficientUnit(unit, term.Variable.Unit);
            var factor = (DataRef)c.Data("inflow_factor", term.Coefficient, factorUnit, when.PerStep, at);
            stated.Add(new StatedTerm(source.Id, term.Variable.Name, c.Record.Data[factor.Name]));
            sum += factor * inflow;
        }
        return sum;
    }
}
