using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Thermal;

/// <summary>A thermal plant with its <c>commitment</c> block: what the parts of its formulation share.</summary>
internal sealed class CommittedUnit(Component plant, Entity commitment) : SwitchedUnit(plant, commitment)
{
    public UnitLimits Limits { get; } = new(plant, commitment);

    public override int Count => 1;

    public override int InitiallyOn => Limits.IsInitiallyOn ? 1 : 0;

    public override int[] KeptOn
    {
        get
        {
            int firstOutage = Limits.Steps.FirstOrDefault(Limits.IsOut, int.MaxValue);
            return [.. Limits.Steps.Select(t => t < firstOutage ? InitiallyOn : 0)];
        }
    }

    /// <summary>Where the case bounds its power.</summary>
    public TextSpan BoundsSpan => Plant.BoundsOf(ResultColumns.Power)[0].Site.Span;

    public bool MustRun => Commitment.Get(DataKeys.MustRun) is TruthValue { IsTrue: true };

    /// <summary>A coefficient in MW for each step. One that is always zero is left out.</summary>
    public Expr PowerByStep(string name, Func<int, double> power, TextSpan at) =>
        Plant.ByStep(name, Limits.Steps.Select(power), ModelUnits.Power, at);
}
