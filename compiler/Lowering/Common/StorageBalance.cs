using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Common;

/// <summary>Storage and its balance: of water as a volume or as energy, of a battery's charge, or of a fuel's stock.</summary>
internal static class StorageBalance
{
    /// <summary>What a unit in store is worth when the horizon ends, for a part that is linked to the reservoir.</summary>
    /// <remarks>The reservoir must have a final value. It may be lowered later.</remarks>
    public static Expr FinalValueThrough(LinkRef reservoir) =>
        new DataRef(DataKeys.FinalValue, reservoir) * new DataRef(DataKeys.EndDiscount, reservoir);

    /// <summary>Declares the storage as a state; zero if the entity has none. Call it first, so that it leads the results.</summary>
    public static Expr Declare(Component store)
    {
        Entity entity = store.Entity;
        Unit unit = store.UnitOf(StateNames.Storage);
        if (!Reservoirs.HasStorage(entity))
        {
            store.AddResult(ResultColumns.Storage, unit, 0);
            return 0;
        }

        VariableRef storage = store.Variable(Role.Storage, StateNames.Storage, WhenItBalances(store));
        DataRef initial = store.Data(DataKeys.Initial, Reservoirs.Initial(entity)!, unit, perStep: false, store.SpanOf(DataKeys.Initial));
        store.Carry(storage, initial);
        foreach (Bound bound in store.BoundsOf("final"))
            BoundLowering.Apply(store, bound, storage, When.AtEnd);
        PayFinalValue(store, storage);
        if (Reservoirs.HasInitialAndLimitAsShares(entity))
            store.Context.Correct("the initial share of storage is taken of the whole reservoir");
        return storage;
    }

    /// <summary>The storage after the balance that a step belongs to; zero if there is none.</summary>
    public static Expr After(Component store) => Reservoirs.HasStorage(store.Entity) ? store.Find(StateNames.Storage) : 0;

    /// <summary>The storage before that balance.</summary>
    public static Expr Before(Component store) => After(store) is VariableRef storage ? new Before(storage) : 0;

    public static Expr Mean(Component store) => 0.5 * (Before(store) + After(store));

    /// <summary>The storage that sets a reservoir's level.</summary>
    public static Expr ForHead(Component reservoir) => reservoir.Context.TakesHeadAtEnd ? After(reservoir) : Mean(reservoir);

    /// <summary>Balances water, and reports the value of one more unit stored.</summary>
    /// <param name="rate">The unit of what flows in and out.</param>
    public static void BalanceWater(Component store, Expr inflow, Expr outflow, Unit rate)
    {
        Balance(store, "water", ResultColumns.WaterValue, inflow, outflow, rate);
        if (!After(store).IsZero)
            Explain(store, "it has storage");
        else
            Explain(store, store.Context.Study.Has("balance") ? "the study asks for it" : "it has no storage");
    }

    /// <summary>Balances what flows in and out, and reports the value of one more unit stored.</summary>
    /// <param name="rate">The unit of both flows.</param>
    public static void Balance(Component store, string rowName, string valueColumn, Expr inflow, Expr outflow, Unit rate)
    {
        When when = WhenItBalances(store);
        Unit amount = store.UnitOf(StateNames.Storage);
        Unit price = ModelUnits.Per(ModelUnits.Money, amount);
        Expr amountPerRate = ModelUnits.PerHour(rate) * Expr.Hours;
        Expr storage = After(store);
        if (storage.IsZero && when.PerStep)
        {
            RowRef passing = store.AddPhysics(Role.StorageBalance, rowName, rate, outflow.EqualTo(inflow));
            store.AddPrice(valueColumn, price, passing, -1 / amountPerRate);
            return;
        }

        Expr gainInStep = amountPerRate * (inflow - outflow);
        Expr gain = when.PerStep ? gainInStep : Expr.Sum(gainInStep);
        RowRef balance = store.AddPhysics(Role.StorageBalance, rowName, amount, storage.EqualTo(Before(store) + gain), when);
        store.AddPrice(valueColumn, price, balance, -1);
    }

    public static bool BalancesEveryStep(Component store) => Reservoirs.BalancesEveryStep(store.Entity, store.Context.Study);

    /// <summary>Records how often it balances.</summary>
    /// <param name="reason">Why, if the entity does not ask for it.</param>
    public static void Explain(Component store, string reason)
    {
        string period = BalancesEveryStep(store) ? "step" : "stage";
        store.Explain("balance", period, store.Entity.Has("balance") ? "the plant asks for it" : reason);
    }

    private static When WhenItBalances(Component store) => new(PerStep: BalancesEveryStep(store));

    /// <summary>The value is at the last stage's end, so it is discounted to that stage's start, where its costs are.</summary>
    private static void PayFinalValue(Component store, VariableRef storage)
    {
        if (store.Data(DataKeys.FinalValue) is not DataRef value)
            return;
        TextSpan at = store.SpanOf(DataKeys.FinalValue);
        DataRef discount = store.Scalar(DataKeys.EndDiscount, store.Context.Horizon.Discounts[^1], ModelUnits.Plain, at);
        store.AddCost(CostHeadings.FinalValue, -value * discount * storage, When.AtEnd);
        store.AddEndCondition(EndKind.FinalValue, value, at).Data.Add(value.Name);
    }
}
