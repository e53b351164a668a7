using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Lowering.Thermal;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<ThermalLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A thermal plant: its output at one price, in tiers or with a commitment, and then its outages, fuels and reserve.</summary>
internal sealed class ThermalLowering() : KindLowering(Kinds.Thermal, Phase.Resources, order: 1)
{
    public override bool SuitsClosedImmediateCost => true;

    public override void Lower(Component plant)
    {
        Entity? commitment = CommitmentRules.CommitmentOf(plant.Entity);
        VariableRef power = commitment is null ? ThermalOutput.AlwaysRunning(plant) : new CommitmentLowering(plant, commitment).Lower();
        if (commitment is not null)
            plant.DecideAsStated(plant.Find(ResultColumns.On), commitment);
        plant.Supply(power);
        Derating.LimitToFirmPower(plant, power);
        BurnLowering.Lower(plant, power);

        // A committed unit has offered its own reserve.
        if (commitment is null && plant.Context.KeepsReserve(plant.Entity))
        {
            Data capacity = Derating.Capacity(plant) ?? PlantPhysics.Limit(plant.Entity, ResultColumns.Power)!;
            ReserveLowering.Offer(plant, ReserveLowering.Capacity(plant, capacity) - power);
        }
    }

    public override void AddNotices(Component plant)
    {
        if (!plant.Entity.Has(DataKeys.OutageRate) || plant.Context.IsHtcoor)
            return;
        plant.Notice(
            plant.SpanOf(DataKeys.OutageRate),
            $"The outage rate of {NoticeText.Names} only lowers the most that it can give, and it is never wholly out. "
                + "An htcoor study follows the outages themselves."
        );
    }
}
