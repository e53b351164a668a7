using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Thermal;

/// <summary>A thermal plant with its <c>commitment</c> block: what the parts of its formulation share.</summary>
internal sealed class CommittedUnit(Component plant, Entity commitment)
{
    public Component Plant => plant;

    public Entity Commitment => commitment;

    public UnitLimits Limits { get; } = new(plant, commitment);

    /// <summary>Where the case bounds its power.</summary>
    public TextSpan BoundsSpan => plant.BoundsOf(ResultColumns.Power)[0].Site.Span;

    public bool MustRun => commitment.Get(DataKeys.MustRun) is TruthValue { IsTrue: true };

    /// <summary>Where one of the commitment's attributes is written, or else the block.</summary>
    public TextSpan SpanOf(string attribute) => commitment.SiteOf(attribute).Span;

    /// <summary>One of the commitment's attributes as data. One that is zero or not set is left out.</summary>
    public Expr Attribute(string attribute)
    {
        if (commitment.Get(attribute) is not Data or Data { Lowest: 0, Highest: 0 })
            return 0;
        return plant.DataOf(commitment, attribute, commitment.Kind.Attribute(attribute)!.Units[0], perStep: true);
    }

    /// <summary>A coefficient in MW for each step. One that is always zero is left out.</summary>
    public Expr PowerByStep(string name, Func<int, double> power, TextSpan at) =>
        plant.ByStep(name, Limits.Steps.Select(power), ModelUnits.Power, at);

    /// <summary>Keeps a variable's earlier values, so that rows can read them across stages.</summary>
    /// <param name="initial">Its last value before the horizon.</param>
    /// <param name="hours">How far back; without it, only the last value.</param>
    public void Remember(VariableRef variable, double initial, Expr? hours = null)
    {
        Expr before = plant.ByStep($"initial_{variable.Name}", [initial], ModelUnits.Plain, SpanOf(DataKeys.InitialPower));
        plant.Body.Add(new Remember(variable, hours ?? 0, before, commitment.Site.Span));
    }
}
