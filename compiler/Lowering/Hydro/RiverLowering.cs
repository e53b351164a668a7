using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>Where a plant's water goes: down its cascade, by its spillway or by its diversion, each with its travel time.</summary>
internal static class RiverLowering
{
    /// <summary>
    /// Sends the outflow of a plant that has its own turbined flow and spill. Out of service, all of it follows the river.
    /// </summary>
    public static void Release(Component plant, Expr turbine, Expr spill, Expr outflow)
    {
        Rivers rivers = plant.Context.Case.Rivers;
        if (rivers.Aside(plant.Entity, SideExit.Spillway) is not { } spillway)
        {
            Release(plant, outflow);
            return;
        }

        // Spill that travels with the rest shares its states.
        if (!rivers.SpillsAside(plant.Entity) && spillway.Hours > 0)
        {
            plant.Context.Correct("spill takes the river's travel time");
            Release(plant, outflow);
            return;
        }

        Expr aside = plant.InService * spill;
        SendAside(plant, SideExit.Spillway, aside);
        Release(plant, plant.InService is DataRef ? outflow - aside : turbine);
    }

    /// <summary>Sends a flow down the cascade.</summary>
    public static void Release(Component plant, Expr flow)
    {
        if (plant.Context.Case.Rivers.Below(plant.Entity) is not { } reach)
            return;
        if (reach.Hours == 0)
            plant.Send(plant.Link(LinkNames.Downstream, reach.To), Accounts.Water, flow);
        else
            Travel(plant, reach, flow, declareFlowBefore: () => plant.Data(DataKeys.InitialOutflow));
    }

    /// <summary>A side exit with a travel time is a part of its own, which holds the water on its way.</summary>
    public static void SendAside(Component plant, SideExit exit, Expr flow)
    {
        if (plant.Context.Case.Rivers.Aside(plant.Entity, exit) is not { } reach)
            return;
        LinkRef target = plant.Link(exit.Target, reach.To);
        if (reach.Hours == 0)
        {
            plant.Send(target, Accounts.Water, flow);
            return;
        }

        Component channel = plant.Context.AddPart(plant.Entity, PartKind.Reach, $"{plant.Name}.{exit.Flow}");
        plant.Send(plant.Link(exit.ReachLink, channel), Accounts.Water, flow);
        Expr entering = channel.Receive(Accounts.Water);
        channel.AddResult(ResultColumns.Flow, ModelUnits.Flow, entering);
        Travel(channel, reach, entering, declareFlowBefore: () => 0);
        plant.Context.Correct("spill and diversions take the river's travel time");
    }

    /// <param name="declareFlowBefore">Gives the flow that was sent before the horizon.</param>
    private static void Travel(Component sender, Reach reach, Expr flow, Func<Expr> declareFlowBefore)
    {
        TextSpan at = reach.Site.Span;
        int stateCount = Transit.States(sender.Context.Outline, reach.Hours);
        DataRef hours = sender.Scalar(DataKeys.TravelTime, reach.Hours, ModelUnits.Hours, at);
        DataRef states = sender.Scalar("transit_states", stateCount, ModelUnits.Plain, at);
        sender.Body.Add(new Delay(flow, hours, states, declareFlowBefore(), at));
        sender.AddResult(ResultColumns.InTransit, ModelUnits.Volume, Delay.InTransit);
        sender.Send(sender.Link(LinkNames.Downstream, reach.To), Accounts.Water, Delay.Arrival);
        PayForWaterInTransit(sender, reach);

        string reason = $"its water takes {Phrase.Number(reach.Hours)} h to reach {reach.To.Name}";
        sender.Explain(ResultColumns.InTransit, Phrase.Count(stateCount, "state"), reason);
    }

    /// <summary>When the horizon ends, water on its way is worth what it would be in the next reservoir.</summary>
    private static void PayForWaterInTransit(Component sender, Reach reach)
    {
        Entity? reservoir = sender.Context.Case.Rivers.From(reach.To).FirstOrDefault(Reservoirs.HasStorage);
        if (reservoir?.Get(DataKeys.FinalValue) is not Data or Data { Lowest: 0, Highest: 0 })
            return;
        Expr value = StorageBalance.FinalValueThrough(sender.Link(LinkNames.Reservoir, reservoir));
        sender.AddCost(CostHeadings.FinalValue, -value * Delay.InTransit, When.AtEnd);
        sender.Context.Correct("water in transit has a final value");
    }
}
