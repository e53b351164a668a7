using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Common;

/// <summary>A total so far, and the row that adds it up.</summary>
internal sealed record Total(VariableRef Value, RowRef Balance);

/// <summary>
/// Sums over a window of stages, each carried as a state. A sum starts afresh in the window's first stage, and so in every cycle of
/// a cyclic horizon.
/// </summary>
/// <param name="window">The attribute that gives the stages; if it is not set, they are all.</param>
internal sealed class RunningTotal(Component component, string window)
{
    /// <summary>The time of a window with no stages.</summary>
    private const double Never = -1;

    // Each mask is declared when it is first used, and shared by the totals.
    private Expr? counts;
    private Expr? continues;
    private EndCondition? end;

    public int[] Stages { get; } = (component.Entity.Get(window) as StageSet)?.Stages ?? component.Context.ForEachStage(t => t);

    /// <summary>1 in the last stage that counts, and 0 in the others.</summary>
    public Expr Closes => field ??= DeclareClosingMask();

    private int LastStage => Stages.LastOrDefault(-1);

    private Horizon Horizon => component.Context.Horizon;

    /// <summary>Declares and reports the total of an amount of each stage, and applies the bounds that the entity has on it.</summary>
    public Total Declare(string name, Unit unit, Expr amount, bool isFree = false)
    {
        counts ??= Stages.Length == Horizon.Stages ? 1 : Mask(DataKeys.Counts, Stages.ToHashSet().Contains);
        continues ??= Mask(DataKeys.Continues, t => t > Stages.FirstOrDefault());
        RecordWindow();
        Total total = Accumulate(component, name, unit, continues, counts * amount, When.EveryStage, isFree);
        foreach (Bound bound in component.BoundsOf(name))
            Apply(bound, total.Value);
        return total;
    }

    /// <summary>Declares and reports a sum that each step or stage adds to.</summary>
    /// <param name="continues">1 where it goes on from before, and 0 where it starts afresh. If it never goes on, it is no state.</param>
    public static Total Accumulate(Component component, string name, Unit unit, Expr continues, Expr amount, When when, bool isFree)
    {
        VariableRef total = component.AddVariable(Role.RunningTotal, name, unit, when, isFree);
        if (!continues.IsZero)
            component.Carry(total, initial: 0);
        RowRef balance = component.AddPhysics(Role.RunningTotal, name, unit, total.EqualTo(continues * new Before(total) + amount), when);
        component.AddResult(name, unit, total);
        return new Total(total, balance);
    }

    /// <summary>
    /// A total only rises, so a hard maximum holds in every stage, where a decomposition sees it without a cut. Other limits hold in
    /// the last stage that counts.
    /// </summary>
    private void Apply(Bound bound, VariableRef total)
    {
        if (bound is { Penalty: null, Upper: not null })
        {
            BoundLowering.Apply(component, bound with { Lower = null }, total, When.EveryStage);
            bound = bound with { Upper = null };
        }
        if (bound is { Lower: null, Upper: null })
            return;
        var inLastStage = new Series(Horizon.Timeline, Level.Stage, 1, Indicator(t => t == LastStage), default);
        List<RowRef> rows = BoundLowering.Apply(component, BoundLowering.Scaled(bound, inLastStage), Closes * total, When.EveryStage);
        RecordWindow().Limits.AddRange(rows.Select(row => row.Name));
    }

    /// <summary>Records the window among the part's end conditions, once.</summary>
    private EndCondition RecordWindow()
    {
        if (end is not null)
            return end;
        double[] edges = Horizon.Timeline.Edges;
        double from = Stages.Length == 0 ? Never : edges[Stages[0]];
        double to = Stages.Length == 0 ? Never : edges[LastStage + 1];
        end = new EndCondition(EndKind.Window, from, to, component.Context.Locate(component.SpanOf(window)))
        {
            IsCutShort = component.Entity.Get(window) is StageSet { IsCutShort: true },
        };
        return component.AddEndCondition(end);
    }

    private DataRef DeclareClosingMask()
    {
        RecordWindow().Data.Add(DataKeys.Closes);
        return Mask(DataKeys.Closes, t => t == LastStage);
    }

    private double[] Indicator(Func<int, bool> holds) => component.Context.ForEachStage(t => holds(t) ? 1.0 : 0);

    private DataRef Mask(string name, Func<int, bool> holds) =>
        component.ByStage(name, Indicator(holds), ModelUnits.Plain, component.SpanOf(window));
}
