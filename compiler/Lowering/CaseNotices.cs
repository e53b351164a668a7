using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;
using static HydroDsl.Compiler.Diagnostics.NoticeText;

namespace HydroDsl.Compiler.Lowering;

/// <summary>The notices that follow from the case and the study alone. Those that follow from a choice are added where it is made.</summary>
internal sealed class CaseNotices(LoweringContext context)
{
    private Horizon Horizon => context.Case.Horizon;

    public void Add(IEnumerable<Entity> entities)
    {
        var averaging = new AveragingNotices(context);
        foreach (Entity entity in entities)
        {
            averaging.Add(entity, entity.Name);
            AddWindows(entity, entity.Name);
            if (Reservoirs.HasStorage(entity))
                AddStorage(entity);
            if (entity.Kind == Kinds.Hydro)
                AddHydro(entity);
            if (entity.Kind == Kinds.Thermal && entity.Has("outage_rate") && context.Study.Variant != "htcoor")
            {
                Say(entity, "outage_rate", $"The outage rate of {Names} only lowers the most that it can give, and it is never wholly out. "
                    + "An htcoor study follows the outages themselves.");
            }
            if (entity.Kind == Kinds.Battery && ReserveLowering.IsKept(context, entity))
                Say(entity, "", $"The area's 'reserve' does not count the battery {Names}. If it is to help, lower the reserve by its share.");
        }
        foreach (var (constraint, stated) in context.Case.Constraints)
            averaging.Add(constraint.Name, stated.Bound, ConstraintLowering.HoldsEveryStep(context, stated));
        foreach (Entity scenarios in context.Plan.Scenarios)
            AddScenarios(scenarios);
    }

    private void Say(Entity entity, string attribute, string text) => context.Notices.Add(entity.Name, entity.SiteOf(attribute).Span, text);

    private void AddWindows(Entity entity, string name)
    {
        foreach (AttributeSpec attribute in entity.Kind.Attributes.Where(attribute => attribute.Shape == Shape.Stages))
        {
            if (entity.Get(attribute.Name) is not StageSet window)
                continue;
            TextSpan at = entity.SiteOf(attribute.Name).Span;
            string remedy = "A stage counts only if its middle lies between the dates. Use shorter stages, or dates on which stages begin.";
            if (window.IsRounded && window.Stages.Length == 0)
                context.Notices.Add(name, at, $"The '{attribute.Name}' of {Names} is rounded to no stage at all. {remedy}");
            else if (window.IsRounded)
                context.Notices.Add(name, at, $"The '{attribute.Name}' of {Names} is rounded to whole stages. {remedy}");
            else if (window.Stages.Length == 0)
                context.Notices.Add(name, at, $"The '{attribute.Name}' of {Names} covers no stage of this horizon. Check it, if one is meant.");
        }
        foreach (Entity child in entity.Body.Children)
            AddWindows(child, name);
    }

    private void AddStorage(Entity entity)
    {
        if (entity.Get("initial") is Data { Measure.IsShare: true } && Reservoirs.IsFirstRangeNarrowed(entity))
        {
            Say(entity, "initial", $"The initial share of {Names} is taken of the first stage's limits, which are narrower than a later "
                + "stage's. For a share of the whole reservoir, give the amount, or give the narrower limits as shares too.");
        }
        if (Horizon.Timeline.Blocks.Length < 2 || context.Study.Variant == "htcoor")
            return;
        if (Reservoirs.BalancesEveryStep(entity, context.Study))
        {
            Say(entity, "balance", $"The storage of {Names} is followed through the load blocks in their declared order, which is no order "
                + "in time. To follow it in time, give the horizon a 'resolution' instead of blocks.");
        }
        else if (entity.Kind == Kinds.Battery)
        {
            Say(entity, "", $"Load blocks have no order, so the size of {Names} does not limit the energy that it shifts within a stage. "
                + "To have it do so, give the horizon a 'resolution' instead of blocks.");
        }
    }

    private void AddHydro(Entity plant)
    {
        Rivers rivers = context.Case.Rivers;
        bool usesHead = PlantPhysics.UsesHead(plant);
        if (!usesHead && plant.Has("tailrace"))
        {
            Say(plant, "tailrace", $"The levels of {Names} do not change its power, since its productivity is given as data. "
                + "To use them, give an 'efficiency' instead.");
        }
        if (plant.Has("surface") && !plant.Has("evaporation"))
            Say(plant, "surface", $"The surface of {Names} has no effect. For it to lose water, give an 'evaporation'.");
        if (usesHead && plant.Get("tailrace") is CurveValue && rivers.SpillsElsewhere(plant) && !plant.Has("spill_raises_tailrace"))
        {
            Say(plant, "spill_to", $"The spill of {Names} takes another way, and is still taken to raise its tailrace. "
                + "Set 'spill_raises_tailrace' to say whether it does.");
        }
        if (rivers.Below(plant) is not { } river)
            return;
        if (river.Hours > 0 && Horizon.Timeline.Blocks.Length > 1)
        {
            context.Notices.Add(plant.Name, river.Site.Span, $"Load blocks have no order, so water from {Names} that arrives within its "
                + "stage does so in the block in which it left. To follow it in time, give the horizon a 'resolution' instead of blocks.");
        }
        foreach (SideExit exit in SideExit.All)
            AddSideExit(plant, exit, river);
    }

    private void AddSideExit(Entity plant, SideExit exit, Reach river)
    {
        if (plant.Has(exit.TravelTime) || context.Case.Rivers.Aside(plant, exit) is not { } reach)
            return;
        if (reach.Hours > 0 && exit == SideExit.Spillway && reach.To == river.To)
            return;
        if (reach.Hours > 0)
        {
            Say(plant, exit.Target, $"The {exit.Flow} of {Names} is taken to travel as long as the river does to the same plant. "
                + $"If it does not, set '{exit.TravelTime}'.");
        }
        else if (river.Hours > 0)
        {
            Say(plant, exit.Target, $"The {exit.Flow} of {Names} arrives at once, since the cascade's travel time is for another way. "
                + $"If it takes time, set '{exit.TravelTime}'.");
        }
    }

    private void AddScenarios(Entity scenarios)
    {
        AddWindows(scenarios, scenarios.Name);
        foreach (var (name, at, text) in context.Case.Scenarios.GetValueOrDefault(scenarios)?.Notices ?? [])
            context.Notices.Add(name, at, text);
        bool isTrainedOn = context.Study.Reference("scenarios") == scenarios && context.Study.Variant != "htcoor";
        if (scenarios.Variant == "history" && isTrainedOn && Horizon.Stages > 1)
        {
            context.Notices.Add(scenarios.Name, context.Study.SiteOf("scenarios").Span, $"Each year of {Names} is known from its start, so "
                + "this is the cost with perfect foresight. For a policy's cost, train an sddp study on other scenarios, with 'simulate_on'.");
        }
    }
}
