using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Building;

/// <summary>The priced variables by which a soft bound gives way. Those of a hard bound are zero.</summary>
internal sealed class Slacks
{
    private readonly Component component;
    private readonly VariableSpec variable;
    private readonly When when;
    private readonly TextSpan at;

    /// <summary>Null if the bound is hard.</summary>
    private readonly DataRef? penalty;

    public Slacks(Component component, Bound bound, When when)
    {
        this.component = component;
        this.when = when;
        variable = bound.Variable;
        at = bound.Site.Span;
        if (bound.Penalty is null)
            return;
        Unit unit = Penalties.UnitOf(variable.Unit, variable.IsStock);
        penalty = component.Data($"{variable.Name}_penalty", bound.Penalty, unit, when.PerStep, at);
        component.Explain($"the limit on {variable.Name} in line {at.File.Locate(at.Start).Line}", "soft", "it has a penalty");
    }

    /// <summary>How far the value is below the lower end.</summary>
    public Expr AddShortfall() => Add("shortfall");

    /// <summary>How far the value is above the upper end.</summary>
    public Expr AddExcess() => Add("excess");

    private Expr Add(string side)
    {
        if (penalty is null)
            return 0;
        VariableRef slack = component.AddVariable(Role.Violation, $"{variable.Name}_{side}", variable.Unit, when, at: at);

        // A stock is charged as it is, and a rate for the amount that it comes to over the step.
        double? amountPerHour = variable.IsStock ? null : ModelUnits.PerHour(variable.Unit);
        Expr price = amountPerHour is { } amount ? penalty * amount * Expr.Hours : penalty;
        if (amountPerHour is null && when.PerStep && variable.IsTotal)
            price *= component.OncePerStep;
        component.AddCost(CostHeadings.Penalty, price * slack, when);
        component.AddResult(slack.Name, variable.Unit, slack, when.LastStageOnly);
        component.Record.SoftLimits ??= [];
        component.Record.SoftLimits.Add(new SoftLimit(slack.Name, penalty.Name, when.PerStep, component.Context.Locate(at), amountPerHour));
        return slack;
    }
}
