using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<WindowLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary><c>total</c> and <c>average</c>.</summary>
internal sealed class WindowLowering() : KindLowering(TimeKinds.Window, Phase.Time)
{
    public override void Lower(Component window)
    {
        TimeOperation operation = TimeOperation.Of(window.Entity)!;
        if (operation.Function == TimeFunction.Throughout)
            LowerThroughout(window, operation);
        else
            new WindowSum(window, operation).Lower();
    }

    /// <summary>A decision that stays the same through each window, and equals the window's value when that closes.</summary>
    private static void LowerThroughout(Component window, TimeOperation operation)
    {
        Periods periods = window.Context.Timing.PeriodsOf(operation);
        var plan = new WindowPlan(operation.Options.Windows, periods);
        var when = new When(periods.AreSteps);
        Unit unit = operation.Variable.Unit;
        VariableRef atClose = TimeLowering.DefineOperand(window, operation);
        Expr closes = Gate.Of(window, operation.Operand.Terms).Holds;

        bool isFree = window.Context.Case.General.Extents.Of(operation.Operand).Low < 0;
        VariableRef value = window.AddVariable(Role.Other, ResultColumns.Value, unit, when, isFree);
        window.Carry(value, initial: 0);
        DataRef continues = TimeLowering.ByPeriod(window, DataKeys.Continues, periods, period => plan.Open[period].Continues ? 1 : 0);
        TimeLowering.ByPeriod(window, DataKeys.Holds, periods, period => plan.Open[period].Window is null ? 0 : 1);
        window.AddPhysics(Role.Other, "held", unit, (continues * (value - new Before(value))).EqualTo(0), when);
        window.AddPhysics(Role.Other, "met", unit, (closes * value).EqualTo(atClose), when);
        window.AddResult(ResultColumns.Value, unit, value);
        if (Array.Exists(plan.Open, part => part.Window is null))
            window.Notice(
                window.Span,
                "This is compared with something that changes by step, and the limit holds only within its windows."
            );
        window.Explain("states", "1", "a limit in every step needs the window's value before it closes");
    }
}
