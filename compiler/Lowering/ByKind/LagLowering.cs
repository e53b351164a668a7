using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<LagLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary><c>previous</c> and <c>change</c>. Each period that they look back is one state.</summary>
internal sealed class LagLowering() : KindLowering(TimeKinds.Lag, Phase.Time)
{
    public override void Lower(Component lag)
    {
        TimeOperation operation = TimeOperation.Of(lag.Entity)!;
        Timing timing = lag.Context.Timing;
        Periods periods = timing.PeriodsOf(operation);
        VariableRef operand = TimeLowering.DefineOperand(lag, operation);
        bool takesMeans = lag.Context.Horizon.HasBlocks && !IsStock(operation);
        VariableRef current = takesMeans ? DefineStageMean(lag, operation, operand) : operand;

        VariableRef previous = Remember(lag, operation, current, periods);
        bool isChange = operation.Function == TimeFunction.Change;
        Expr value = isChange ? PerHour(lag, operation, periods) * (current - previous) : previous;
        lag.AddResult(ResultColumns.Value, operation.Variable.Unit, lag.Define(ResultColumns.Value, operation.Variable.Unit, value));
        if (Gate.IsGated(operation, timing))
            DeclareMask(lag, periods, timing.KnownFrom(operation));

        int count = operation.Options.Count;
        double[]? before = Timing.Before(operation)?.Select(operation.OperandUnit.Express).ToArray();
        lag.Record.Stated!.Lag = new StatedLag(count, periods.AreSteps, takesMeans, isChange, IsStock(operation), before);
        string period = periods.AreSteps ? "step" : "stage";
        lag.Explain("states", $"{count}", $"it looks back {Phrase.Count(count, period)}{(takesMeans ? ", by the stages' means" : "")}");
    }

    private static bool IsStock(TimeOperation operation) =>
        operation.Operand.Terms.Length > 0
        && Array.TrueForAll(operation.Operand.Terms, term => term.Variable is { IsStock: true, Pace: null });

    private static VariableRef DefineStageMean(Component lag, TimeOperation operation, VariableRef operand)
    {
        IEnumerable<double> shares = lag.Context.Horizon.StepHours.SelectMany(blocks => blocks.Select(hours => hours / blocks.Sum()));
        Expr share = lag.ByStep("share", shares, ModelUnits.Plain, lag.Span);
        return lag.Define("mean", operation.OperandUnit, Expr.Sum(share * operand));
    }

    private static VariableRef Remember(Component lag, TimeOperation operation, VariableRef current, Periods periods)
    {
        Unit unit = operation.OperandUnit;
        double[] before = Timing.Before(operation) ?? [0];
        bool areAlike = Array.TrueForAll(before, value => value == before[0]);
        IEnumerable<double> initial = areAlike ? before.Take(1) : before;
        Expr[] data = [.. initial.Select(value => lag.Scalar("before", unit.Express(value), unit, lag.Span))];
        DataRef count = lag.Scalar(DataKeys.LagCount, operation.Options.Count, ModelUnits.Plain, lag.Span);
        bool isFree = before.Min() < 0 || lag.Context.Case.General.Extents.Of(operation.Operand).Low < 0;

        VariableRef previous = lag.NewVariable("previous");
        lag.Body.Add(new Lag(previous.Name, current, count, new ExprList(data), ByStage: !periods.AreSteps, isFree, lag.Span));
        return previous;
    }

    /// <summary>One over the time between two values: the middles of their periods or, for a stock, their ends.</summary>
    private static DataRef PerHour(Component lag, TimeOperation operation, Periods periods)
    {
        int beforeFirst = lag.Context.Horizon.IsCyclic ? periods.Count - 1 : 0;
        double Between(int period) =>
            IsStock(operation) ? periods.Hours(period) : (periods.Hours(period) + periods.Hours(period > 0 ? period - 1 : beforeFirst)) / 2;
        return TimeLowering.ByPeriod(lag, "per_hour", periods, period => 1 / Between(period));
    }

    private static void DeclareMask(Component lag, Periods periods, double knownFrom)
    {
        TimeLowering.ByPeriod(lag, DataKeys.Holds, periods, period => periods.Edges[period] > knownFrom - Timeline.Tolerance ? 1 : 0);
        if (knownFrom > periods.Edges[^1] - Timeline.Tolerance)
        {
            string text = $"{NoticeText.Names} looks back beyond the start in every step, so what uses it never applies. Give it 'before'.";
            lag.Notice(lag.Span, text);
        }
    }
}
