using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Errors in how a study's options fit each other, its horizon and its scenarios.</summary>
internal static class StudyRules
{
    private static readonly string[] PolicyAttributes = ["terminal", "start_from"];

    public static void Check(Entity study, Horizon? horizon, Dictionary<Entity, ScenarioSet> scenarios)
    {
        void Refuse(string attribute, string message, string remedy) => study.SiteOf(attribute).Report(Problems.Conflict(message, remedy));

        foreach (string attribute in PolicyAttributes)
        {
            if (study.Reference(attribute) is { Variant: not ("sddp" or "ddp") } source)
                Refuse(attribute, $"{source.Name} is {Phrase.A(source.Variant!)}, which makes no policy.", "Name an sddp or ddp study.");
            else if (study.Reference(attribute) is { } first && PathTo(study, first, []) is { } cycle && cycle.TrueForAll(other => other.Order >= study.Order))
                Refuse(attribute, $"Studies wait on each other in a cycle: {string.Join(" -> ", cycle.Prepend(study).Select(s => s.Name))}.", "Remove one of these links.");
        }
        if (study.Variant == "sddp" && study.Has("gap") && study.Get("risk") is RiskValue { Weight.Highest: > 0 })
            Refuse("gap", "Under CVaR a simulated mean is no upper bound, so there is no gap to stop on.", "Stop by 'stall', 'iterations' or 'time_limit'.");
        if (study.Number("iterations") == 0 && !study.Has("start_from"))
            Refuse("iterations", "Without an iteration there is no policy.", "Give at least 1, or load a policy with 'start_from'.");
        if (horizon is null)
            return;

        if (!horizon.IsCyclic && study.Has("cycles"))
            Refuse("cycles", "The horizon is not cyclic.", "Remove 'cycles', or add cyclic = true to the horizon.");
        if (horizon.IsCyclic && study.Variant != "sddp")
            Refuse("horizon", $"A cyclic horizon has no end, so {Phrase.A(study.Variant!)} study cannot solve it.", "Use sddp.");
        if (horizon.IsCyclic && study.Has("terminal"))
            Refuse("terminal", "A cyclic horizon has no end to put a cost on.", "Remove 'terminal'.");
        foreach (string attribute in horizon.IsCyclic ? (string[])["scenarios", "simulate_on"] : [])
        {
            if (study.Reference(attribute) is { } named && scenarios.GetValueOrDefault(named) is { Wrap: null })
                Refuse(attribute, $"{named.Name} cannot repeat with a cyclic horizon.", "Use independent or markov scenarios, or par with a whole number of periods in the horizon.");
        }
    }

    /// <summary>A cyclic horizon never ends, so whatever refers to its end would be ignored or would bind in every cycle.</summary>
    public static void CheckEndless(Entity[] entities, Dictionary<Entity, LinearConstraint> constraints)
    {
        var ends = entities.SelectMany(entity => entity.Bounds).Concat(constraints.Values.Select(c => c.Bound)).Where(bound => bound.Variable.IsFinal).Select(bound => bound.Site)
            .Concat(entities.Where(entity => entity.Kind != Kinds.Study && entity.Has("final_value")).Select(entity => entity.SiteOf("final_value")));
        foreach (var site in ends)
            site.Report(Problems.Conflict("A cyclic horizon has no final storage.", "Remove this, or put it under an 'if' on the horizon."));
    }

    /// <summary>The studies from one to another along their policies; null if there is no way.</summary>
    private static List<Entity>? PathTo(Entity goal, Entity from, HashSet<Entity> seen) =>
        from == goal ? [from]
        : !seen.Add(from) ? null
        : PolicyAttributes.Select(from.Reference).OfType<Entity>().Select(next => PathTo(goal, next, seen)).FirstOrDefault(path => path is not null) is { } rest ? [from, .. rest]
        : null;
}
