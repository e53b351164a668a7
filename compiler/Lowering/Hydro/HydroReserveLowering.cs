using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>
/// What a hydro plant or an energy reservoir gives to its area's reserve: its headroom, less what its head or its water cannot deliver.
/// A limit that cannot bind at any storage within reach gets no row.
/// </summary>
internal sealed class HydroReserveLowering(Component plant, VariableRef power, VariableRef spill)
{
    private Expr headroom = 0;

    /// <summary>Null until a row limits it.</summary>
    private VariableRef? limitedReserve;

    /// <param name="form">Null for an energy reservoir.</param>
    public void Offer(Form? form)
    {
        if (!plant.Context.KeepsReserve(plant.Entity))
            return;

        // The rows of its products then hold the area's part too.
        if (ReserveProducts.Of(plant, Direction.Up).Length > 0)
        {
            ReserveLowering.OfferPart(plant);
            return;
        }

        var capability = new HydroCapability(plant, form, spill);
        headroom = ReserveLowering.Capacity(plant, capability.Capacity!) - power;
        if (capability.MayLackHead())
            capability.LimitByHead(() => DeclareLimitedReserve() + power);
        LimitByWater(capability);
        if (limitedReserve is not null)
            plant.Context.Correct("reserve is only what head and water can deliver");
        ReserveLowering.Offer(plant, limitedReserve ?? headroom);
    }

    /// <summary>The headroom less a decision, which rows can then force above zero. It is declared once.</summary>
    private VariableRef DeclareLimitedReserve()
    {
        if (limitedReserve is not null)
            return limitedReserve;
        VariableRef undeliverable = plant.AddVariable(Role.Other, "undeliverable", ModelUnits.Power);
        limitedReserve = plant.Define(ResultColumns.Reserve, ModelUnits.Power, headroom - undeliverable);
        return limitedReserve;
    }

    private void LimitByWater(HydroCapability capability)
    {
        double[] callHours = ReserveProducts.CallHours(plant.Context.Horizon, product: null);
        if (!capability.MayLackWater(callHours))
            return;
        Expr deliverable = capability.ByWater(() => plant.ByStage(DataKeys.ReserveHours, callHours, ModelUnits.Hours, plant.Span));
        plant.AddPhysics(Role.Other, "reserve_water", ModelUnits.Power, DeclareLimitedReserve() <= deliverable);
    }
}
