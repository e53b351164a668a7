using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Modeling.Production;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling;

// What only the nonlinear studies use. Each method sets a decision equal to a function, and gives the stage's LP a linear stand-in to start from.
public sealed partial class Part
{
    private ProductionFunction? production;

    /// <summary>Makes the power follow the function that <see cref="Produces"/> has just stated.</summary>
    /// <param name="rise">The change in storage over which the level is averaged.</param>
    public void Generates(
        Period period, Linear power, Linear start, Linear turbine, Slopes slopes, Source at,
        Linear spill = default, Linear storage = default, Linear below = default, Linear rise = default, Linear riseBelow = default) =>
        Follow("production", "MW", period, power, start, new PlantPower(production!, slopes), [turbine, spill, storage, below, rise, riseBelow], at);

    /// <summary>Makes a pump's power follow its lift, from the level of the reservoir below to that of the one above.</summary>
    public void Lifts(
        Period period, Linear power, Linear start, Linear flow, Curve consumption, Curve consumptionSlope, Curve levelBelow, Curve levelAbove, Source at,
        Curve? levelBelowSlope = null, Curve? levelAboveSlope = null, Linear below = default, Linear above = default, Linear riseBelow = default, Linear riseAbove = default, bool isBilinear = false) =>
        Follow("lift", "MW", period, power, start, new PumpPower(consumption, consumptionSlope, new(levelBelow, levelBelowSlope), new(levelAbove, levelAboveSlope), isBilinear), [flow, below, above, riseBelow, riseAbove], at);

    /// <summary>Makes a sum of money the product of an amount and a price that is itself a decision.</summary>
    public void Multiplies(Period period, Linear money, Linear start, Linear amount, Linear price, Source at)
    {
        if (price.Terms.IsEmpty)
            Row("product", "$", period, money == price.Constant * amount, at);
        else
            Follow("product", "$", period, money, start, Product.Instance, [amount, price], at);
    }

    private void Follow(string name, string unit, Period period, Linear output, Linear start, IDifferentiable function, Linear[] arguments, Source at)
    {
        var label = new Label(id, Role.Production, name, unit, period.StepIndex, at);
        Builder.AddRow(label, output == start, RowKind.Physics);
        Builder.Curves[label] = new CurvedRow(output.Terms[0].Index, function, arguments);
    }
}
