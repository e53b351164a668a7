using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Checking;

/// <summary>What an htcoor study needs and cannot honour, and what only it can.</summary>
internal sealed class HtcoorRules(Entity study)
{
    /// <summary>The kinds that the study has been taught. Any other is refused, so a new kind needs no entry here.</summary>
    private static readonly KindSpec[] Honoured =
    [
        Kinds.Horizon,
        Kinds.Block,
        Kinds.Area,
        Kinds.Deficit,
        Kinds.Thermal,
        Kinds.Burn,
        Kinds.Hydro,
        Kinds.Pump,
        Kinds.EnergyReservoir,
        Kinds.Cascade,
        Kinds.Fuel,
        Kinds.TakeOrPay,
        Kinds.Contract,
        Kinds.EmissionCap,
        Kinds.MarketShare,
        Kinds.Constraint,
    ];

    public static void Check(Entity[] entities, Dictionary<Entity, ScenarioSet> scenarios)
    {
        foreach (Entity plant in entities.Where(entity => entity.Kind == Kinds.Thermal))
            CheckOutageRate(plant);

        Entity[] studies = Array.FindAll(entities, entity => entity.Kind == Kinds.Study);
        foreach (Entity other in studies.Where(other => other.Method != StudyMethod.Htcoor))
            RefuseQuantiles(other);

        Entity[] htcoorStudies = Array.FindAll(studies, candidate => candidate.Method == StudyMethod.Htcoor);
        foreach (Entity htcoor in htcoorStudies)
        {
            var rules = new HtcoorRules(htcoor);
            rules.CheckOptions();
            rules.CheckScenarios(scenarios);
        }

        // They all have the same system, so its faults are reported for the first alone.
        if (htcoorStudies is [var first, ..])
            new HtcoorRules(first).CheckSystem(entities);
    }

    private static void CheckOutageRate(Entity plant)
    {
        if (!plant.Has("outage_rate") || !plant.LacksMaximum("power"))
            return;
        string message = $"An outage takes out a plant's capacity, and {plant.Name} has no hard maximum of power.";
        plant.SiteOf("outage_rate").ReportConflict(message, "Add one, as in power <= 400 MW.");
    }

    private static void RefuseQuantiles(Entity other)
    {
        foreach (string attribute in StudyEntities.ScenarioAttributes)
        {
            if (other.Reference(attribute)?.Variant != ScenarioVariants.Quantiles)
                continue;
            string message = $"Quantiles are no scenarios that {Phrase.A(other.Traits!.Name)} study could follow.";
            other.SiteOf(attribute).ReportConflict(message, "Use them in an htcoor study, or give outcomes or history.");
        }
    }

    private static string RemedyFor(KindSpec kind)
    {
        if (kind == Kinds.Renewable)
            return "Take its hourly output off the load.";
        if (kind == Kinds.Market)
            return "Declare a contract for what is bought.";
        return "Remove it, or give that study a horizon of its own and put this under an 'if' on the horizon.";
    }

    private static bool IsInMeritOrder(Entity entity) => entity.Kind == Kinds.Thermal || entity.Kind == Kinds.Contract;

    private static bool LacksCapacity(Entity entity)
    {
        if (entity.Kind == Kinds.Hydro)
            return entity.LacksMaximum("power") && entity.LacksMaximum("turbine");
        return (IsInMeritOrder(entity) || entity.Kind == Kinds.EnergyReservoir) && entity.LacksMaximum("power");
    }

    private void Refuse(Site site, string what, string remedy) =>
        site.ReportConflict($"The htcoor study {study.Name} cannot honour {what}.", remedy);

    private void CheckOptions()
    {
        if (study.Has("risk"))
            Refuse(study.SiteOf("risk"), "'risk'", "Remove it; the study minimises expected cost.");
        if (study.Has("terminal"))
            Refuse(study.SiteOf("terminal"), "'terminal'", "Give the reservoirs a 'final' bound or a 'final_value'.");
        if (study.Option("output") == "statistics")
            Refuse(study.SiteOf("output"), "output = statistics", "Remove it; the results are quantiles already.");
    }

    private void CheckScenarios(Dictionary<Entity, ScenarioSet> scenarios)
    {
        Entity? named = study.Reference("scenarios");
        bool hasNoSample = named?.Variant is null or ScenarioVariants.Quantiles;
        if (study.Has("quantiles") && hasNoSample && !study.IsFaulty("scenarios"))
        {
            string message = $"{study.Name} has no history or independent scenarios to take quantiles from.";
            study.SiteOf("quantiles").ReportConflict(message, "Remove this, or name such scenarios.");
        }
        if (named is null)
            return;

        Site site = study.SiteOf("scenarios");
        if (named.Variant is not (ScenarioVariants.Quantiles or ScenarioVariants.History or ScenarioVariants.Independent))
        {
            Refuse(site, $"{named.Variant} scenarios", "Use quantiles, history or independent scenarios.");
            return;
        }
        IEnumerable<Slot> random = scenarios.GetValueOrDefault(named)?.Slots ?? [];
        foreach (Slot slot in random.Where(slot => slot.Attribute != DataKeys.Inflow).Take(1))
            Refuse(site, $"the random {slot}", "Give it scenarios that set only inflows.");
    }

    private void CheckSystem(Entity[] entities)
    {
        IEnumerable<Entity> system = entities.Where(entity => entity.Kind != Kinds.Study && entity.Kind != Kinds.Scenarios);
        Entity[] parts = [.. system.SelectMany(entity => entity.Body.Children.Prepend(entity))];
        foreach (Entity part in parts.Where(part => !Honoured.Contains(part.Kind)))
            Refuse(part.Site, Phrase.A(part.Kind.Name), RemedyFor(part.Kind));
        foreach (Entity pump in parts.Where(part => part.Kind == Kinds.Pump && Reversal.IsAsked(part)))
            Refuse(pump.SiteOf(MachineKeys.Reversible), "a reversible pump", "Remove this, or use a commitment study.");
        foreach (var (position, area) in entities.Where(entity => entity.Kind == Kinds.Area).Index())
            CheckArea(area, isFirst: position == 0);
        foreach (Entity part in parts)
            CheckPowerLimits(part);
    }

    private void CheckArea(Entity area, bool isFirst)
    {
        bool hasOneEmergencyPrice = area.ChildrenOf(Kinds.Deficit) is [var tier] && !tier.Has("depth");
        if (!isFirst)
        {
            Refuse(area.Site, "a second area", "Put the whole system in one.");
        }
        else if (!area.Body.IsIncomplete && !hasOneEmergencyPrice)
        {
            const string Remedy = "Give the area one tier without a depth, as in deficit { cost = 3000 $/MWh }.";
            area.Site.ReportConflict($"The htcoor study {study.Name} needs one price of emergency energy.", Remedy);
        }
        if (area.Get("load") is Data { Lowest: < 0 })
            Refuse(area.SiteOf("load"), "a negative load", "Keep it at 0 or more.");
        if (area.Has("reserve"))
            Refuse(area.SiteOf("reserve"), "a reserve", "Remove it; the outages and the price of emergency energy take its place.");
    }

    private void CheckPowerLimits(Entity part)
    {
        if (LacksCapacity(part))
        {
            string message = $"The htcoor study {study.Name} needs the capacity of {part.Name}.";
            part.Site.ReportConflict(message, "Give it a hard maximum, as in power <= 400 MW.");
        }
        if (!IsInMeritOrder(part))
            return;

        const string Remedy = "Remove it. A take_or_pay clause, a market_share or a contract's energy can ask for a least energy.";
        foreach (Bound bound in part.BoundsOn("power"))
        {
            bool hasMinimum = bound.Lower is { Lowest: not 0 } or { Highest: not 0 };
            if (hasMinimum || bound.Penalty is not null)
                Refuse(bound.Site, "a minimum or a soft limit on power, since it loads units in merit order", Remedy);
        }
    }
}
