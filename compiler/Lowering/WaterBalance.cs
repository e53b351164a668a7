using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Storage and its balance, for water counted as volume or as energy.</summary>
internal static class WaterBalance
{
    /// <summary>Declares the storage, if there is any, so that it comes first in the results.</summary>
    public static Expr Storage(Component c)
    {
        if (!Reservoirs.HasStorage(c.Entity))
        {
            c.AddResult("storage", UnitOf(c), 0);
            return 0;
        }
        Expr storage = c.Variable("storage", WhenOf(c));
        c.Body.Add(new Carry("storage", c.Data("initial", Reservoirs.Initial(c.Entity)!, UnitOf(c), perStep: false, c.Entity.SiteOf("initial").Span)));
        foreach (Bound bound in c.BoundsOf("final"))
            BoundLowering.Apply(c, bound, storage, When.AtEnd);
        PayFinalValue(c, storage);
        if (Reservoirs.HasShareOfNarrowedRange(c.Entity))
            c.Context.Correct("the initial share of storage is taken of the whole reservoir");
        return storage;
    }

    /// <summary>The mean of the storages before and after the water balance that a step belongs to.</summary>
    public static Expr Mean(Entity entity) => Reservoirs.HasStorage(entity) ? 0.5 * (new Before("storage") + new VariableRef("storage")) : 0;

    /// <summary>The storage that sets a reservoir's level.</summary>
    public static Expr Head(LoweringContext context, Entity entity) =>
        context.Study.Option("head_at") == "end" && Reservoirs.HasStorage(entity) ? new VariableRef("storage") : Mean(entity);

    /// <summary>Balances what flows in and out, both in the unit <paramref name="rate"/>, and reports the value of one more unit stored.</summary>
    public static void Close(Component c, Expr storage, Expr inflow, Expr outflow, Unit rate)
    {
        When when = WhenOf(c);
        Unit price = ModelUnits.Per(ModelUnits.Money, UnitOf(c));
        var (row, value) = c.Entity.Kind == Kinds.Battery ? ("charge", "energy_value") : ("water", "water_value");
        Expr length = ModelUnits.PerHour(rate) * Expr.Hours;
        if (storage.IsZero && when.PerStep)
        {
            c.AddConstraint(ConstraintKind.Row, row, rate, outflow, "==", inflow, when);
            c.AddResult(value, price, -1 / length, row);
        }
        else
        {
            Expr gain = length * (inflow - outflow);
            c.AddConstraint(ConstraintKind.Row, row, UnitOf(c), storage, "==", (storage.IsZero ? storage : new Before("storage")) + (when.PerStep ? gain : Expr.Sum(gain)), when);
            c.AddResult(value, price, -1, row);
        }
        string reason = c.Entity.Has("balance") ? "the plant asks for it" : c.Entity.Kind == Kinds.Battery ? when.PerStep ? "it is a battery" : "load blocks have no order" : !storage.IsZero ? "it has storage" : c.Context.Study.Has("balance") ? "the study asks for it" : "it has no storage";
        c.Context.Explain(c.Entity.Name, "balance", when.PerStep ? "step" : "stage", reason);
    }

    /// <summary>The value is at the stage's end, and the stage's costs are at its start.</summary>
    private static void PayFinalValue(Component c, Expr storage)
    {
        Expr value = c.Data(DataKeys.FinalValue);
        if (value.IsZero)
            return;
        TextSpan at = c.Entity.SiteOf(DataKeys.FinalValue).Span;
        var lastDiscount = new Values.Quantity(c.Context.Case.Horizon.Discounts[^1]);
        Expr discount = c.Data(DataKeys.EndDiscount, lastDiscount, ModelUnits.Plain, perStep: false, at);
        c.AddCost(CostHeadings.FinalValue, -value * discount * storage, When.AtEnd);
        c.AddFinal(EndKind.FinalValue, c.Record.Data[DataKeys.FinalValue], at).Data.Add(DataKeys.FinalValue);
    }

    private static Unit UnitOf(Component c) => c.Entity.Kind.Variable("storage")!.Unit;

    private static When WhenOf(Component c) => new(Reservoirs.BalancesEveryStep(c.Entity, c.Context.Study));
}
