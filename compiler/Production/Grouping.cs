using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Production;

/// <summary>Plants whose power is one function of the storage and outflow of one of them.</summary>
/// <param name="First">The plant that has the decisions. If all the flows are natural, it is the lowest.</param>
/// <param name="Start">Why that plant is not part of a group further up or, if all the flows are natural, further down.</param>
internal sealed record Group(Entity First, string Start)
{
    /// <summary>The run-of-river plants that the first one's outflow passes, in order.</summary>
    public List<Entity> Followers { get; } = [];

    /// <summary>The run-of-river plants whose outflow is data.</summary>
    public List<Entity> Natural { get; } = [];

    public IEnumerable<Entity> Members => Followers.Prepend(First).Union(Natural);
}

/// <summary>Finds the multi-plant groups of the cascades.</summary>
/// <param name="asksOtherwise">Whether a plant has been given another form.</param>
internal sealed class Grouping(LoweringContext context, Hydrology hydrology, OperatingRanges ranges, Func<Entity, bool> asksOtherwise)
{
    private readonly Dictionary<Entity, Group?> groups = [];

    private Rivers Rivers => context.Case.Rivers;

    /// <summary>Why it matters how a plant's outflow divides into turbined flow and spill; null if only its power depends on that.</summary>
    public static string? WhySpillMatters(LoweringContext context, Entity plant) =>
        WhyOwn(context, plant, "turbine") ?? WhyOwn(context, plant, "spill")
        ?? (Pays(context, plant, "spill_cost") ? "its spill has a cost"
            : Pays(context, plant, "turbine_cost") ? "its turbined flow has a cost"
            : context.Case.Rivers.SpillsAside(plant) ? "its spill takes another way"
            : null);

    /// <summary>Why a plant needs its own turbine, spill or power; null if it does not.</summary>
    public string? WhyAlone(Entity plant)
    {
        return asksOtherwise(plant) ? "it has another form"
            : plant.Body.Children.Count > 0 ? "it has units"
            : ReserveLowering.IsKept(context, plant) ? "its headroom counts as reserve"
            : (WhySpillMatters(context, plant) ?? WhyOwn(context, plant, "power")) is { } own ? own
            : BoundBinder.AllowsNegative(plant.Bounds.Where(bound => bound.Variable.Name == "outflow")) ? "its outflow has a negative limit"
            : plant.Get("tailrace") is ReservoirLevel level && PlantPhysics.UsesHead(plant) ? $"its tailrace is the reservoir of {level.Plant.Name}"
            : context.IsRandom(plant, "productivity") ? "its productivity is random"
            : ranges.Limit(plant, "turbine") is not { } turbine ? "it has no hard limit on turbine"
            : turbine.Grain == Grain.Step || ranges.Limit(plant, "power")?.Grain == Grain.Step || plant.Get("productivity") is Series { Blocks: > 1 } or Series { Level: not Time.Level.Stage }
                ? "its limits or productivity differ within a stage"
            : null;
    }

    /// <summary>Null if it must be on its own. A group is complete once every plant has been asked for.</summary>
    public Group? Of(Entity plant) => groups.TryGetValue(plant, out Group? known) ? known
        : groups[plant] = WhyAlone(plant) is not null ? null : hydrology.IsNatural(plant) ? JoinDownstream(plant) : JoinUpstream(plant);

    private static bool Pays(LoweringContext context, Entity plant, string cost) => plant.Get(cost) is Data and not { Lowest: 0, Highest: 0 } || context.IsRandom(plant, cost);

    private static string? WhyOwn(LoweringContext context, Entity plant, string variable)
    {
        bool IsPlain(Bound bound) => bound is { IsPlain: true, IsRandom: false } && bound.Lower is null or { Lowest: 0, Highest: 0 } && (variable != "spill" || bound.Upper is null);
        return context.IsConstrained(plant, variable) ? $"a constraint uses its {variable}"
            : plant.Bounds.Find(bound => bound.Variable.Name == variable && !IsPlain(bound)) is { Site.Span: var at } ? $"a group cannot keep the limit on its {variable} in line {at.File.Locate(at.Start).Line}"
            : null;
    }

    private Group JoinUpstream(Entity plant)
    {
        Entity[] decided = [.. Rivers.Above(plant).Where(other => !hydrology.ArrivesAsData(other))];
        string? why = hydrology.WhyNotPassive(plant)
            ?? (decided is [var only] ? WhyApart(only, plant, only) : $"it is below a fork, with decisions on the side of {Phrase.List(decided.Select(other => other.Name), "and")}");
        if (why is not null)
            return new Group(plant, why);
        Group group = Of(decided[0])!;
        group.Followers.Add(plant);
        return group;
    }

    private Group JoinDownstream(Entity plant)
    {
        Entity? below = Rivers.Below(plant)?.To;
        string? why = below is null ? "no plant is below it" : Reservoirs.HasStorage(below) ? $"{below.Name} has storage" : WhyApart(plant, below, below);
        Group group = why is null ? Of(below!)! : new Group(plant, $"its river is not regulated, and {why}");
        group.Natural.Add(plant);
        return group;
    }

    /// <summary>Why a plant and the next cannot be in one group; null if they can.</summary>
    private string? WhyApart(Entity upper, Entity lower, Entity other) =>
        WhyAlone(other) is not null ? $"{other.Name} is on its own"
        : context.NodeOf(upper) != context.NodeOf(lower) ? $"{other.Name} is {(context.NodeOf(other).Kind == Kinds.Bus ? "at another bus" : "in another area")}"
        : Rivers.Below(upper)!.Hours > 0 ? $"water takes time from {upper.Name} to {lower.Name}"
        : null;
}
