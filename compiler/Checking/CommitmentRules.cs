using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Checking;

/// <summary>Errors in thermal plants' tiers and commitments, in hydro machines, in reversible parts and in reserves.</summary>
internal static class CommitmentRules
{
    /// <summary>The most sets of running machines that a plant's best loading is chosen from.</summary>
    private const int MaxLoadings = 4096;

    public static Entity? CommitmentOf(Entity plant) => plant.Body.Children.Find(child => child.Kind == Kinds.Commitment);

    public static void Check(Entity entity, Network network)
    {
        if (entity.Kind == Kinds.Thermal)
            CheckThermal(entity);
        CheckMachines(entity);
        if (!OffersReserve(entity, network))
            return;
        if (entity.Bounds.Find(IsVariableMaximum) is { } moving)
        {
            string message = $"The area's reserve counts the headroom of {entity.Name} up to a maximum that is data, and this one is not.";
            moving.Site.ReportConflict(message, $"State the reserve as a product, as in {Kinds.Reserve.Example}.");
        }
        else if (LacksCapacity(entity))
        {
            string message = $"The headroom of {entity.Name} counts as reserve, and its power has no hard maximum.";
            entity.Site.ReportConflict(message, "Add one, as in power <= 400 MW.");
        }
    }

    /// <summary>Errors in how the rest of the case uses them.</summary>
    public static void CheckUses(
        Entity[] entities,
        Horizon? horizon,
        IEnumerable<ScenarioSet> scenarios,
        IEnumerable<LinearConstraint> constraints
    )
    {
        foreach (LinearConstraint constraint in constraints)
            CheckTerms(constraint.Terms, constraint.Bound.Site);
        foreach (Outcome outcome in scenarios.SelectMany(set => set.Outcomes))
        {
            foreach (var (slot, data) in outcome.Overrides)
                CheckOverride(outcome, slot, data);
        }

        if (horizon is not null)
            Array.ForEach(entities, new Reversal(new Extents(horizon, scenarios)).Check);
        if (horizon is { HasBlocks: true })
        {
            const string Message = "A commitment follows the order of time, and load blocks have none.";
            foreach (Entity study in entities.Where(entity => entity.Kind == Kinds.Study && entity.Method == StudyMethod.Commitment))
                study.Site.ReportConflict(Message, "Give its horizon a resolution instead of blocks.");
        }
        if (horizon is { IsCyclic: true })
        {
            const string Message = "On a cyclic horizon, the initial time would bind in every cycle.";
            IEnumerable<Entity> blocks = entities.Select(CommitmentOf).OfType<Entity>().Concat(entities.SelectMany(Machines.GroupsOf));
            foreach (Entity commitment in blocks.Where(block => block.Has("initial_time")))
                commitment.SiteOf("initial_time").ReportConflict(Message, "Remove it, or put it under an 'if' on the horizon.");
        }
    }

    private static bool IsVariableMaximum(Bound bound) =>
        bound is { HasVariables: true, Penalty: null, Upper: not null, Variable.Name: "power" or "turbine" };

    private static bool OffersReserve(Entity plant, Network network)
    {
        if (plant.Kind != Kinds.Thermal && plant.Kind != Kinds.Hydro && plant.Kind != Kinds.EnergyReservoir)
            return false;
        return network.NodeOf(plant) is { } node && network.HasAreas && network.AreaOf(node).Get("reserve") is Data { Highest: > 0 };
    }

    /// <summary>A committed unit without a maximum gets a message of its own.</summary>
    private static bool LacksCapacity(Entity plant)
    {
        bool isLimitedByFlow = plant.Kind == Kinds.Hydro && PlantPhysics.Limit(plant, "turbine") is not null;
        return plant.LacksMaximum("power") && CommitmentOf(plant) is null && !isLimitedByFlow;
    }

    /// <summary>Whether it is of a kind that can have a commitment, and surely has none.</summary>
    private static bool LacksCommitment(Entity plant) =>
        Kinds.Commitment.Parents.Contains(plant.Kind.Name) && CommitmentOf(plant) is null && !plant.Body.IsIncomplete;

    private static void ReportNeverOff(Entity plant, Site site) =>
        site.ReportConflict($"{plant.Name} has no commitment, so it is never off.", $"Give it one, as in {Kinds.Commitment.Example}.");

    /// <summary>Errors in the variables of a sum that only some entities of their kind have.</summary>
    public static void CheckTerms(VariableTerm[] terms, Site site)
    {
        static bool IsStrayStatus(VariableTerm term) => term.Variable.Name == "on" && LacksCommitment(term.Entity);
        static bool IsStrayAngle(VariableTerm term) =>
            term.Variable.Name == "angle" && term.Entity.Kind == Kinds.Link && !Network.IsLine(term.Entity);

        if (Array.Find(terms, IsStrayStatus) is { } status)
            ReportNeverOff(status.Entity, site);
        if (Array.Find(terms, IsStrayAngle) is { } angle)
            site.ReportConflict($"{angle.Entity.Name} is no DC line, so it has no angle.", "Give it a reactance.");
    }

    private static void CheckOverride(Outcome outcome, Slot slot, Data data)
    {
        Entity plant = slot.Entity;
        if (slot.Attribute == "productivity" && plant.ChildrenOf(Kinds.Machines) is [var machines, ..])
        {
            string message = $"A scenario sets the productivity of {plant.Name}, which must be known in advance for this.";
            machines.Site.ReportConflict(message, "Remove one of the two.");
        }
        if (slot.Attribute != "cost" || plant.ChildrenOf(Kinds.Tier) is not [var tier, ..] || tier.Get("cost") is not Data tierCost)
            return;

        // A tier whose cost follows the outcome is compared in each, once they are followed.
        bool followsOutcome = tier.Body.Data["cost"].Reads is not null;
        if (!followsOutcome && Comparison.IsEverLess(tierCost, data))
        {
            string message = $"In {outcome.Name}, this tier is cheaper than the output before it, and costs may only rise.";
            tier.SiteOf("cost").ReportConflict(message, $"Let it follow the plant's cost, as in cost = {plant.Name}.cost + 10 $/MWh.");
        }
    }

    /// <summary>The cost before the first tier or cold start, in every outcome that is being followed; null after an error.</summary>
    private static Data? CostOf(Entity owner, string attribute)
    {
        Data? cost = owner.Has(attribute) ? owner.Get(attribute) as Data : Quantity.Zero;
        if (cost is null || owner.Kind != Kinds.Thermal || owner.ChildrenOf(Kinds.Tier).Length == 0)
            return cost;
        Follower? follower = owner.Site.Workspace.Catalog.Reads.Follower;
        return follower?.Slot(new Slot(owner, attribute)) is { } values ? follower.Split(cost, values).Constant : cost;
    }

    private static void CheckThermal(Entity plant)
    {
        CheckRising(plant, "cost", Kinds.Tier, "above");
        foreach (Entity extra in plant.ChildrenOf(Kinds.Commitment).Skip(1))
            extra.Site.ReportConflict($"{plant.Name} has a commitment already.", "Put all its attributes in one block.");
        if (CommitmentOf(plant) is { } commitment)
            CheckCommitment(plant, commitment);
        else if (LacksCommitment(plant) && plant.BoundsOn("on").FirstOrDefault() is { } stray)
            ReportNeverOff(plant, stray.Site);
    }

    private static void CheckCommitment(Entity plant, Entity commitment)
    {
        CheckRising(commitment, "start_cost", Kinds.ColdStart, "off_for");
        Bound[] bounds = [.. plant.BoundsOn("power")];
        if (BoundBinder.Tightest(bounds, upper: true) is not { } upper || BoundBinder.AllowsNegative(bounds))
        {
            string message = $"To be switched off, {plant.Name} needs a hard maximum on its power, and no negative minimum.";
            if (!plant.MayHave("power"))
                commitment.Site.Report(Problems.Lacking(message, "Bound it, as in power in 100 .. 400 MW."));
            return;
        }

        double minPower = BoundBinder.Tightest(bounds, upper: false)?.Lowest ?? 0;
        CheckReachesMinimum(commitment, "start_power", "start", minPower);
        CheckReachesMinimum(commitment, "stop_power", "stop", minPower);
        CheckInitialPower(plant, commitment, minPower, upper.Highest);
    }

    /// <summary>A start-up or shut-down limit below the minimum power would rule out that action.</summary>
    private static void CheckReachesMinimum(Entity commitment, string limit, string action, double minPower)
    {
        if (commitment.Number(limit) is not { } power || Comparison.Order(power, minPower) >= 0)
            return;
        string expected = $"at least the minimum power, {ModelUnits.Power.Format(minPower)}, or the unit could never {action}";
        commitment.SiteOf(limit).Report(Problems.OutOfRange($"'{limit}'", expected, ModelUnits.Power.Format(power)));
    }

    private static void CheckInitialPower(Entity plant, Entity commitment, double minPower, double maxPower)
    {
        double initial = commitment.Number("initial_power") ?? 0;
        bool isOutside = Comparison.Order(initial, minPower) < 0 || Comparison.Order(initial, maxPower) > 0;
        if (initial <= 0 || !isOutside)
            return;
        Unit unit = ModelUnits.Power;
        string range = $"{unit.Format(minPower)} to {unit.Format(maxPower)}";
        string message = $"{plant.Name} starts at {unit.Format(initial)}, outside its range of {range}. Its ramps count from there.";
        commitment.SiteOf("initial_power").Report(new Problem(Code.InitialOutsideRange, message, "Check the value and its unit."));
    }

    /// <summary>
    /// A stepped cost must be convex, since an LP takes the cheapest step first: each begins later, and costs no less, than the one before.
    /// </summary>
    /// <param name="firstCost">The owner's attribute that gives the cost before the first step.</param>
    /// <param name="threshold">The steps' attribute that says where each begins.</param>
    private static void CheckRising(Entity owner, string firstCost, KindSpec kind, string threshold)
    {
        Data? previousCost = CostOf(owner, firstCost);
        double? previousStart = null;
        foreach (Entity step in owner.ChildrenOf(kind))
        {
            var cost = step.Get("cost") as Data;
            double? start = step.Number(threshold);
            if (start <= previousStart)
            {
                string message = $"This {kind.Name} begins no later than the one before.";
                step.SiteOf(threshold).ReportConflict(message, "Declare them in rising order.");
            }
            else if (cost is not null && previousCost is not null && Comparison.IsEverLess(cost, previousCost))
            {
                string message = $"This {kind.Name} is cheaper than what comes before it, and costs may only rise.";
                step.SiteOf("cost").ReportConflict(message, "Merge the two at their mean cost.");
            }
            previousCost = cost;
            previousStart = start;
        }
    }

    private static void CheckMachines(Entity plant)
    {
        double loadings = 1;
        foreach (Entity group in plant.ChildrenOf(Kinds.Machines))
        {
            CheckFlowLimits(group);
            CheckRising(group, "start_cost", Kinds.ColdStart, "off_for");
            CheckInitialState(group);
            loadings *= 1 + (group.Number("count") ?? 1);
        }
        if (loadings > MaxLoadings)
        {
            string message = $"{plant.Name} has too many ways to choose its running machines";
            plant.Site.Report(Problems.Limit(message, MaxLoadings, "Put like machines in one group, or split the plant."));
        }
    }

    private static void CheckInitialState(Entity group)
    {
        if (group.Number(MachineKeys.InitialOn) is not { } running)
            return;
        Site site = group.SiteOf(MachineKeys.InitialOn);
        int count = Machines.CountOf(group);
        if (running > count && !group.IsFaulty(MachineKeys.Count))
            site.Report(Problems.OutOfRange("'initial_on'", $"at most the count of machines, {count}", Phrase.Number(running)));
        else if (group.Number(DataKeys.InitialPower) is { } power && (power > 0) != (running > 0))
            site.ReportConflict("'initial_on' and 'initial_power' disagree on whether any machine is on.", "Remove 'initial_power'.");
    }

    private static void CheckFlowLimits(Entity group)
    {
        static bool IsUnfit(Bound bound) => bound.Penalty is not null || bound.VariesInTime || bound.Lower?.Lowest < 0;
        const string Message = "A machine's flow has constant, hard limits, none below 0.";
        if (group.Bounds.Find(IsUnfit) is { } unfit)
            unfit.Site.ReportConflict(Message, "Put other limits on the plant's turbine.");
        else if (PlantPhysics.Limit(group, "turbine") is not { Lowest: > 0 } && !group.MayHave("turbine"))
            group.Site.Report(Problems.MissingAttribute("group of machines", "turbine", "turbine in 140 .. 172 m3/s"));
    }
}
