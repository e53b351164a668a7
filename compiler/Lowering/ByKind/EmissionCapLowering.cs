using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<EmissionCapLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A limit on what some plants emit over some stages. They send their emissions or, if it has a factor, their fuel.</summary>
internal sealed class EmissionCapLowering() : KindLowering(Kinds.EmissionCap, Phase.Quotas, order: 1)
{
    public override void Lower(Component cap)
    {
        Expr factor = cap.Entity.Has(DataKeys.EmissionFactor) ? cap.Data(DataKeys.EmissionFactor) : 1;
        Expr inStage = Expr.Sum(factor * Expr.Hours * cap.Receive(Accounts.Counted));
        Total emission = new RunningTotal(cap, "stages").Declare(ResultColumns.Emission, FuelUnits.Mass, inStage);
        cap.AddPrice("emission_price", ModelUnits.Per(ModelUnits.Money, FuelUnits.Mass), emission.Balance, 1);
    }
}
