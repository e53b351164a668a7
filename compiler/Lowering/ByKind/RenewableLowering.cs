using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<RenewableLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A plant that gives up to what is available. The rest is curtailed.</summary>
internal sealed class RenewableLowering() : KindLowering(Kinds.Renewable, Phase.Resources, order: 2)
{
    public override bool SuitsClosedImmediateCost => true;

    public override void Lower(Component plant)
    {
        Expr available = plant.InService * plant.Data(DataKeys.Available);
        VariableRef power = plant.Variable(Role.Power, ResultColumns.Power);
        plant.AddLimit("available", ModelUnits.Power, power <= available, at: plant.SpanOf(DataKeys.Available));
        VariableRef curtailment = plant.DefinedVariable(ResultColumns.Curtailment, available - power);
        plant.AddResult(ResultColumns.Available, ModelUnits.Power, available);
        plant.AddCost(CostHeadings.Renewable, plant.Data(DataKeys.Cost) * Expr.Hours * power);
        plant.AddCost(CostHeadings.Curtailment, plant.Data(DataKeys.CurtailmentCost) * Expr.Hours * curtailment);
        plant.Supply(power);
    }
}
