using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Where a plant's water goes: down its cascade, by its spillway or by its diversion, each with its travel time.</summary>
internal static class RiverLowering
{
    /// <summary>The account of the water that reaches a plant from other plants and pumps.</summary>
    public const string Upstream = "water";

    /// <summary>Sends water at once to the plant that an attribute names.</summary>
    public static void Send(Component c, string attribute, Expr flow) =>
        c.Send(c.Link(attribute, c.Context.ComponentOf(c.Entity.Reference(attribute)!)), Upstream, flow);

    /// <summary>Sends the outflow of a plant that has its own turbined flow and spill. Out of service, all of it follows the river.</summary>
    public static void Release(Component c, Expr turbine, Expr spill, Expr outflow)
    {
        Rivers rivers = c.Context.Case.Rivers;
        Reach? spillway = rivers.Aside(c.Entity, SideExit.Spillway);

        // Spill that travels with the rest shares its states.
        if (spillway is null || (!rivers.SpillsAside(c.Entity) && spillway.Hours > 0))
        {
            if (spillway is not null)
                c.Context.Correct("spill takes the river's travel time");
            Release(c, outflow);
            return;
        }
        SendAside(c, SideExit.Spillway, c.InService * spill);
        Release(c, c.InService is DataRef ? outflow - c.InService * spill : turbine);
    }

    /// <summary>Sends a flow down the cascade.</summary>
    public static void Release(Component c, Expr flow)
    {
        if (c.Context.Case.Rivers.Below(c.Entity) is { } reach)
            Travel(c, reach, flow, () => c.Data(DataKeys.InitialOutflow));
    }

    /// <summary>A side exit with a travel time is a part of its own, which holds the water on its way.</summary>
    public static void SendAside(Component c, SideExit exit, Expr flow)
    {
        if (c.Context.Case.Rivers.Aside(c.Entity, exit) is not { } reach)
            return;
        string target = c.Link(exit.Target, c.Context.ComponentOf(reach.To));
        if (reach.Hours == 0)
        {
            c.Send(target, Upstream, flow);
            return;
        }
        Component way = c.Context.Add(c.Entity, PartKinds.Reach, $"{c.Entity.Name}.{exit.Flow}");
        c.Send(c.Link(exit.ReachLink, way), Upstream, flow);
        way.AddResult(ResultColumns.Flow, ModelUnits.Flow, new Received(Upstream));
        Travel(way, reach, new Received(Upstream), () => 0);
        c.Context.Correct("spill and diversions take the river's travel time");
    }

    /// <param name="flowBefore">Gives the flow that was sent before the horizon.</param>
    private static void Travel(Component c, Reach reach, Expr flow, Func<Expr> flowBefore)
    {
        if (reach.Hours == 0)
        {
            c.Send(c.Link(LinkNames.Downstream, c.Context.ComponentOf(reach.To)), Upstream, flow);
            return;
        }
        TextSpan at = reach.Site.Span;
        int stateCount = Transit.States(c.Context.Outline, reach.Hours);
        Expr hours = c.Data(DataKeys.TravelTime, new Quantity(reach.Hours * ModelUnits.Hours.Scale), ModelUnits.Hours, perStep: false, at);
        Expr states = c.Data("transit_states", new Quantity(stateCount), ModelUnits.Plain, perStep: false, at);
        c.Body.Add(new Delay(flow, hours, states, flowBefore(), at));
        c.AddResult(ResultColumns.InTransit, ModelUnits.Volume, new VariableRef(ResultColumns.InTransit));
        c.Send(c.Link(LinkNames.Downstream, c.Context.ComponentOf(reach.To)), Upstream, new VariableRef("arrival"));
        PayForWaterInTransit(c, reach);

        string reason = $"its water takes {Phrase.Number(reach.Hours)} h to reach {reach.To.Name}";
        c.Context.Explain(c.Record.Name, ResultColumns.InTransit, Phrase.Count(stateCount, "state"), reason);
    }

    /// <summary>When the horizon ends, water on its way is worth what it would be in the next reservoir.</summary>
    private static void PayForWaterInTransit(Component c, Reach reach)
    {
        Entity? reservoir = c.Context.Case.Rivers.From(reach.To).FirstOrDefault(Reservoirs.HasStorage);
        if (reservoir?.Get(DataKeys.FinalValue) is not Data or Data { Lowest: 0, Highest: 0 })
            return;
        string link = c.Link(LinkNames.Reservoir, c.Context.ComponentOf(reservoir));
        Expr value = new DataRef(DataKeys.FinalValue, link) * new DataRef(DataKeys.EndDiscount, link);
        c.AddCost(CostHeadings.FinalValue, -value * new VariableRef(ResultColumns.InTransit), When.AtEnd);
        c.Context.Correct("water in transit has a final value");
    }
}
