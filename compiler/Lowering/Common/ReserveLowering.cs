using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Common;

/// <summary>Spinning reserve: what an area's running thermal units and its hydro plants could add to their output.</summary>
internal static class ReserveLowering
{
    private const string AreaPart = "area_reserve";

    /// <summary>Has the offers cover what the area asks for, if it asks for any.</summary>
    public static void Require(Component area, Expr load)
    {
        if (area.Entity.Get(DataKeys.Reserve) is not Data { Highest: > 0 } asked)
            return;
        TextSpan at = area.SpanOf(DataKeys.Reserve);
        Expr required = asked.Measure.IsShare
            ? area.Data(DataKeys.ReserveShare, asked, ModelUnits.Plain, perStep: true, at) * load
            : area.Data(DataKeys.Reserve);
        Expr offered = area.Receive(Accounts.Reserve);
        RowRef row = area.AddRequirement(Role.Other, "reserve", ModelUnits.Power, offered >= required, at: at);
        area.AddResult(ResultColumns.Reserve, ModelUnits.Power, offered);
        area.AddPrice("reserve_price", ModelUnits.EnergyPrice, row, 1 / Expr.Hours);
    }

    /// <summary>The most that a plant can give while it runs, as data that is zero out of service.</summary>
    public static Expr Capacity(Component plant, Data capacity) =>
        plant.InService * plant.Data(DataKeys.Capacity, capacity, ModelUnits.Power, perStep: true, plant.Span);

    /// <summary>Offers all that a plant could add to its area or, if products draw on it too, divides it among them all.</summary>
    public static void Offer(Component plant, Expr reserve)
    {
        Expr forProducts = ReserveProducts.Held(plant, Direction.Up);
        if (forProducts.IsZero)
            SendToArea(plant, reserve);
        else
            plant.AddPhysics(Role.Other, "shared_reserve", ModelUnits.Power, OfferPart(plant) + forProducts <= reserve);
    }

    /// <summary>Declares the part of a plant's reserve that goes to its area, beside its products.</summary>
    public static VariableRef OfferPart(Component plant)
    {
        VariableRef part = plant.AddVariable(Role.Other, AreaPart, ModelUnits.Power);
        SendToArea(plant, part);
        return part;
    }

    /// <summary>What <see cref="OfferPart"/> has declared; null if nothing.</summary>
    public static VariableRef? FindPart(Component plant) => plant.Has(AreaPart) ? plant.Find(AreaPart) : null;

    private static void SendToArea(Component plant, Expr reserve)
    {
        LinkRef area = plant.Link(LinkNames.Area, plant.Context.AreaOf(plant.Entity));
        plant.Send(area, Accounts.Reserve, reserve);
        plant.AddResult(ResultColumns.Reserve, ModelUnits.Power, reserve);
    }
}
