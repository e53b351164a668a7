using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Modeling.Production;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling;

// What only the nonlinear studies use. Each method sets a decision equal to a function, and gives the stage's LP a linear stand-in
// for that function, from whose optimum the study starts.
public sealed partial class Part
{
    private ProductionFunction? production;

    /// <summary>Makes a hydro plant's power follow the exact function that <see cref="Produces"/> has just stated.</summary>
    /// <param name="period">The step or stage that the row is for.</param>
    /// <param name="power">A single decision, in MW.</param>
    /// <param name="start">A linear estimate of the power, for the LP from which the study starts.</param>
    /// <param name="turbine">The turbined flow, in m3/s.</param>
    /// <param name="slopes">The derivatives of the function's curves.</param>
    /// <param name="at">Where the case calls for it.</param>
    /// <param name="spill">The spill, in m3/s.</param>
    /// <param name="storage">The mean storage in the period, in hm3.</param>
    /// <param name="below">The mean storage of the reservoir that is its tailrace, if one is.</param>
    /// <param name="rise">The change in storage over which the level is averaged.</param>
    /// <param name="riseBelow">The same for the reservoir below.</param>
    public void Generates(
        Period period,
        Linear power,
        Linear start,
        Linear turbine,
        Slopes slopes,
        Source at,
        Linear spill = default,
        Linear storage = default,
        Linear below = default,
        Linear rise = default,
        Linear riseBelow = default
    )
    {
        Label label = LabelOf(Role.Production, "production", "MW", period, at);
        AddNonlinearRow(label, power, start, new PlantPower(production!, slopes), [turbine, spill, storage, below, rise, riseBelow]);
    }

    /// <summary>Makes a pump's power follow its lift, from the level of the reservoir below to that of the one above.</summary>
    /// <param name="period">The step or stage that the row is for.</param>
    /// <param name="power">A single decision, in MW.</param>
    /// <param name="start">A linear estimate of the power, for the LP from which the study starts.</param>
    /// <param name="flow">The pumped flow, in m3/s.</param>
    /// <param name="consumption">The MW for each m3/s, by the lift in m.</param>
    /// <param name="consumptionSlope">Its derivative.</param>
    /// <param name="levelBelow">The level of the reservoir below, by its storage.</param>
    /// <param name="levelAbove">The level of the reservoir above, by its storage.</param>
    /// <param name="at">Where the case calls for it.</param>
    /// <param name="levelBelowSlope">The derivative of the level below; null for zero.</param>
    /// <param name="levelAboveSlope">The derivative of the level above; null for zero.</param>
    /// <param name="below">The mean storage below in the period, in hm3.</param>
    /// <param name="above">The mean storage above.</param>
    /// <param name="riseBelow">The change in the storage below, over which its level is averaged.</param>
    /// <param name="riseAbove">The same for the storage above.</param>
    /// <param name="isBilinear">Whether the consumption is linear in the two storages.</param>
    public void Lifts(
        Period period,
        Linear power,
        Linear start,
        Linear flow,
        Curve consumption,
        Curve consumptionSlope,
        Curve levelBelow,
        Curve levelAbove,
        Source at,
        Curve? levelBelowSlope = null,
        Curve? levelAboveSlope = null,
        Linear below = default,
        Linear above = default,
        Linear riseBelow = default,
        Linear riseAbove = default,
        bool isBilinear = false
    )
    {
        var from = new Level(levelBelow, levelBelowSlope);
        var to = new Level(levelAbove, levelAboveSlope);
        var function = new PumpPower(consumption, consumptionSlope, from, to, isBilinear);
        Label label = LabelOf(Role.Production, "lift", "MW", period, at);
        AddNonlinearRow(label, power, start, function, [flow, below, above, riseBelow, riseAbove]);
    }

    /// <summary>Makes a sum of money the product of an amount and a price that itself depends on decisions.</summary>
    /// <param name="period">The step or stage that the row is for.</param>
    /// <param name="money">A single decision, in $.</param>
    /// <param name="start">A linear estimate of the product, for the LP from which the study starts.</param>
    /// <param name="amount">The first factor.</param>
    /// <param name="price">The second factor, which must never be negative. If it is a constant, the row is linear.</param>
    /// <param name="at">Where the case calls for it.</param>
    public void Multiplies(Period period, Linear money, Linear start, Linear amount, Linear price, Source at)
    {
        if (price.Terms.IsEmpty)
            Row("product", "$", period, money == price.Constant * amount, at);
        else
            AddNonlinearRow(LabelOf(Role.Production, "product", "$", period, at), money, start, Product.Instance, [amount, price]);
    }

    private void AddNonlinearRow(Label label, Linear output, Linear standIn, IDifferentiable function, Linear[] arguments)
    {
        Builder.AddRow(label, output == standIn, RowKind.Physics);
        Builder.Curves[label] = new CurvedRow(output.Terms[0].Index, function, arguments);
    }
}
