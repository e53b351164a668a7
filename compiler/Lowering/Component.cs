using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>The formulation and data of one part of the system, while a lowering writes them.</summary>
internal sealed class Component(LoweringContext context, Entity entity, int id, string kind, string name)
{
    private readonly HashSet<string> names = [];
    private Expr? inService;

    public LoweringContext Context => context;

    public Entity Entity => entity;

    public int Id => id;

    public PartData Record { get; } = new(new PartKind(kind), name, [], []) { Stated = new StatedPart(context.Locate(entity.Site.Span), []) };

    public List<Parameter> Parameters { get; } = [];

    public List<Instruction> Body { get; } = [];

    /// <summary>1 in the stages in which the entity is in service, and 0 in the others.</summary>
    public Expr InService => inService ??= Service.Of(entity) is { } on ? Data("in_service", on, ModelUnits.Plain, perStep: false, entity.SiteOf("in_service").Span) : 1;

    /// <summary>A name that this component has not used yet: the word itself, or the word with a number.</summary>
    public string Fresh(string word)
    {
        string fresh = word;
        for (int k = 2; !names.Add(fresh); k++)
            fresh = $"{word}_{k}";
        return fresh;
    }

    /// <summary>An attribute's data, with its overrides. One that nothing sets is zero.</summary>
    public Expr Data(string attribute)
    {
        AttributeSpec spec = entity.Kind.Attribute(attribute)!;
        return !entity.Has(attribute) && !context.IsRandom(entity, attribute) ? 0
            : Record.Data.ContainsKey(attribute) ? new DataRef(attribute)
            : Data(attribute, context.Sample(entity.Get(attribute) as Data ?? Quantity.Zero, spec.Units[0], spec.Shape == Shape.PerStep, new Slot(entity, attribute)), spec.Units[0], entity.SiteOf(attribute).Span);
    }

    /// <summary>Data that no outcome overrides.</summary>
    public Expr Data(string word, Data value, Unit unit, bool perStep, TextSpan at) => Data(word, context.Sample(value, unit, perStep, null), unit, at);

    public Expr Data(string word, Datum datum, Unit unit, TextSpan at)
    {
        Parameters.Add(new Parameter(word = Fresh(word), unit.Text, at));
        Record.Data[word] = datum;
        return new DataRef(word);
    }

    /// <summary>Numbers that the compiler worked out for each stage, already in their unit.</summary>
    public Expr ByStage(string word, IEnumerable<double> values, Unit unit, TextSpan at)
    {
        double[] all = [.. values];
        return Data(word, new Datum(all.AsSpan().ContainsAnyExcept(all[0]) ? new Profile(Grain.Stage, 0, all) : Profile.Constant(all[0])), unit, at);
    }

    /// <summary>The same for each step of the horizon. Numbers that are all zero are left out.</summary>
    public Expr ByStep(string word, IEnumerable<double> values, Unit unit, TextSpan at)
    {
        double[] all = [.. values];
        return all.AsSpan().ContainsAnyExcept(all[0]) ? Data(word, new Datum(new Profile(Grain.Step, 0, all)), unit, at) : all[0] == 0 ? 0 : Data(word, new Datum(Profile.Constant(all[0])), unit, at);
    }

    /// <summary>Records a condition on the horizon's end.</summary>
    /// <param name="amount">Its limit or price.</param>
    public EndCondition AddFinal(EndKind end, Datum amount, TextSpan at)
    {
        double hour = context.Case.Horizon.Timeline.Edges[^1];
        double? constant = amount is { ByOutcome: null, Base.Grain: Grain.Constant } ? amount.Base.Values[0] : null;
        return Add(new EndCondition(end, hour, hour, context.Locate(at), constant));
    }

    public EndCondition Add(EndCondition end)
    {
        (Record.Ends ??= []).Add(end);
        return end;
    }

    public void Notice(TextSpan at, string text) => context.Notices.Add(entity.Name, at, text);

    /// <summary>Refers to another component, and returns the link's name.</summary>
    public string Link(string word, Component other)
    {
        Record.Links[word] = other.Id;
        return word;
    }

    /// <summary>Declares a decision that the case cannot bound.</summary>
    public Expr AddVariable(string word, Unit unit, When when, bool isFree = false, TextSpan? at = null)
    {
        Body.Add(new AddVariable(word = Fresh(word), unit.Text, isFree, when, at ?? entity.Site.Span));
        return new VariableRef(word);
    }

    /// <summary>Declares one of the schema's variables as a decision, reports it and applies its bounds.</summary>
    public Expr Variable(string variable, When? when = null)
    {
        when ??= When.EveryStep;
        Bound[] bounds = BoundsOf(variable);
        return Finish(variable, AddVariable(variable, entity.Kind.Variable(variable)!.Unit, when, BoundBinder.AllowsNegative(bounds) || Network.IsTwoWay(entity, variable)), bounds, when);
    }

    /// <summary>Defines one of the schema's variables as an expression, reports it and applies its bounds.</summary>
    public Expr Variable(string variable, Expr value) => Finish(variable, Define(variable, entity.Kind.Variable(variable)!.Unit, value), BoundsOf(variable), When.EveryStep);

    public Bound[] BoundsOf(string variable) => [.. entity.Bounds.Where(bound => bound.Variable.Name == variable)];

    public Expr Define(string word, Unit unit, Expr value, bool lastStageOnly = false)
    {
        Body.Add(new Define(word = Fresh(word), unit.Text, value, new When(true, lastStageOnly)));
        return new VariableRef(word);
    }

    public void AddConstraint(ConstraintKind rowKind, string word, Unit unit, Expr left, string sense, Expr right, When when, TextSpan? at = null) =>
        Body.Add(new AddConstraint(rowKind, word, unit.Text, left, sense, right, when, at ?? entity.Site.Span));

    /// <summary>Holds a value at zero while the entity is out of service.</summary>
    public void StopOutOfService(string word, Unit unit, Expr value)
    {
        if (InService is DataRef)
            AddConstraint(ConstraintKind.Limit, $"{word}_out_of_service", unit, (1 - InService) * value, "==", 0, When.EveryStep, entity.SiteOf("in_service").Span);
    }

    /// <summary>Adds a cost in $.</summary>
    public void AddCost(string heading, Expr money, When? when = null)
    {
        if (!money.IsZero)
            Body.Add(new AddCost(heading, money, when ?? When.EveryStep));
    }

    public void Send(string link, string account, Expr amount) => Body.Add(new Send(link, account, amount));

    /// <summary>Adds power to the balance of the entity's area or bus.</summary>
    public void Supply(Expr power) => Send(Link("at", context.ComponentOf(context.NodeOf(entity))), AreaLowering.Supply, power);

    public void AddResult(string word, Unit unit, Expr value, string? pricedRow = null, bool lastStageOnly = false) =>
        Body.Add(new AddResult(word, unit.Text, value, pricedRow, new When(true, lastStageOnly)));

    private Expr Finish(string variable, Expr value, Bound[] bounds, When when)
    {
        AddResult(variable, entity.Kind.Variable(variable)!.Unit, value);
        foreach (Bound bound in bounds)
            BoundLowering.Apply(this, bound, value, when);
        return value;
    }
}
