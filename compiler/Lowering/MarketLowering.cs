using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Lowering;

internal static class MarketLowering
{
    public static void Lower(Component c)
    {
        Expr sale = c.Variable("sale"), purchase = c.Entity.IsBounded("purchase") ? c.Variable("purchase") : c.Variable("purchase", 0), price = c.Data("price");
        c.AddResult("price", ModelUnits.EnergyPrice, price);
        c.AddCost("market", price * Expr.Hours * (purchase - sale));
        c.Supply(purchase - sale);
    }
}
