using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Errors in how a study's options fit each other, its horizon and its scenarios.</summary>
internal static class StudyRules
{
    public static void Check(Entity study, Horizon? horizon, Dictionary<Entity, ScenarioSet> scenarios)
    {
        foreach (string attribute in StudyEntities.PolicyAttributes)
            CheckPolicySource(study, attribute);
        CheckStoppingRules(study);
        if (horizon is { IsCyclic: true })
            CheckCanCycle(study, scenarios);
        else if (horizon is not null && study.Has("cycles"))
            study.SiteOf("cycles").ReportConflict("The horizon is not cyclic.", "Remove 'cycles', or add cyclic = true to the horizon.");
    }

    /// <summary>A cyclic horizon never ends, so whatever refers to its end would be ignored or would bind in every cycle.</summary>
    public static void CheckEndless(Entity[] entities, Dictionary<Entity, LinearConstraint> constraints)
    {
        IEnumerable<Bound> ofVariables = entities.SelectMany(entity => entity.Bounds);
        IEnumerable<Bound> ofConstraints = constraints.Values.Select(constraint => constraint.Bound);
        foreach (Bound bound in ofVariables.Concat(ofConstraints).Where(bound => bound.Variable.IsFinal))
            RefuseFinal(bound.Site);
        foreach (Entity entity in entities.Where(entity => entity.Kind != Kinds.Study && entity.Has("final_value")))
            RefuseFinal(entity.SiteOf("final_value"));
    }

    public static void RefuseFinal(Site site) =>
        site.ReportConflict("A cyclic horizon has no final storage.", "Remove this, or put it under an 'if' on the horizon.");

    private static void CheckPolicySource(Entity study, string attribute)
    {
        if (study.Reference(attribute) is not { } source)
            return;
        Site site = study.SiteOf(attribute);
        if (source.Traits is { MakesPolicy: false } traits)
        {
            string sort = traits.IsNonlinear ? $"{traits.Name} study" : traits.Name;
            site.ReportConflict($"{source.Name} is {Phrase.A(sort)}, which makes no policy.", "Name an sddp or ddp study.");
            return;
        }

        // A cycle is reported once, at its first study.
        if (PathTo(study, source, []) is { } cycle && cycle.TrueForAll(other => other.Order >= study.Order))
        {
            string names = string.Join(" -> ", cycle.Prepend(study).Select(member => member.Name));
            site.ReportConflict($"Studies wait on each other in a cycle: {names}.", "Remove one of these links.");
        }
    }

    private static void CheckStoppingRules(Entity study)
    {
        if (study.Traits is { SamplesScenarios: true } && study.Has("gap") && study.Get("risk") is RiskValue { Weight.Highest: > 0 })
        {
            const string Message = "Under CVaR a simulated mean is no upper bound, so there is no gap to stop on.";
            study.SiteOf("gap").ReportConflict(Message, "Stop by 'stall', 'iterations' or 'time_limit'.");
        }
        if (study.Number("iterations") == 0 && !study.Has("start_from"))
        {
            const string Remedy = "Give at least 1, or load a policy with 'start_from'.";
            study.SiteOf("iterations").ReportConflict("Without an iteration there is no policy.", Remedy);
        }
    }

    private static void CheckCanCycle(Entity study, Dictionary<Entity, ScenarioSet> scenarios)
    {
        if (study.Traits is { SamplesScenarios: false } traits)
        {
            string message = $"A cyclic horizon has no end, so {Phrase.A(traits.Name)} study cannot solve it.";
            study.SiteOf("horizon").ReportConflict(message, "Use sddp.");
        }
        if (study.Has("terminal"))
            study.SiteOf("terminal").ReportConflict("A cyclic horizon has no end to put a cost on.", "Remove 'terminal'.");

        const string Remedy = "Use independent or markov scenarios, or par with a whole number of periods in the horizon.";
        foreach (string attribute in StudyEntities.ScenarioAttributes)
        {
            if (study.Reference(attribute) is { } named && scenarios.GetValueOrDefault(named) is { Wrap: null })
                study.SiteOf(attribute).ReportConflict($"{named.Name} cannot repeat with a cyclic horizon.", Remedy);
        }
    }

    /// <summary>The studies from one to another along their policies; null if there is no way.</summary>
    private static List<Entity>? PathTo(Entity goal, Entity from, HashSet<Entity> seen)
    {
        if (from == goal)
            return [from];
        bool isNew = seen.Add(from);
        if (!isNew)
            return null;
        foreach (Entity next in StudyEntities.PolicyAttributes.Select(from.Reference).OfType<Entity>())
        {
            if (PathTo(goal, next, seen) is { } rest)
                return [from, .. rest];
        }
        return null;
    }
}
