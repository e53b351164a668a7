using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using static HydroDsl.Compiler.Diagnostics.NoticeText;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>Says which of a hydro plant's attributes have no effect, and what is assumed of the ways that its water takes.</summary>
internal static class HydroNotices
{
    public static void Add(Component plant)
    {
        AddLevels(plant);
        if (plant.Context.Case.Rivers.Below(plant.Entity) is not { } river)
            return;
        if (river.Hours > 0 && plant.Context.Horizon.Timeline.Blocks.Length > 1)
        {
            plant.Notice(
                river.Site.Span,
                $"Load blocks have no order, so water from {Names} that arrives within its stage does so in the block in which it left. "
                    + "To follow it in time, give the horizon a 'resolution' instead of blocks."
            );
        }
        foreach (SideExit exit in SideExit.All)
            AddSideExit(plant, exit, river);
    }

    private static void AddLevels(Component plant)
    {
        Entity entity = plant.Entity;
        bool usesHead = PlantPhysics.UsesHead(entity);
        if (!usesHead && entity.Has("tailrace"))
        {
            plant.Notice(
                plant.SpanOf("tailrace"),
                $"The levels of {Names} do not change its power, since its productivity is given as data. "
                    + "To use them, give an 'efficiency' instead."
            );
        }
        if (entity.Has("surface") && !entity.Has("evaporation"))
            plant.Notice(plant.SpanOf("surface"), $"The surface of {Names} has no effect. For it to lose water, give an 'evaporation'.");

        bool tailraceFollowsOutflow = usesHead && entity.Get("tailrace") is CurveValue;
        if (tailraceFollowsOutflow && plant.Context.Case.Rivers.SpillsElsewhere(entity) && !entity.Has("spill_raises_tailrace"))
        {
            plant.Notice(
                plant.SpanOf(LinkNames.SpillTo),
                $"The spill of {Names} takes another way, and is still taken to raise its tailrace. "
                    + "Set 'spill_raises_tailrace' to say whether it does."
            );
        }
    }

    /// <summary>Says which travel time a spillway or a diversion got, if the case gives it none.</summary>
    private static void AddSideExit(Component plant, SideExit exit, Reach river)
    {
        if (plant.Entity.Has(exit.TravelTime) || plant.Context.Case.Rivers.Aside(plant.Entity, exit) is not { } reach)
            return;
        bool followsTheRiver = exit == SideExit.Spillway && reach.To == river.To;
        if (reach.Hours > 0 && !followsTheRiver)
        {
            plant.Notice(
                plant.SpanOf(exit.Target),
                $"The {exit.Flow} of {Names} is taken to travel as long as the river does to the same plant. "
                    + $"If it does not, set '{exit.TravelTime}'."
            );
        }
        else if (reach.Hours == 0 && river.Hours > 0)
        {
            plant.Notice(
                plant.SpanOf(exit.Target),
                $"The {exit.Flow} of {Names} arrives at once, since the cascade's travel time is for another way. "
                    + $"If it takes time, set '{exit.TravelTime}'."
            );
        }
    }
}
