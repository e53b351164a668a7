using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Building;

// The numbers that a component's code reads from the data file.
internal sealed partial class Component
{
    public List<Parameter> Parameters { get; } = [];

    /// <summary>1 in the stages in which the entity is in service, and 0 in the others. It is a datum only if there are others.</summary>
    public Expr InService => field ??= DeclareInService();

    /// <summary>
    /// The weight of what counts once in each step, however long that is. It is 1, but is given step by step, which keeps an
    /// immediate cost function from taking the steps as one.
    /// </summary>
    public Expr OncePerStep =>
        field ??= Data(
            "once",
            new Datum(new Profile(Grain.Step, 0, [.. Context.StageOfEachStep().Select(_ => 1.0)])),
            ModelUnits.Plain,
            Span
        );

    /// <summary>An attribute's data in the schema's unit, with what outcomes set. One that nothing sets is zero.</summary>
    public Expr Data(string attribute)
    {
        if (!Entity.Has(attribute) && !Context.IsRandom(Entity, attribute))
            return 0;
        if (Record.Data.ContainsKey(attribute))
            return new DataRef(attribute);
        AttributeSpec spec = Entity.Attribute(attribute)!;
        Datum datum = Context.SampleAttribute(Entity, attribute, spec.Units[0], perStep: spec.Shape == Shape.PerStep);
        return Data(attribute, datum, spec.Units[0], SpanOf(attribute));
    }

    /// <summary>An attribute that is set and that no outcome overrides, of this entity or another.</summary>
    public DataRef DataOf(Entity owner, string attribute, Unit unit, bool perStep) =>
        Data(attribute, (Data)owner.Get(attribute)!, unit, perStep, owner.SiteOf(attribute).Span);

    /// <summary>One of the entity's attributes that is a share in each stage, as a plain number.</summary>
    public DataRef Share(string attribute) => DataOf(Entity, attribute, ModelUnits.Plain, perStep: false);

    /// <summary>Data that no outcome overrides.</summary>
    public DataRef Data(string word, Data value, Unit unit, bool perStep, TextSpan at) =>
        Data(word, Context.Sample(value, unit, perStep), unit, at);

    public DataRef Data(string word, Datum datum, Unit unit, TextSpan at)
    {
        string name = Fresh(word);
        Parameters.Add(new Parameter(name, unit.Text, at));
        Record.Data[name] = datum;
        return new DataRef(name);
    }

    /// <summary>One number that the compiler worked out, already in its unit.</summary>
    public DataRef Scalar(string word, double value, Unit unit, TextSpan at) =>
        Data(word, new Quantity(value * unit.Scale), unit, perStep: false, at);

    /// <summary>Numbers that the compiler worked out for each stage, already in their unit.</summary>
    public DataRef ByStage(string word, IEnumerable<double> values, Unit unit, TextSpan at) =>
        Data(word, new Datum(ProfileOf(Grain.Stage, [.. values])), unit, at);

    /// <summary>The same for each step of the horizon. Numbers that are all zero are left out.</summary>
    public Expr ByStep(string word, IEnumerable<double> values, Unit unit, TextSpan at)
    {
        Profile profile = ProfileOf(Grain.Step, [.. values]);
        if (profile is { Grain: Grain.Constant, Values: [0] })
            return 0;
        return Data(word, new Datum(profile), unit, at);
    }

    /// <summary>A datum that it has declared; null if it has none of that name.</summary>
    public DataRef? FindData(string name) => Record.Data.ContainsKey(name) ? new DataRef(name) : null;

    public Datum ValuesOf(DataRef datum) => Linked(datum.Owner).Record.Data[datum.Name];

    /// <summary>Records a condition on the horizon's end.</summary>
    /// <param name="amount">Its limit or price.</param>
    public EndCondition AddEndCondition(EndKind kind, DataRef amount, TextSpan at)
    {
        double lastHour = Context.Horizon.Timeline.Edges[^1];
        Datum values = ValuesOf(amount);
        double? constant = values is { ByOutcome: null, Base.Grain: Grain.Constant } ? values.Base.Values[0] : null;
        return AddEndCondition(new EndCondition(kind, lastHour, lastHour, Context.Locate(at), constant));
    }

    public EndCondition AddEndCondition(EndCondition end)
    {
        Record.Ends ??= [];
        Record.Ends.Add(end);
        return end;
    }

    private static Profile ProfileOf(Grain grain, double[] values) =>
        values.AsSpan().ContainsAnyExcept(values[0]) ? new Profile(grain, 0, values) : Profile.Constant(values[0]);

    private Expr DeclareInService()
    {
        if (Service.Of(Entity) is not { } stages)
            return 1;
        return Data(DataKeys.InService, stages, ModelUnits.Plain, perStep: false, SpanOf(DataKeys.InService));
    }
}
