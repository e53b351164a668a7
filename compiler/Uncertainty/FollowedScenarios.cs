using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>Starts following a study's outcomes. Data that scenarios could set themselves follows by becoming one of their overrides.</summary>
internal static class FollowedScenarios
{
    /// <summary>Whether the case reads any data that a study's scenarios set, so that it must be evaluated for that study.</summary>
    public static bool AreRead(Entity study, Dictionary<Entity, ScenarioSet> scenarios)
    {
        HashSet<Slot> read = study.Site.Workspace.Catalog.Reads.EverRead;
        return read.Count > 0 && Named(study).Any(named => scenarios[named].Outcomes.Any(outcome => outcome.Overrides.Keys.Any(read.Contains)));
    }

    /// <summary>Replaces the study's scenarios by ones that set all that follows from them.</summary>
    public static void Follow(Entity study, Entity[] entities, Dictionary<Entity, ScenarioSet> scenarios, Timeline timeline)
    {
        Entity[] named = Named(study);
        ScenarioSet[] sets = [.. study.Has("scenarios") ? [] : (ScenarioSet[])[ScenarioSet.Certain(timeline.Stages)], .. named.Select(name => scenarios[name])];
        var follower = ScenarioSet.FollowerOf(study, sets, timeline);
        RandomReads tracker = study.Site.Workspace.Catalog.Reads;
        Outcome[] outcomes = [.. sets.SelectMany(set => set.Outcomes)];
        Dictionary<Slot, Data>[] followed = Array.ConvertAll(outcomes, _ => new Dictionary<Slot, Data>());
        Dictionary<Entity, LaggedInflow> lagged = sets.SelectMany(set => set.Lagged).DistinctBy(model => model.Key).ToDictionary();

        IEnumerable<Slot> computedByOutcomes = outcomes.SelectMany(outcome => outcome.Overrides)
            .Where(given => tracker.Recipes.ContainsKey(given.Value))
            .Select(given => given.Key);
        foreach (Slot slot in entities.SelectMany(entity => Dependent(entity, follower)).Union(computedByOutcomes).Where(slot => !follower.IsLagged(slot)))
        {
            if (follower.Slot(slot) is not { } values)
                continue;
            Data onBase = slot.Entity.Get(slot.Attribute) as Data ?? Quantity.Zero;
            var (constant, terms) = follower.Split(onBase, values);
            foreach (int k in follower.Draws.Drawn.Where(k => k != Draws.Base))
            {
                if (RandomData.In(constant, k) != onBase || outcomes[k].Overrides.ContainsKey(slot))
                    followed[k][slot] = RandomData.In(constant, k);
            }
            if (terms.Length > 0)
                AddLagged(slot, terms, lagged);
        }

        int first = 0;
        foreach (Entity name in named)
        {
            ScenarioSet set = scenarios[name];
            scenarios[name] = set with
            {
                Outcomes = [.. set.Outcomes.Select((own, k) => own with { Overrides = Overrides.Layer(own.Overrides, followed[first + k]) })],
                Lagged = lagged.Concat(set.Lagged).GroupBy(model => model.Key).ToDictionary(models => models.Key, models => models.Last().Value),
            };
            first += set.Outcomes.Length;
        }
        tracker.Follower = follower;
    }

    private static Entity[] Named(Entity study) => [.. new[] { study.Reference("scenarios"), study.Reference("simulate_on") }.OfType<Entity>().Distinct()];

    /// <summary>An entity's attributes that scenarios may set, and that read data which they do set.</summary>
    private static IEnumerable<Slot> Dependent(Entity entity, Follower follower)
    {
        foreach (AttributeSpec attribute in entity.Kind.Attributes.Where(attribute => attribute.MayBeRandom))
        {
            if (entity.Body.Data.GetValueOrDefault(attribute.Name) is { } own && own.Peek() is Data && follower.Changes(own.Reads))
                yield return new Slot(entity, attribute.Name);
        }
    }

    /// <summary>An inflow may follow those of its own kind that are states. It can then turn negative as they can, and has their penalty.</summary>
    private static void AddLagged(Slot slot, VariableTerm[] terms, Dictionary<Entity, LaggedInflow> lagged)
    {
        Deferred? own = slot.Entity.Body.Data.GetValueOrDefault(slot.Attribute);
        Site site = slot.Entity.SiteOf(slot.Attribute);
        if (slot.Attribute != "inflow" || Array.Exists(terms, term => term.Entity.Kind != slot.Entity.Kind))
            Follower.RefuseLagged(own?.Reads, site, terms[0]);
        else
            lagged[slot.Entity] = new LaggedInflow([], lagged[terms[0].Entity].Penalty, site.Span) { Terms = terms };
    }
}
