using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Building;

/// <summary>Hard and soft limits, on a variable or on a constraint's sum. Each is also recorded for the audit.</summary>
internal sealed class BoundLowering
{
    private readonly Component component;
    private readonly Bound bound;
    private readonly Expr value;
    private readonly When when;
    private readonly Expr? on;
    private readonly Slacks slacks;
    private readonly Gate gate;

    /// <summary>What is added to the ends.</summary>
    private readonly InflowTerms terms;

    private BoundLowering(Component component, Bound bound, Expr value, When when, Expr? on, Gate gate)
    {
        this.component = component;
        this.bound = bound;
        this.value = value;
        this.when = when;
        this.on = on;
        this.gate = gate;
        slacks = new Slacks(component, bound, when);
        if (bound.HasVariables)
        {
            var reader = new SumReader(component, bound.Variable.Unit, when.PerStep, bound.Site.Span);
            terms = new InflowTerms(reader.ReadAnyTime(bound.Terms), reader.ForAudit(bound.Terms));
        }
        else
        {
            terms = InflowTerms.Read(component, bound.Terms, bound.Variable.Unit, when, bound.Site.Span);
        }
    }

    /// <summary>Adds a bound's rows, and returns them.</summary>
    /// <param name="value">A variable, or a variable times a datum that is zero in the stages in which the bound does not hold.</param>
    /// <param name="on">What a lower limit is multiplied by, if it holds only while something runs.</param>
    /// <param name="gate">Where it holds. Without one, the variables in the bound decide that, and how often.</param>
    public static List<RowRef> Apply(Component component, Bound bound, Expr value, When when, Expr? on = null, Gate? gate = null)
    {
        if (gate is null && (bound.HasVariables || bound.Variable.Pace is not null))
        {
            VariableTerm[] terms = [new VariableTerm(component.Entity, bound.Variable, new Quantity(1)), .. bound.Terms];
            gate = GateOf(component, bound, terms);
            if (component.Context.Timing.KnownFrom(bound.Terms) is > 0 and var hours)
            {
                string text =
                    $"This bound on the '{bound.Variable.Name}' of {NoticeText.Names} looks back, and so does not hold in the first "
                    + $"{Phrase.Number(hours)} h. To have it hold there, give it 'before'.";
                component.Notice(bound.Site.Span, text);
            }
            when = when with { PerStep = !when.LastStageOnly && component.Context.Timing.HoldsEveryStep(terms, bound.Lower, bound.Upper) };
        }
        var lowering = new BoundLowering(component, bound, value, when, on, gate ?? Gate.Open);
        if (bound.IsFixed)
            return [lowering.AddLimit("fixed", Sense.Equal, bound.Lower!, EndKind.FinalFixed)];
        List<RowRef> rows = [];
        if (bound.Lower is not null)
            rows.Add(lowering.AddLimit("min", Sense.AtLeast, bound.Lower, EndKind.FinalMinimum));
        if (bound.Upper is not null)
            rows.Add(lowering.AddLimit("max", Sense.AtMost, bound.Upper, EndKind.FinalMaximum));
        return rows;
    }

    /// <summary>Where a limit on some terms holds.</summary>
    public static Gate GateOf(Component component, Bound bound, VariableTerm[] terms)
    {
        var gate = Gate.Of(component, terms);
        bool isDecidedOnce = Array.TrueForAll(terms, term => term.Variable.Pace == Pace.Horizon);
        bool isChargedOnce =
            isDecidedOnce && bound.Penalty is not null && component.Context.Timing.Of(terms, bound.Lower, bound.Upper) == Pace.Horizon;
        return isChargedOnce ? gate.AndFirstStage(component, bound.Site.Span) : gate;
    }

    /// <summary>Keeps a hard bound for the audit, where the formulation has built it into other rows.</summary>
    public static void KeepForAudit(Component component, Bound bound, bool onlyWhileOn)
    {
        VariableSpec variable = bound.Variable;
        bool onlyInService = WhileItHolds(component, variable) is DataRef;
        void Keep(string side, Data? limit, bool isUpper)
        {
            if (limit is null)
                return;
            string name = component.Fresh($"stated_{side}_{variable.Name}");
            component.Record.Data[name] = component.Context.Sample(limit, variable.Unit, perStep: true);
            Record(component, new StatedLimit(variable.Name, name, isUpper, LastStageOnly: false, onlyInService, Slack: null, onlyWhileOn));
        }

        Keep("min", bound.Lower, isUpper: false);
        Keep("max", bound.Upper, isUpper: true);
    }

    /// <summary>A bound whose ends are multiplied by data.</summary>
    public static Bound Scaled(Bound bound, Data factor)
    {
        Data? Scale(Data? end) => end is null ? null : Series.Combine(end, factor, end.Measure, (limit, share) => limit * share);
        Data? lower = Scale(bound.Lower);
        return bound with { Lower = lower, Upper = bound.IsFixed ? lower : Scale(bound.Upper) };
    }

    /// <summary>1 in the stages in which a variable's bounds hold, and 0 in those in which they lapse.</summary>
    private static Expr WhileItHolds(Component component, VariableSpec variable) => Service.Suspends(variable) ? component.InService : 1;

    private static void Record(Component component, StatedLimit limit)
    {
        component.Record.Limits ??= [];
        component.Record.Limits.Add(limit);
    }

    private RowRef AddLimit(string prefix, Sense sense, Data end, EndKind endKind)
    {
        VariableSpec variable = bound.Variable;
        TextSpan at = bound.Site.Span;
        bool limitsFromBelow = sense != Sense.AtMost;
        bool limitsFromAbove = sense != Sense.AtLeast;
        Expr shortfall = limitsFromBelow ? slacks.AddShortfall() : 0;
        Expr excess = limitsFromAbove ? slacks.AddExcess() : 0;
        DataRef limit = component.Data($"{prefix}_{variable.Name}", end, variable.Unit, when.PerStep, at);

        Expr inService = WhileItHolds(component, variable);
        Expr holds = inService * gate.Holds;
        bool onlyWhileOn = on is not null && limitsFromBelow;
        Expr right = (onlyWhileOn ? limit * on! : limit) + terms.Sum;
        var relation = new Relation(holds * (value + shortfall - excess), sense, holds * right);
        RowRef row = component.AddLimit(limit.Name, variable.Unit, relation, when, at);
        if (when.LastStageOnly)
            component.AddEndCondition(endKind, limit, at).Limits.Add(row.Name);

        string column = (value as VariableRef)?.Name ?? variable.Name;
        var lower = new StatedLimit(column, limit.Name, IsUpper: false, when.LastStageOnly, OnlyInService: inService is DataRef)
        {
            OnlyWhileOn = onlyWhileOn,
            Mask = value is Binary { Left: DataRef mask } ? mask.Name : null,
            Terms = terms.Stated.Count > 0 ? terms.Stated : null,
            Masks = gate.ForAudit,
            AtStageEnd = !when.PerStep && (bound.HasVariables || gate != Gate.Open) ? true : null,
        };
        if (limitsFromBelow)
            Record(component, lower with { Slack = (shortfall as VariableRef)?.Name });
        if (limitsFromAbove)
            Record(component, lower with { IsUpper = true, Slack = (excess as VariableRef)?.Name });
        return row;
    }
}
