using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<ContractLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>Power that is bought at a price, with limits on its energy and a discount for volume.</summary>
internal sealed class ContractLowering() : KindLowering(Kinds.Contract, Phase.Resources, order: 9)
{
    public override bool SuitsClosedImmediateCost => true;

    public override void Lower(Component contract)
    {
        VariableRef power = contract.Variable(Role.Power, ResultColumns.Power);
        contract.StopOutOfService("power", ModelUnits.Power, power);
        contract.AddCost(CostHeadings.Contract, contract.Data(DataKeys.Price) * Expr.Hours * power);
        contract.Supply(power);

        // The energy is a state, so there is none unless something uses it.
        Entity entity = contract.Entity;
        bool hasDiscount = entity.Number(DataKeys.VolumeDiscount) > 0;
        bool isLimited = entity.IsBounded(ResultColumns.Energy) || contract.Context.IsConstrained(entity, ResultColumns.Energy);
        if (!hasDiscount && !isLimited)
            return;
        var window = new RunningTotal(contract, DataKeys.InService);
        Total energy = window.Declare(ResultColumns.Energy, ModelUnits.Energy, Expr.Sum(Expr.Hours * power));
        if (hasDiscount)
            AddRebate(contract, window, energy.Value);
    }

    /// <summary>The rebate is the discount times the square of the energy. The LP to start from has its secant.</summary>
    private static void AddRebate(Component contract, RunningTotal window, VariableRef energy)
    {
        TextSpan at = contract.SpanOf(DataKeys.VolumeDiscount);
        double maxPower = PlantPhysics.UpperLimit(contract.Entity, ResultColumns.Power);
        double atFullPower = window.Stages.Sum(t => maxPower * contract.Context.Horizon.Timeline.Hours(t));
        double maxEnergy = Math.Min(PlantPhysics.UpperLimit(contract.Entity, ResultColumns.Energy), atFullPower);
        DataRef ceiling = contract.Scalar("energy_ceiling", maxEnergy, ModelUnits.Energy, at);

        VariableRef rebate = contract.AddVariable(Role.Other, ResultColumns.Rebate, ModelUnits.Money, When.EveryStage, at: at);
        Expr discount = window.Closes * contract.Data(DataKeys.VolumeDiscount);
        contract.AddLimit("energy_ceiling", ModelUnits.Energy, energy <= ceiling, When.EveryStage, at);
        Expr secant = discount * ceiling * energy;
        var factors = new Bundle([new("amount", energy), new("price", discount * energy)]);
        contract.Body.Add(new AddNonlinearRow(NonlinearFunction.Multiplies, rebate, secant, factors, When.EveryStage, at));
        contract.AddCost(CostHeadings.Contract, -rebate, When.EveryStage);
        contract.AddResult(ResultColumns.Rebate, ModelUnits.Money, rebate);
    }
}
