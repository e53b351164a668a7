using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<MarketLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A place to sell power at a given price, and to buy it if purchases have a bound.</summary>
internal sealed class MarketLowering() : KindLowering(Kinds.Market, Phase.Resources, order: 3)
{
    public override bool SuitsClosedImmediateCost => true;

    public override void Lower(Component market)
    {
        VariableRef sale = market.Variable(Role.Sale, ResultColumns.Sale);
        VariableRef purchase = market.Entity.IsBounded(ResultColumns.Purchase)
            ? market.Variable(Role.Purchase, ResultColumns.Purchase)
            : market.DefinedVariable(ResultColumns.Purchase, 0);
        Expr price = market.Data(DataKeys.Price);
        market.AddResult(ResultColumns.Price, ModelUnits.EnergyPrice, price);
        market.AddCost(CostHeadings.Market, price * Expr.Hours * (purchase - sale));
        market.Supply(purchase - sale);
    }
}
