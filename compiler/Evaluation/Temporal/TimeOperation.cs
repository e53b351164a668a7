using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Temporal;

internal enum TimeFunction
{
    Previous,
    Change,
    Total,
    Average,

    /// <summary>A window's total or average in each of its steps, rather than only when it closes. No case calls it.</summary>
    Throughout,
}

/// <summary>What a call of a function of time says, besides its operand.</summary>
internal sealed record TimeOptions
{
    /// <summary>How many periods <c>previous</c> looks back.</summary>
    public int Count { get; init; } = 1;

    /// <summary>The operand's values before the horizon in base units, the latest first; null if the case gives none.</summary>
    public double[]? Before { get; init; }

    /// <summary>In the order of time. They do not overlap.</summary>
    public TimeWindow[] Windows { get; init; } = [];

    /// <summary>Whether the windows are the stages, so that the result is like any other variable of a stage.</summary>
    public bool IsByStage { get; init; }

    /// <summary>Whether the windows are of a series that goes on for ever, such as the days.</summary>
    public bool Repeats { get; init; }

    /// <summary>Whether a range of dates was taken to include its last day.</summary>
    public bool IncludesLastDay { get; init; }
}

/// <summary>
/// A call of <c>previous</c>, <c>change</c>, <c>total</c> or <c>average</c> on variables. It becomes an entity of its own, with one
/// variable. So the sums that use it need know nothing of time, and policies match its states by its name, which is the call's text.
/// </summary>
internal sealed class TimeOperation
{
    private readonly Value operand;
    private readonly Dictionary<Outcome, Value> operandByOutcome = new(ReferenceEqualityComparer.Instance);

    /// <param name="operand">On the base data.</param>
    public TimeOperation(TimeFunction function, Amount operand, TimeOptions options, string name, Site site)
    {
        Function = function;
        Options = options;
        this.operand = operand;
        OperandUnit = UnitOf(operand);

        KindSpec kind = IsLag ? TimeKinds.Lag : TimeKinds.Window;
        var word = new Word(function.ToString(), site.Span);
        var syntax = new Declaration(site.Span, site.Span, word, word, Index: [], Heading: null, Body: []);
        Entity = new Entity(kind, site.Workspace.FreshName(name), variant: null, syntax, site.Scope, order: 0);
        Entity.Derived<Slot>().Operation = this;
        Variable = ResultOf(operand);
    }

    public TimeFunction Function { get; }

    public TimeOptions Options { get; }

    public Entity Entity { get; }

    public VariableSpec Variable { get; }

    public Unit OperandUnit { get; }

    public bool IsLag => Function is TimeFunction.Previous or TimeFunction.Change;

    /// <summary>Whether its value is known only when a window closes, and counts only then.</summary>
    public bool IsKnownAtClose => Function is TimeFunction.Total or TimeFunction.Average && !Options.IsByStage;

    /// <summary>The operand in every outcome. Ask only once whatever uses the call has been evaluated in each.</summary>
    public LinearSum Operand
    {
        get => field ??= JoinOutcomes();
        set;
    }

    /// <summary>The operation that gives this one's value throughout its windows.</summary>
    public TimeOperation Throughout =>
        field ??= new(TimeFunction.Throughout, LinearValue.Of(Entity, Variable), Options, $"{Entity.Name} throughout", Entity.Site);

    /// <summary>Null for an entity that the case declares.</summary>
    public static TimeOperation? Of(Entity entity) =>
        entity.Kind == TimeKinds.Lag || entity.Kind == TimeKinds.Window ? entity.Derived<Slot>().Operation : null;

    /// <summary>The total or average whose close a term waits for; null if it waits for none.</summary>
    public static TimeOperation? ClosingOf(VariableTerm term) =>
        Of(term.Entity) is { IsKnownAtClose: true } window && !term.Variable.IsSettled ? window : null;

    /// <summary>The unit of a sum: that of a result of time in it, where the dimension is the same, or else the customary one.</summary>
    public static Unit UnitOf(Amount sum)
    {
        bool IsResultOfTime(VariableTerm term) => Of(term.Entity) is not null && term.Variable.Unit.Dimension == sum.Measure.Dimension;
        return (sum as LinearValue)?.Terms.Find(IsResultOfTime)?.Variable.Unit ?? ModelUnits.For(sum.Measure.Dimension);
    }

    public void SetOperandIn(Outcome outcome, Value value) => operandByOutcome[outcome] = value;

    private VariableSpec ResultOf(Amount sum)
    {
        bool isRate = ModelUnits.IsRate(OperandUnit.Dimension);
        Unit unit = Function switch
        {
            TimeFunction.Change => ModelUnits.Per(
                OperandUnit with
                {
                    Text = OperandUnit.Text is "" ? "1" : OperandUnit.Text,
                },
                ModelUnits.Hours
            ),
            TimeFunction.Total when isRate => ModelUnits.OverTime(OperandUnit),
            _ => OperandUnit,
        };
        bool isStock = Function switch
        {
            TimeFunction.Change => false,
            TimeFunction.Total => true,
            TimeFunction.Average => !isRate,
            _ => sum is LinearValue linear ? linear.Terms.TrueForAll(term => term.Variable.IsStock) : !isRate,
        };
        return new VariableSpec(Kinds.ValueMember, unit, "", isStock) { IsTotal = isStock };
    }

    private LinearSum JoinOutcomes()
    {
        if (operandByOutcome.Count == 0 || Entity.Site.Workspace.Catalog.Reads.Follower is not { } follower)
            return LinearSum.Of(operand);
        Value In(Outcome? outcome) => outcome is null ? operand : operandByOutcome.GetValueOrDefault(outcome, operand);
        var (constant, terms) = follower.Split(operand, [.. follower.Outcomes.Select(In)]);
        return new LinearSum(terms, constant);
    }

    private sealed class Slot
    {
        public TimeOperation? Operation { get; set; }
    }
}
