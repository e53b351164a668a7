using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>A sum over some of the stages, carried as a state. It starts afresh in the first of them, and so in every cycle of a cyclic horizon.</summary>
/// <param name="window">The attribute that gives those stages; without it, they are all.</param>
internal sealed class RunningTotal(Component c, string window)
{
    private Expr? counts, continues, closes;

    /// <summary>1 in the last stage that counts, and 0 in the others.</summary>
    public Expr Closes => closes ??= ClosingMask();

    public int[] Stages { get; } = (c.Entity.Get(window) as StageSet)?.Stages ?? [.. Enumerable.Range(0, c.Context.Case.Horizon.Stages)];

    private int Last => Stages.LastOrDefault(-1);

    private EndCondition End => field ??= RecordWindow();

    /// <summary>A bound whose ends are multiplied by data.</summary>
    public static Bound Scaled(Bound bound, Data factor)
    {
        Data? Scale(Data? end) => end is null ? null : Series.Combine(end, factor, end.Measure, (x, f) => x * f);
        Data? lower = Scale(bound.Lower);
        return bound with { Lower = lower, Upper = bound.IsFixed ? lower : Scale(bound.Upper) };
    }

    /// <summary>Declares and reports the total of an amount of each stage, and applies the bounds that the entity has on it.</summary>
    public Expr Declare(string name, Unit unit, Expr amount, bool isFree = false)
    {
        Expr total = c.AddVariable(name, unit, When.EveryStage, isFree);
        counts ??= Stages.Length == c.Context.Case.Horizon.Stages ? 1 : Mask("counts", Stages.ToHashSet().Contains);
        continues ??= Mask("continues", t => t > Stages.FirstOrDefault());
        _ = End;
        c.Body.Add(new Carry(name, 0));
        c.AddConstraint(ConstraintKind.Row, name, unit, total, "==", continues * new Before(name) + counts * amount, When.EveryStage);
        c.AddResult(name, unit, total);
        foreach (Bound bound in c.BoundsOf(name))
            Apply(bound, total);
        return total;
    }

    /// <summary>A total only rises, so a hard maximum holds in every stage, where a decomposition sees it without a cut. The rest hold in the last.</summary>
    private void Apply(Bound bound, Expr total)
    {
        if (bound is { Penalty: null, Upper: not null })
        {
            BoundLowering.Apply(c, bound with { Lower = null }, total, When.EveryStage);
            bound = bound with { Upper = null };
        }
        if ((bound.Lower ?? bound.Upper) is null)
            return;
        Timeline timeline = c.Context.Case.Horizon.Timeline;
        var last = new Series(timeline, Level.Stage, 1, [.. Enumerable.Range(0, timeline.Stages).Select(t => t == Last ? 1.0 : 0)], default);
        End.Limits.AddRange(BoundLowering.Apply(c, Scaled(bound, last), Closes * total, When.EveryStage));
    }

    private EndCondition RecordWindow()
    {
        double[] edges = c.Context.Case.Horizon.Timeline.Edges;
        var (from, to) = Stages.Length == 0 ? (-1, -1) : (edges[Stages[0]], edges[Last + 1]);
        return c.Add(new EndCondition(EndKind.Window, from, to, c.Context.Locate(c.Entity.SiteOf(window).Span))
        {
            IsCutShort = c.Entity.Get(window) is StageSet { IsCutShort: true },
        });
    }

    private Expr ClosingMask()
    {
        End.Data.Add(DataKeys.Closes);
        return Mask(DataKeys.Closes, t => t == Last);
    }

    private Expr Mask(string name, Func<int, bool> holds) =>
        c.ByStage(name, Enumerable.Range(0, c.Context.Case.Horizon.Stages).Select(t => holds(t) ? 1.0 : 0), ModelUnits.Plain, c.Entity.SiteOf(window).Span);
}
