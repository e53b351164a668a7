using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Sampling;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Production;

/// <summary>Plants whose power is one function of the storage and outflow of one of them.</summary>
/// <param name="First">The plant that has the decisions. If all the flows are natural, it is the lowest.</param>
/// <param name="WhyFirst">Why that plant is not part of a group further up or, if all the flows are natural, further down.</param>
internal sealed record Group(Entity First, string WhyFirst)
{
    /// <summary>The run-of-river plants that the first one's outflow passes, in order.</summary>
    public List<Entity> Followers { get; } = [];

    /// <summary>The run-of-river plants whose outflow is data.</summary>
    public List<Entity> Natural { get; } = [];

    public IEnumerable<Entity> Members => Followers.Prepend(First).Union(Natural);
}

/// <summary>Finds the multi-plant groups of the cascades.</summary>
internal sealed class Grouping(StudyContext context, FormRequest request, Hydrology hydrology, OperatingRanges ranges)
{
    private readonly Dictionary<Entity, Group?> groups = [];

    private Rivers Rivers => context.Case.Rivers;

    /// <summary>
    /// Why it matters how a plant's outflow divides into turbined flow and spill; null if only its power depends on that.
    /// </summary>
    public static string? WhySpillMatters(StudyContext context, Entity plant)
    {
        bool Pays(string cost) => plant.Get(cost) is Data and not { Lowest: 0, Highest: 0 } || context.IsRandom(plant, cost);
        if ((WhyNeeded(context, plant, ResultColumns.Turbine) ?? WhyNeeded(context, plant, ResultColumns.Spill)) is { } reason)
            return reason;
        if (Pays(DataKeys.SpillCost))
            return "its spill has a cost";
        if (Pays(DataKeys.TurbineCost))
            return "its turbined flow has a cost";
        return context.Case.Rivers.SpillsAside(plant) ? "its spill takes another way" : null;
    }

    /// <summary>Why a plant needs its own turbine, spill or power; null if it does not.</summary>
    public string? WhyAlone(Entity plant)
    {
        if (request.For(plant) is not (FormRequest.Auto or FormRequest.Multiplant))
            return "it has another form";
        if (plant.Body.Children.Count > 0)
            return "it has units";
        if (context.KeepsReserve(plant))
            return "its headroom counts as reserve";
        if ((WhySpillMatters(context, plant) ?? WhyNeeded(context, plant, ResultColumns.Power)) is { } reason)
            return reason;
        if (BoundBinder.AllowsNegative(plant.Bounds.Where(bound => bound.Variable.Name == ResultColumns.Outflow)))
            return "its outflow has a negative limit";
        if (plant.Get("tailrace") is ReservoirLevel level && PlantPhysics.UsesHead(plant))
            return $"its tailrace is the reservoir of {level.Plant.Name}";
        if (context.IsRandom(plant, DataKeys.Productivity))
            return "its productivity is random";
        if (ranges.Limit(plant, ResultColumns.Turbine) is not { } maxTurbine)
            return "it has no hard limit on turbine";

        bool limitsVary = maxTurbine.Grain == Grain.Step || ranges.Limit(plant, ResultColumns.Power)?.Grain == Grain.Step;
        bool productivityVaries = plant.Get(DataKeys.Productivity) is Series { Blocks: > 1 } or Series { Level: not Level.Stage };
        return limitsVary || productivityVaries ? "its limits or productivity differ within a stage" : null;
    }

    /// <summary>Null if it must be on its own. A group is complete once every plant has been asked for.</summary>
    public Group? Of(Entity plant)
    {
        if (groups.TryGetValue(plant, out Group? known))
            return known;
        groups[plant] = Join(plant);
        return groups[plant];
    }

    /// <summary>Why the LP needs one of a plant's variables; null if a group can do without it.</summary>
    private static string? WhyNeeded(StudyContext context, Entity plant, string variable)
    {
        if (context.IsConstrained(plant, variable))
            return $"a constraint uses its {variable}";
        if (plant.Bounds.Find(bound => bound.Variable.Name == variable && !GroupCanKeep(bound)) is not { Site.Span: var at })
            return null;
        return $"a group cannot keep the limit on its {variable} in line {at.File.Locate(at.Start).Line}";
    }

    /// <summary>A group's function holds a fixed, hard maximum of turbined flow or power, and no other limit.</summary>
    private static bool GroupCanKeep(Bound bound)
    {
        bool hasMinimum = bound.Lower is not (null or { Lowest: 0, Highest: 0 });
        bool limitsSpill = bound.Variable.Name == ResultColumns.Spill && bound.Upper is not null;
        return bound is { IsPlain: true, IsRandom: false } && !hasMinimum && !limitsSpill;
    }

    private Group? Join(Entity plant)
    {
        if (WhyAlone(plant) is not null)
            return null;
        return hydrology.IsNatural(plant) ? JoinDownstream(plant) : JoinUpstream(plant);
    }

    /// <summary>A plant that decisions reach follows the one plant that they come from, if it can.</summary>
    private Group JoinUpstream(Entity plant)
    {
        if (hydrology.WhyNotPassive(plant) is { } ownReason)
            return new Group(plant, ownReason);
        Entity[] regulated = [.. Rivers.Above(plant).Where(other => !hydrology.ArrivesAsData(other))];
        if (regulated is not [var above])
        {
            string sides = Phrase.List(regulated.Select(other => other.Name), "and");
            return new Group(plant, $"it is below a fork, with decisions on the side of {sides}");
        }
        if (WhyApart(above, plant, other: above) is { } reason)
            return new Group(plant, reason);

        Group group = Of(above)!;
        group.Followers.Add(plant);
        return group;
    }

    /// <summary>A plant whose outflow is data joins the plant below it, if it can.</summary>
    private Group JoinDownstream(Entity plant)
    {
        Entity? below = Rivers.Below(plant)?.To;
        string? reason = below switch
        {
            null => "no plant is below it",
            _ when Reservoirs.HasStorage(below) => $"{below.Name} has storage",
            _ => WhyApart(plant, below, other: below),
        };
        Group group = reason is null ? Of(below!)! : new Group(plant, $"its river is not regulated, and {reason}");
        group.Natural.Add(plant);
        return group;
    }

    /// <summary>Why a plant and the next cannot be in one group; null if they can.</summary>
    /// <param name="other">Of the two, the one that is to be joined.</param>
    private string? WhyApart(Entity upper, Entity lower, Entity other)
    {
        if (WhyAlone(other) is not null)
            return $"{other.Name} is on its own";
        if (context.NodeOf(upper) != context.NodeOf(lower))
            return context.NodeOf(other).Kind == Kinds.Bus ? $"{other.Name} is at another bus" : $"{other.Name} is in another area";
        return Rivers.Below(upper)!.Hours > 0 ? $"water takes time from {upper.Name} to {lower.Name}" : null;
    }
}
