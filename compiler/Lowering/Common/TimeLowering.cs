using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Common;

/// <summary>What the lowerings of the functions of time share.</summary>
internal static class TimeLowering
{
    /// <summary>Defines and reports the operand. It is zero where it has no value.</summary>
    public static VariableRef DefineOperand(Component component, TimeOperation operation)
    {
        var (terms, constant) = operation.Operand;
        Unit unit = operation.OperandUnit;
        var reader = new SumReader(component, unit, perStep: true, component.Span);
        Expr sum = reader.Read(terms) + Constant(component, DataKeys.Constant, constant, unit, perStep: true);
        var gate = Gate.Of(component, terms);
        component.Record.Stated!.Terms = reader.ForAudit(terms);
        component.Record.Stated.Masks = gate.ForAudit;

        VariableRef operand = component.Define(ResultColumns.Operand, unit, gate.Holds * sum);
        component.AddResult(ResultColumns.Operand, unit, operand);
        return operand;
    }

    /// <summary>The data of a sum. Zero is left out.</summary>
    public static Expr Constant(Component component, string name, Data constant, Unit unit, bool perStep) =>
        constant is Quantity { Number: 0 } ? 0 : component.Data(name, constant, unit, perStep, component.Span);

    /// <summary>A plain number for each period. It keeps one for each even if they are all alike, so that a study can change one.</summary>
    public static DataRef ByPeriod(Component component, string name, Periods periods, Func<int, double> value)
    {
        var profile = new Profile(periods.AreSteps ? Grain.Step : Grain.Stage, 0, periods.Map(value));
        return component.Data(name, new Datum(profile), ModelUnits.Plain, component.Span);
    }

    /// <summary>
    /// For a rate that is judged or paid once for each window: the window's hours over those of the period in which it closes.
    /// </summary>
    public static Data WindowOverPeriod(LoweringContext context, TimeOperation window)
    {
        Periods periods = context.Timing.PeriodsOf(window);
        double[] ratios = periods.Map(_ => 1.0);
        foreach (TimeWindow span in window.Options.Windows.Reverse())
            ratios[periods.Before(span.To)] = span.Hours / periods.Hours(periods.Before(span.To));
        return periods.ToSeries(ratios);
    }
}
