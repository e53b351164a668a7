using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<AreaLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>An area balances power itself or, if it has buses, sums up theirs. Either way it keeps the reserve.</summary>
internal sealed class AreaLowering() : KindLowering(Kinds.Area, Phase.Network, order: 1)
{
    public override void Lower(Component area)
    {
        Expr load = area.Data(DataKeys.Load);
        if (area.Context.Case.Network.BusesOf(area.Entity).Any())
        {
            LowerWithBuses(area, hasOwnLoad: !load.IsZero);
            return;
        }
        PowerBalance.Add(area, area.Entity, load, (_, link) => ((DataRef)load).Through(link));
        ReserveLowering.Require(area, load);
    }

    private static void LowerWithBuses(Component area, bool hasOwnLoad)
    {
        Expr load = area.Receive(PowerBalance.BusLoads);
        area.AddResult(ResultColumns.Load, ModelUnits.Power, load);
        area.AddResult(ResultColumns.Deficit, ModelUnits.Power, area.Receive(PowerBalance.Unserved));
        foreach (var (k, tier) in area.Entity.Body.Children.Index())
        {
            if (!PowerBalance.HasDepthInPower(tier))
                continue;
            Expr shed = area.Receive(PowerBalance.ShedInTier(k));
            DataRef depth = area.DataOf(tier, DataKeys.Depth, ModelUnits.Power, perStep: true);
            area.AddLimit("depth", ModelUnits.Power, shed <= depth, at: tier.SiteOf(DataKeys.Depth).Span);
        }
        if (hasOwnLoad)
        {
            const string Reason = "power balances at each bus; the shares follow their own mean loads, or are equal if they have none";
            area.Explain("load", "shared among its buses", Reason);
        }
        ReserveLowering.Require(area, load);
    }
}
