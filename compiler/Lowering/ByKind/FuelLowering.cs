using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<FuelLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A fuel's deliveries, stock and take-or-pay clauses. The plants that burn it send what they use.</summary>
internal sealed class FuelLowering() : KindLowering(Kinds.Fuel, Phase.Resources, order: 8)
{
    public override void Lower(Component fuel)
    {
        Expr stock = Reservoirs.HasStorage(fuel.Entity) ? StorageBalance.Declare(fuel) : 0;
        VariableRef delivery = fuel.Variable(Role.Other, ResultColumns.Delivery, When.EveryStage);
        VariableRef consumption = fuel.DefinedVariable(ResultColumns.Consumption, fuel.Receive(Accounts.Burnt));
        Expr keptOrBurnt = stock + Expr.Sum(Expr.Hours * consumption);
        Expr atHand = StorageBalance.Before(fuel) + delivery;
        RowRef balance = fuel.AddPhysics(Role.StorageBalance, "fuel", ModelUnits.Energy, keptOrBurnt.EqualTo(atHand), When.EveryStage);

        Expr price = fuel.Data(DataKeys.Price);
        fuel.AddCost(CostHeadings.Fuel, price * delivery, When.EveryStage);
        fuel.AddResult(ResultColumns.Price, ModelUnits.EnergyPrice, price);
        fuel.AddPrice("fuel_value", ModelUnits.EnergyPrice, balance, -1);
        foreach (var (k, terms) in fuel.Entity.Body.Children.Index())
        {
            Component clause = fuel.Context.AddPart(terms, PartKind.TakeOrPay, $"{fuel.Name}.take_or_pay[{k + 1}]");
            LowerTakeOrPay(clause, fuel, delivery);
        }
    }

    /// <summary>When the clause's window closes, what was not taken of its amount is paid for.</summary>
    private static void LowerTakeOrPay(Component clause, Component fuel, VariableRef delivery)
    {
        LinkRef toFuel = clause.Link(LinkNames.Fuel, fuel);
        var window = new RunningTotal(clause, "stages");
        bool mayBeReturned = BoundBinder.AllowsNegative(fuel.BoundsOf(ResultColumns.Delivery));
        Total taken = window.Declare(ResultColumns.Taken, ModelUnits.Energy, delivery.Through(toFuel), isFree: mayBeReturned);

        VariableRef shortfall = clause.AddVariable(Role.Violation, ResultColumns.Shortfall, ModelUnits.Energy, When.EveryStage);
        Expr notTaken = window.Closes * (clause.Data(DataKeys.Amount) - taken.Value);
        clause.AddPhysics(Role.Other, "amount", ModelUnits.Energy, shortfall >= notTaken, When.EveryStage, clause.SpanOf(DataKeys.Amount));
        Expr price = clause.Entity.Has(DataKeys.Price) ? clause.Data(DataKeys.Price) : fuel.FindData(DataKeys.Price)!.Through(toFuel);
        clause.AddCost(CostHeadings.TakeOrPay, price * shortfall, When.EveryStage);
        clause.AddResult(ResultColumns.Shortfall, ModelUnits.Energy, shortfall);
    }
}
