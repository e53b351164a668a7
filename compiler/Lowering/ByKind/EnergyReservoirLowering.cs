using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Lowering.Hydro;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<EnergyReservoirLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A hydro system taken as one store, with its water counted as energy.</summary>
internal sealed class EnergyReservoirLowering() : KindLowering(Kinds.EnergyReservoir, Phase.Resources, order: 6)
{
    public override bool SuitsClosedImmediateCost => true;

    public override void Lower(Component reservoir)
    {
        StorageBalance.Declare(reservoir);
        VariableRef power = reservoir.Variable(Role.Power, ResultColumns.Power);
        VariableRef spill = reservoir.Variable(Role.Spill, ResultColumns.Spill);
        Expr inflow = InflowLowering.Lower(reservoir);
        StorageBalance.BalanceWater(reservoir, inflow, power + spill, ModelUnits.Power);
        reservoir.AddCost(CostHeadings.Spill, reservoir.Data(DataKeys.SpillCost) * Expr.Hours * spill);
        reservoir.Supply(power);
        new HydroReserveLowering(reservoir, power, spill).Offer(form: null);
    }
}
