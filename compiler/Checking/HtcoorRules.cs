using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>What an htcoor study needs and cannot honour, and what only it can.</summary>
internal static class HtcoorRules
{
    /// <summary>Listed, so that a new kind is refused until the study is taught it.</summary>
    private static readonly string[] Honoured =
    [
        "horizon", "block", "area", "deficit", "thermal", "burn", "hydro", "pump", "energy_reservoir", "cascade", "fuel", "take_or_pay", "contract", "emission_cap", "market_share", "constraint",
    ];

    public static void Check(Entity[] entities, Dictionary<Entity, ScenarioSet> scenarios)
    {
        foreach (Entity plant in entities.Where(entity => entity.Kind == Kinds.Thermal && entity.Has("outage_rate") && IsOpen(entity, "power")))
            plant.SiteOf("outage_rate").Report(Problems.Conflict($"An outage takes out a plant's capacity, and {plant.Name} has no hard maximum of power.", "Add one, as in power <= 400 MW."));
        Entity[] studies = Array.FindAll(entities, entity => entity.Kind == Kinds.Study);
        foreach (Entity study in studies.Where(study => study.Variant != "htcoor"))
        {
            foreach (string attribute in ((string[])["scenarios", "simulate_on"]).Where(attribute => study.Reference(attribute)?.Variant == "quantiles"))
                study.SiteOf(attribute).Report(Problems.Conflict($"Quantiles are no scenarios that {Phrase.A(study.Variant!)} study could follow.", "Use them in an htcoor study, or give outcomes or history."));
        }
        foreach (Entity study in studies.Where(study => study.Variant == "htcoor"))
            CheckStudy(study, scenarios);
        if (Array.Find(studies, study => study.Variant == "htcoor") is { } first)
            CheckSystem(first, entities);
    }

    private static bool IsOpen(Entity entity, string variable) => PlantPhysics.Limit(entity, variable) is null && !entity.MayHave(variable);

    private static void Refuse(Entity study, Site site, string what, string remedy) => site.Report(Problems.Conflict($"The htcoor study {study.Name} cannot honour {what}.", remedy));

    private static void CheckStudy(Entity study, Dictionary<Entity, ScenarioSet> scenarios)
    {
        foreach (string attribute in ((string[])["risk", "terminal"]).Where(study.Has))
            Refuse(study, study.SiteOf(attribute), $"'{attribute}'", attribute == "risk" ? "Remove it; the study minimises expected cost." : "Give the reservoirs a 'final' bound or a 'final_value'.");
        if (study.Option("output") == "statistics")
            Refuse(study, study.SiteOf("output"), "output = statistics", "Remove it; the results are quantiles already.");
        Entity? named = study.Reference("scenarios");
        if (study.Has("quantiles") && named?.Variant is null or "quantiles" && !study.MayHave("scenarios") && study.Get("scenarios") is not ErrorValue)
            study.SiteOf("quantiles").Report(Problems.Conflict($"{study.Name} has no history or independent scenarios to take quantiles from.", "Remove this, or name such scenarios."));
        if (named is null)
            return;
        if (named.Variant is not ("quantiles" or "history" or "independent"))
            Refuse(study, study.SiteOf("scenarios"), $"{named.Variant} scenarios", "Use quantiles, history or independent scenarios.");
        else if (scenarios.GetValueOrDefault(named)?.Outcomes.SelectMany(outcome => outcome.Overrides.Keys).Where(slot => slot.Attribute != "inflow").ToArray() is [var slot, ..])
            Refuse(study, study.SiteOf("scenarios"), $"the random {slot}", "Give it scenarios that set only inflows.");
    }

    private static void CheckSystem(Entity study, Entity[] entities)
    {
        Entity[] parts = [.. entities.Where(entity => entity.Kind != Kinds.Study && entity.Kind != Kinds.Scenarios).SelectMany(entity => entity.Body.Children.Prepend(entity))];
        foreach (Entity entity in parts.Where(entity => !Honoured.Contains(entity.Kind.Name)))
        {
            Refuse(study, entity.Site, Phrase.A(entity.Kind.Name), entity.Kind == Kinds.Renewable ? "Take its hourly output off the load."
                : entity.Kind == Kinds.Market ? "Declare a contract for what is bought."
                : "Remove it, or give that study a horizon of its own and put this under an 'if' on the horizon.");
        }
        foreach (var (k, area) in entities.Where(entity => entity.Kind == Kinds.Area).Index())
        {
            Entity[] tiers = [.. area.Body.Children.Where(child => child.Kind == Kinds.Deficit)];
            if (k > 0)
                Refuse(study, area.Site, "a second area", "Put the whole system in one.");
            else if (!area.Body.IsIncomplete && (tiers is not [var tier] || tier.Has("depth")))
                area.Site.Report(Problems.Conflict($"The htcoor study {study.Name} needs one price of emergency energy.", "Give the area one tier without a depth, as in deficit { cost = 3000 $/MWh }."));
            if (area.Get("load") is Data { Lowest: < 0 })
                Refuse(study, area.SiteOf("load"), "a negative load", "Keep it at 0 or more.");
            if (area.Has("reserve"))
                Refuse(study, area.SiteOf("reserve"), "a reserve", "Remove it; the outages and the price of emergency energy take its place.");
        }
        foreach (Entity entity in parts)
        {
            bool supplies = entity.Kind == Kinds.Thermal || entity.Kind == Kinds.Contract;
            if ((supplies || entity.Kind == Kinds.EnergyReservoir) ? IsOpen(entity, "power") : entity.Kind == Kinds.Hydro && IsOpen(entity, "power") && IsOpen(entity, "turbine"))
                entity.Site.Report(Problems.Conflict($"The htcoor study {study.Name} needs the capacity of {entity.Name}.", "Give it a hard maximum, as in power <= 400 MW."));
            foreach (Bound bound in entity.Bounds.Where(bound => supplies && bound.Variable.Name == "power" && (bound.Penalty is not null || bound.Lower is { Lowest: not 0 } or { Highest: not 0 })))
                Refuse(study, bound.Site, "a minimum or a soft limit on power, since it loads units in merit order", "Remove it. A take_or_pay clause, a market_share or a contract's energy can ask for a least energy.");
        }
    }
}
