using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Errors in thermal plants' tiers and commitments, in hydro machines, and in reserves.</summary>
internal static class CommitmentRules
{
    /// <summary>The most sets of running machines that a plant's best loading is chosen from.</summary>
    private const int MostLoadings = 4096;

    public static Entity? CommitmentOf(Entity plant) => plant.Body.Children.Find(child => child.Kind == Kinds.Commitment);

    public static Entity[] ChildrenOf(Entity entity, KindSpec kind) => [.. entity.Body.Children.Where(child => child.Kind == kind)];

    public static void Check(Entity entity, Network network)
    {
        if (entity.Kind == Kinds.Thermal)
            CheckThermal(entity);
        foreach (Entity group in ChildrenOf(entity, Kinds.Machines))
            CheckMachines(group);
        if (ChildrenOf(entity, Kinds.Machines).Aggregate(1.0, (count, group) => count * (1 + (group.Number("count") ?? 1))) > MostLoadings)
            entity.Site.Report(Problems.Limit($"{entity.Name} has too many ways to choose its running machines", MostLoadings, "Put like machines in one group, or split the plant."));

        bool keepsReserve = entity.Kind == Kinds.Thermal || entity.Kind == Kinds.Hydro || entity.Kind == Kinds.EnergyReservoir;
        if (keepsReserve && network.NodeOf(entity) is { } node && network.HasAreas && network.AreaOf(node).Get("reserve") is Data { Highest: > 0 }
            && PlantPhysics.Limit(entity, "power") is null && !entity.MayHave("power") && CommitmentOf(entity) is null
            && !(entity.Kind == Kinds.Hydro && PlantPhysics.Limit(entity, "turbine") is not null))
            entity.Site.Report(Problems.Conflict($"The headroom of {entity.Name} counts as reserve, and its power has no hard maximum.", "Add one, as in power <= 400 MW."));
    }

    /// <summary>Errors in how the rest of the case uses them.</summary>
    public static void CheckUses(Entity[] entities, Horizon? horizon, IEnumerable<ScenarioSet> scenarios, IEnumerable<LinearConstraint> constraints)
    {
        foreach (var (terms, bound) in constraints)
        {
            if (Array.Find(terms, term => term.Variable.Name == "on" && CommitmentOf(term.Entity) is null && !term.Entity.Body.IsIncomplete) is { } steady)
                bound.Site.Report(Problems.Conflict($"{steady.Entity.Name} has no commitment, so it is never off.", $"Give it one, as in {Kinds.Commitment.Example}."));
            if (Array.Find(terms, term => term.Variable.Name == "angle" && term.Entity.Kind == Kinds.Link && !Network.IsLine(term.Entity)) is { } link)
                bound.Site.Report(Problems.Conflict($"{link.Entity.Name} is no DC line, so it has no angle.", "Give it a reactance."));
        }
        foreach (Outcome outcome in scenarios.SelectMany(set => set.Outcomes))
        {
            foreach (var (slot, data) in outcome.Overrides)
                CheckOverride(outcome, slot, data);
        }
        foreach (Entity study in entities.Where(entity => entity.Kind == Kinds.Study && entity.Variant == "commitment" && horizon is { HasBlocks: true }))
            study.Site.Report(Problems.Conflict("A commitment follows the order of time, and load blocks have none.", "Give its horizon a resolution instead of blocks."));
        foreach (Entity block in entities.Select(CommitmentOf).OfType<Entity>().Where(block => block.Has("initial_time") && horizon is { IsCyclic: true }))
            block.SiteOf("initial_time").Report(Problems.Conflict("On a cyclic horizon, the initial time would bind in every cycle.", "Remove it, or put it under an 'if' on the horizon."));
    }

    private static void CheckOverride(Outcome outcome, Slot slot, Data data)
    {
        if (slot.Attribute == "productivity" && ChildrenOf(slot.Entity, Kinds.Machines) is [var machines, ..])
        {
            string message = $"A scenario sets the productivity of {slot.Entity.Name}, which must be known in advance for this.";
            machines.Site.Report(Problems.Conflict(message, "Remove one of the two."));
        }

        // A tier whose cost follows the outcome is compared in each, once they are followed.
        if (slot.Attribute == "cost" && ChildrenOf(slot.Entity, Kinds.Tier) is [var tier, ..] && tier.Get("cost") is Data cost
            && tier.Body.Data["cost"].Reads is null && IsEverLess(cost, data))
        {
            tier.SiteOf("cost").Report(Problems.Conflict(
                $"In {outcome.Name}, this tier is cheaper than the output before it, and costs may only rise.",
                $"Let it follow the plant's cost, as in cost = {slot.Entity.Name}.cost + 10 $/MWh."));
        }
    }

    private static bool IsEverLess(Data a, Data b) => Series.Combine(a, b, default, (x, y) => Comparison.Order(x, y)).Lowest < 0;

    /// <summary>A plant's own cost in every outcome that is being followed.</summary>
    private static Data? CostOf(Entity owner, string attribute)
    {
        Data? cost = owner.Has(attribute) ? owner.Get(attribute) as Data : Quantity.Zero;
        if (cost is null || owner.Kind != Kinds.Thermal || ChildrenOf(owner, Kinds.Tier).Length == 0)
            return cost;
        Follower? follower = owner.Site.Workspace.Catalog.Reads.Follower;
        return follower?.Slot(new Slot(owner, attribute)) is { } values ? follower.Split(cost, values).Constant : cost;
    }

    private static void CheckThermal(Entity plant)
    {
        CheckRising(plant, "cost", Kinds.Tier, "above");
        foreach (Entity extra in ChildrenOf(plant, Kinds.Commitment).Skip(1))
            extra.Site.Report(Problems.Conflict($"{plant.Name} has a commitment already.", "Put all its attributes in one block."));
        if (CommitmentOf(plant) is not { } block)
        {
            if (plant.Bounds.Find(bound => bound.Variable.Name == "on") is { } stray && !plant.Body.IsIncomplete)
                stray.Site.Report(Problems.Conflict($"{plant.Name} has no commitment, so it is never off.", $"Give it one, as in {Kinds.Commitment.Example}."));
            return;
        }
        CheckRising(block, "start_cost", Kinds.ColdStart, "off_for");
        Bound[] bounds = [.. plant.Bounds.Where(bound => bound.Variable.Name == "power")];
        Data least = BoundBinder.Tightest(bounds, upper: false) ?? Quantity.Zero;
        if (BoundBinder.Tightest(bounds, upper: true) is not { } most || BoundBinder.AllowsNegative(bounds))
        {
            if (!plant.MayHave("power"))
                block.Site.Report(Problems.Lacking($"To be switched off, {plant.Name} needs a hard maximum on its power, and no negative minimum.", "Bound it, as in power in 100 .. 400 MW."));
            return;
        }
        foreach (string limit in (string[])["start_power", "stop_power"])
        {
            if (block.Number(limit) is { } power && Comparison.Order(power, least.Lowest) < 0)
                block.SiteOf(limit).Report(Problems.OutOfRange($"'{limit}'", $"at least the minimum power, {ModelUnits.Power.Format(least.Lowest)}, or the unit could never {limit[..^6]}", ModelUnits.Power.Format(power)));
        }
        if (block.Number("initial_power") is > 0 and double initial && (Comparison.Order(initial, least.Lowest) < 0 || Comparison.Order(initial, most.Highest) > 0))
        {
            block.SiteOf("initial_power").Report(new Problem(
                Code.InitialOutsideRange,
                $"{plant.Name} starts at {ModelUnits.Power.Format(initial)}, outside its range of {ModelUnits.Power.Format(least.Lowest)} to {ModelUnits.Power.Format(most.Highest)}. Its ramps count from there.",
                "Check the value and its unit."));
        }
    }

    /// <summary>An LP takes the cheapest step first, so each must begin later, and cost no less, than the one before.</summary>
    private static void CheckRising(Entity owner, string firstCost, KindSpec kind, string threshold)
    {
        var (cost, from) = (CostOf(owner, firstCost), (double?)null);
        foreach (Entity step in ChildrenOf(owner, kind))
        {
            if (step.Number(threshold) <= from)
                step.SiteOf(threshold).Report(Problems.Conflict($"This {kind.Name} begins no later than the one before.", "Declare them in rising order."));
            else if (cost is not null && step.Get("cost") is Data own && IsEverLess(own, cost))
                step.SiteOf("cost").Report(Problems.Conflict($"This {kind.Name} is cheaper than what comes before it, and costs may only rise.", "Merge the two at their mean cost."));
            (cost, from) = (step.Get("cost") as Data, step.Number(threshold));
        }
    }

    private static void CheckMachines(Entity group)
    {
        if (group.Bounds.Find(bound => bound.Penalty is not null || bound.Lower is Series or { Lowest: < 0 } || bound.Upper is Series) is { } odd)
            odd.Site.Report(Problems.Conflict("A machine's flow has constant, hard limits, none below 0.", "Put other limits on the plant's turbine."));
        else if (PlantPhysics.Limit(group, "turbine") is not { Lowest: > 0 } && !group.MayHave("turbine"))
            group.Site.Report(Problems.MissingAttribute("group of machines", "turbine", "turbine in 140 .. 172 m3/s"));
    }
}
