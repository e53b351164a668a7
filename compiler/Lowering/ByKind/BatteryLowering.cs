using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<BatteryLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A battery stores power, and loses some of it each way.</summary>
internal sealed class BatteryLowering() : KindLowering(Kinds.Battery, Phase.Resources, order: 7)
{
    public override bool SuitsClosedImmediateCost => true;

    public override void Lower(Component battery)
    {
        StorageBalance.Declare(battery);
        VariableRef charge = battery.Variable(Role.Charge, ResultColumns.Charge);
        VariableRef discharge = battery.Variable(Role.Discharge, ResultColumns.Discharge);
        VariableRef power = battery.DefinedVariable(ResultColumns.Power, discharge - charge);
        battery.StopOutOfService("charge", ModelUnits.Power, charge);
        battery.StopOutOfService("discharge", ModelUnits.Power, discharge);
        if (DirectionSwitch.Add(battery, "charging", both: "charge and discharge") is { } direction)
        {
            direction.LimitToFirst(direction.First, charge);
            direction.LimitToSecond(direction.Second, discharge);
        }

        Expr stored = Efficiency(battery, DataKeys.ChargeEfficiency) * charge;
        Expr drawn = discharge / Efficiency(battery, DataKeys.DischargeEfficiency);
        StorageBalance.Balance(battery, "charge", ResultColumns.EnergyValue, stored, drawn, ModelUnits.Power);
        StorageBalance.Explain(battery, StorageBalance.BalancesEveryStep(battery) ? "it is a battery" : "load blocks have no order");
        battery.AddCost(CostHeadings.Battery, battery.Data(DataKeys.Cost) * Expr.Hours * discharge);
        battery.Supply(power);
    }

    public override void AddNotices(Component battery)
    {
        LoweringContext context = battery.Context;
        bool hasLoadBlocks = context.Horizon.Timeline.Blocks.Length > 1 && !context.IsHtcoor;
        if (hasLoadBlocks && Reservoirs.HasStorage(battery.Entity) && !StorageBalance.BalancesEveryStep(battery))
        {
            battery.Notice(
                battery.Span,
                $"Load blocks have no order, so the size of {NoticeText.Names} does not limit the energy that it shifts within a stage. "
                    + "To have it do so, give the horizon a 'resolution' instead of blocks."
            );
        }
        if (context.KeepsReserve(battery.Entity))
        {
            battery.Notice(
                battery.Span,
                $"The area's 'reserve' does not count the battery {NoticeText.Names}. If it is to help, lower the reserve by its share."
            );
        }
    }

    private static Expr Efficiency(Component battery, string attribute) => battery.Entity.Has(attribute) ? battery.Share(attribute) : 1;
}
