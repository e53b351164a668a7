using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>
/// Makes a case's expressions follow one study's outcomes. An attribute that scenarios could set themselves, and that reads data which
/// they do set, becomes one more of their overrides.
/// </summary>
internal sealed class FollowedScenarios
{
    private readonly RandomReads tracker;
    private readonly Follower follower;

    /// <summary>Those of training, then those of simulation.</summary>
    private readonly Outcome[] outcomes;

    /// <summary>By outcome, the overrides that follow from its own.</summary>
    private readonly Dictionary<Slot, Data>[] derived;

    private readonly Dictionary<Entity, LaggedInflow> lagged;

    private FollowedScenarios(Entity study, ScenarioSet[] sets, Timeline timeline)
    {
        tracker = study.Site.Workspace.Catalog.Reads;
        follower = ScenarioSet.FollowerOf(study, sets, timeline);
        outcomes = [.. sets.SelectMany(set => set.Outcomes)];
        derived = Array.ConvertAll(outcomes, _ => new Dictionary<Slot, Data>());
        lagged = sets.SelectMany(set => set.Lagged).DistinctBy(model => model.Key).ToDictionary();
    }

    /// <summary>Whether the case reads any data that a study's scenarios set, so that it must be evaluated for that study.</summary>
    public static bool AreRead(Entity study, Dictionary<Entity, ScenarioSet> scenarios)
    {
        HashSet<Slot> read = study.Site.Workspace.Catalog.Reads.EverRead;
        return read.Count > 0 && study.NamedScenarios.Any(named => scenarios[named].Slots.Any(read.Contains));
    }

    /// <summary>Replaces the study's scenarios by ones that set all that follows from them.</summary>
    public static void Follow(Entity study, Entity[] entities, Dictionary<Entity, ScenarioSet> scenarios, Timeline timeline)
    {
        Entity[] named = study.NamedScenarios;
        ScenarioSet[] sets = Array.ConvertAll(named, name => scenarios[name]);
        if (!study.Has("scenarios"))
            sets = [ScenarioSet.Certain(timeline.Stages), .. sets];

        var followed = new FollowedScenarios(study, sets, timeline);
        foreach (Slot slot in followed.DependentSlots(entities))
            followed.Derive(slot);

        int firstOutcome = 0;
        foreach (Entity name in named)
        {
            scenarios[name] = followed.Extend(scenarios[name], firstOutcome);
            firstOutcome += scenarios[name].Outcomes.Length;
        }
        followed.tracker.Follower = followed.follower;
    }

    /// <summary>The attributes and overrides that are computed from random data, other than the inflows that are states.</summary>
    private IEnumerable<Slot> DependentSlots(Entity[] entities)
    {
        var overrides = outcomes.SelectMany(outcome => outcome.Overrides);
        IEnumerable<Slot> computedOverrides = overrides.Where(given => tracker.Recipes.ContainsKey(given.Value)).Select(given => given.Key);
        return entities.SelectMany(DependentAttributes).Union(computedOverrides).Where(slot => !follower.IsLagged(slot));
    }

    /// <summary>An entity's attributes that scenarios may set, and that read data which they do set.</summary>
    private IEnumerable<Slot> DependentAttributes(Entity entity)
    {
        foreach (AttributeSpec attribute in entity.Kind.Attributes.Where(attribute => attribute.MayBeRandom))
        {
            if (entity.Body.Data.GetValueOrDefault(attribute.Name) is { } own && own.Peek() is Data && follower.Changes(own.Reads))
                yield return new Slot(entity, attribute.Name);
        }
    }

    private void Derive(Slot slot)
    {
        if (follower.Slot(slot) is not { } values)
            return;
        Data onBase = Overrides.BaseData(slot);
        var (constant, terms) = follower.Split(onBase, values);
        foreach (int outcome in follower.Draws.Drawn.Where(outcome => outcome != Draws.Base))
        {
            Data data = RandomData.In(constant, outcome);
            if (data != onBase || outcomes[outcome].Overrides.ContainsKey(slot))
                derived[outcome][slot] = data;
        }
        if (terms.Length > 0)
            AddLagged(slot, terms);
    }

    /// <summary>
    /// An inflow may follow those of its own kind that are states. It can then turn negative as they can, and has their penalty.
    /// </summary>
    private void AddLagged(Slot slot, VariableTerm[] terms)
    {
        Deferred? own = slot.Entity.Body.Data.GetValueOrDefault(slot.Attribute);
        Site site = slot.Entity.SiteOf(slot.Attribute);
        if (slot.Attribute != DataKeys.Inflow || Array.Exists(terms, term => term.Entity.Kind != slot.Entity.Kind))
            Follower.RefuseLagged(own?.Reads, site, terms[0]);
        else
            lagged[slot.Entity] = new LaggedInflow([], lagged[terms[0].Entity].Penalty, site.Span) { Terms = terms };
    }

    /// <param name="firstOutcome">The position of the set's first outcome among the study's.</param>
    private ScenarioSet Extend(ScenarioSet set, int firstOutcome)
    {
        Outcome Extended(Outcome own, int k) => own with { Overrides = Overrides.Layer(own.Overrides, derived[firstOutcome + k]) };
        Dictionary<Entity, LaggedInflow> models = new(lagged);
        foreach (var (plant, own) in set.Lagged)
            models[plant] = own;
        return set with { Outcomes = [.. set.Outcomes.Select(Extended)], Lagged = models };
    }
}
