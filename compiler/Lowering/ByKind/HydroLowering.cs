using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Lowering.Hydro;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<HydroLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A hydro plant's water: what reaches it, its balance, and where it goes. Its power follows the form chosen for it.</summary>
internal sealed class HydroLowering() : KindLowering(Kinds.Hydro, Phase.Resources, order: 4)
{
    public override bool SuitsClosedImmediateCost => true;

    public override void Lower(Component plant)
    {
        Form form = plant.Context.Forms.Of(plant.Entity);
        FormReport.Add(plant.Context, plant.Entity, form);
        StorageBalance.Declare(plant);
        if (form is PlaneForm { Group: { } group } planes)
            LowerMember(plant, planes, group);
        else
            LowerAlone(plant, form);
        ExactFunctionLowering.Lower(plant, form);
    }

    public override void AddNotices(Component plant) => HydroNotices.Add(plant);

    private static void LowerAlone(Component plant, Form form)
    {
        VariableRef turbine = plant.Variable(Role.Turbine, ResultColumns.Turbine);
        VariableRef spill = plant.Variable(Role.Spill, ResultColumns.Spill);
        VariableRef outflow = plant.DefinedVariable(ResultColumns.Outflow, turbine + spill);
        VariableRef power = ProductionLowering.Power(plant, form, turbine, spill);
        plant.StopOutOfService("turbine", ModelUnits.Flow, turbine);
        MachineLowering.Lower(plant, turbine);
        Balance(plant, AddNetInflow(plant).Flow, outflow);

        double hm3PerHour = ModelUnits.PerHour(ModelUnits.Flow);
        plant.AddCost(CostHeadings.Turbine, plant.Data(DataKeys.TurbineCost) * hm3PerHour * Expr.Hours * turbine);
        plant.AddCost(CostHeadings.Spill, plant.InService * plant.Data(DataKeys.SpillCost) * hm3PerHour * Expr.Hours * spill);
        plant.Supply(power);
        new HydroReserveLowering(plant, power, spill).Offer(form);
        RiverLowering.Release(plant, turbine, spill, outflow);
    }

    /// <summary>A member of a multi-plant group has only an outflow in the LP. The runtime divides it, and the group's power.</summary>
    private static void LowerMember(Component plant, PlaneForm form, Group group)
    {
        plant.AddDerivedResult(ResultColumns.Turbine, ModelUnits.Flow);
        plant.AddDerivedResult(ResultColumns.Spill, ModelUnits.Flow);
        VariableRef outflow = group.First == plant.Entity ? LowerLeader(plant, form) : LowerPassiveMember(plant, group);
        foreach (Bound bound in plant.BoundsOf(ResultColumns.Turbine).Concat(plant.BoundsOf(ResultColumns.Power)))
            BoundLowering.KeepForAudit(plant, bound, onlyWhileOn: false);
        RiverLowering.Release(plant, outflow);
    }

    /// <summary>The group's first plant has its decisions and its balance. Returns the outflow.</summary>
    private static VariableRef LowerLeader(Component plant, PlaneForm form)
    {
        VariableRef outflow = plant.Variable(Role.Outflow, ResultColumns.Outflow);
        plant.AddDerivedResult(ResultColumns.Power, ModelUnits.Power);
        Balance(plant, AddNetInflow(plant).Flow, outflow);
        plant.Supply(ProductionLowering.GroupPower(plant, form, outflow));
        return outflow;
    }

    /// <summary>Another member's outflow is an expression, so its water goes straight into the next balance downstream.</summary>
    private static VariableRef LowerPassiveMember(Component plant, Group group)
    {
        int placeOfOutflow = plant.Body.Count;
        NetInflow inflow = AddNetInflow(plant);
        VariableRef outflow = plant.DefinedVariable(ResultColumns.Outflow, inflow.Flow);

        // Every plant's result columns come in one order, in which outflow and power precede the inflow.
        AddResult outflowResult = plant.FindResult(ResultColumns.Outflow);
        plant.Body.Remove(outflowResult);
        plant.Body.InsertRange(placeOfOutflow, [outflowResult, new AddDerivedResult(ResultColumns.Power, ModelUnits.Power.Text)]);

        bool mayLoseWater = plant.Context.Forms.Hydrology.Gain(plant.Entity).Any(draws => draws.Min() < 0);
        bool mayWithdrawMore = Demand.Of(plant.Entity) is { IsFixed: true, Penalty: not null };
        if (mayLoseWater || mayWithdrawMore)
            plant.AddPhysics(Role.StorageBalance, "water", ModelUnits.Flow, outflow >= 0);
        if (!inflow.WithdrawalShortfall.IsZero && group.Followers.Contains(plant.Entity))
            plant.Send(plant.Link(LinkNames.Group, group.First), ProductionLowering.Shortfall, inflow.WithdrawalShortfall);
        return outflow;
    }

    private static NetInflow AddNetInflow(Component plant)
    {
        Expr inflow = InflowLowering.Lower(plant);
        Expr evaporation = LossLowering.Evaporation(plant);
        var (withdrawal, shortfall) = LossLowering.Withdrawal(plant);
        Expr diversion = LossLowering.Diversion(plant);
        Expr fromUpstream = plant.Receive(Accounts.Water);
        return new NetInflow(inflow + fromUpstream - evaporation - withdrawal - diversion, shortfall);
    }

    private static void Balance(Component plant, Expr inflow, Expr outflow)
    {
        StorageBalance.BalanceWater(plant, inflow, outflow, ModelUnits.Flow);
        bool canHoldWaterBack = Reservoirs.HasStorage(plant.Entity) || !StorageBalance.BalancesEveryStep(plant);
        if (canHoldWaterBack)
            plant.StopOutOfService("regulation", ModelUnits.Flow, inflow - outflow);
    }

    /// <summary>What reaches a plant, less what leaves it without passing its dam.</summary>
    private sealed record NetInflow(Expr Flow, Expr WithdrawalShortfall);
}
