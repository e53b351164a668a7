using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Data;

namespace HydroDsl.Compiler.Checking;

/// <summary>The data that replaces the base data in the stages from <paramref name="First"/> to <paramref name="Last"/> that draw it.</summary>
internal sealed record Outcome(string Name, int First, int Last, IReadOnlyDictionary<(Entity Entity, string Attribute), Data> Overrides);

/// <summary>What may happen in each stage; see <see cref="StageData"/>.</summary>
internal sealed record ScenarioSet(Outcome[] Outcomes, int[][] Draws, Branch[][][] Branches)
{
    public static ScenarioSet Certain(int stages) => new([], [.. Enumerable.Repeat<int[]>([-1], stages)], [.. Enumerable.Repeat<Branch[][]>([[new Branch(0, 1, 0)]], stages)]);
}

internal static class ScenarioBinder
{
    /// <summary>How far a sum may be from 1, so that thirds typed to seven digits pass. The parts are then scaled to sum to 1 exactly.</summary>
    public const double SumTolerance = 1e-6;

    /// <summary>Null after an error.</summary>
    public static ScenarioSet? Bind(Entity scenarios, Timeline? timeline)
    {
        List<Entity> entities = scenarios.Body.Children;
        var overrides = entities.ConvertAll(Overrides);
        if (timeline is null || scenarios.Body.IsIncomplete || entities.Exists(e => e.Get("stages") is ErrorValue || e.Get("probability") is ErrorValue || e.MayHave("stages") || e.MayHave("probability")))
            return null;

        List<Outcome> outcomes = [];
        List<int>[] members = [.. Enumerable.Range(0, timeline.Stages).Select(_ => new List<int>())];
        int[] every = [.. Enumerable.Range(0, timeline.Stages)];
        foreach (var (k, entity) in entities.Index())
        {
            int[] stages = (entity.Get("stages") as StageSet)?.Stages ?? every;
            entity.Site.Workspace.Charge(stages.Length, entity.Site);
            outcomes.Add(new Outcome(entity.Name, stages.FirstOrDefault(), stages.LastOrDefault(-1), overrides[k]));
            foreach (int t in stages)
                members[t].Add(k);
        }

        var set = ScenarioSet.Certain(timeline.Stages) with { Outcomes = [.. outcomes] };
        for (int t = 0; t < timeline.Stages; t++)
        {
            if (members[t].Count == 0)
                continue;
            if (Probabilities([.. members[t].Select(k => entities[k])], t, scenarios.Site, $"The probabilities of {scenarios.Name}'s outcomes in stage {t + 1}") is not { } chances)
                return null;
            int[] possible = [.. Enumerable.Range(0, chances.Length).Where(k => chances[k] > 0)];
            set.Draws[t] = Array.ConvertAll(possible, k => members[t][k]);
            set.Branches[t] = [[.. possible.Select((k, draw) => new Branch(draw, chances[k], 0))]];
        }
        return set;
    }

    /// <summary>The chances of alternatives. Those that state none share equally what the others leave. Null after an error.</summary>
    public static double[]? Probabilities(Entity[] alternatives, int stage, Site site, string what)
    {
        double?[] given = Array.ConvertAll(alternatives, entity => entity.Get("probability") is Data p ? Sampler.StageMean(p, stage) : (double?)null);
        double sum = given.Sum() ?? 0;
        int open = given.Count(p => p is null);
        if (open == 0 ? Math.Abs(sum - 1) > SumTolerance : sum > 1 - SumTolerance)
        {
            site.Report(open == 0 || sum > 1 + SumTolerance
                ? Problems.BadSum(what, sum, "Mend them, or leave one out: it then takes what the others leave.")
                : Problems.Conflict($"{what} leave nothing for {alternatives[Array.IndexOf(given, null)].Name}, which states none.", "Give it a probability, even if 0."));
            return null;
        }
        return Array.ConvertAll(given, p => p is null ? (1 - sum) / open : p.Value / (open == 0 ? sum : 1));
    }

    public static Dictionary<(Entity Entity, string Attribute), Data> Overrides(Entity outcome)
    {
        Dictionary<(Entity, string), Data> overrides = [];
        Dictionary<(Entity, string), TextSpan> places = [];
        foreach (var (statement, scope) in outcome.Body.Content)
        {
            var setting = (Setting)statement;
            var site = new Site(setting.Target.Span, scope);
            if (Target(setting, site) is not var (entity, spec))
                continue;
            if (!places.TryAdd((entity, spec.Name), site.Span))
                site.Report(Problems.DuplicateAttribute($"{entity.Name}.{spec.Name}", places[(entity, spec.Name)]));
            else if (Coercion.ValueOf(spec, setting, scope) is Data data)
                overrides[(entity, spec.Name)] = data;
        }
        return overrides;
    }

    private static (Entity, AttributeSpec)? Target(Setting setting, Site site)
    {
        if (setting.Target is not MemberExpression member)
        {
            site.Report(Problems.Misplaced("An outcome sets an attribute of an entity.", "Name both, as in Upper.inflow = 120 m3/s."));
            return null;
        }
        Value owner = Evaluator.Evaluate(member.Target, site.Scope);
        if (owner is not EntityValue { Entity: var entity })
        {
            site.At(member.Target.Span).Reject(owner, "An override", "an entity");
            return null;
        }

        string name = member.Member.Text;
        string[] random = [.. entity.Kind.Attributes.Where(a => a.MayBeRandom).Select(a => a.Name)];
        if (!random.Contains(name) || entity.Get(name) is CurveValue)
        {
            site.At(member.Member.Span).Report(!entity.Kind.Has(name) ? EntityBinder.Unknown(entity.Kind, name) : Problems.Misplaced(
                $"An outcome cannot set '{name}' of {entity.Name}.",
                random.Contains(name) ? "It is a curve there, and only data can be random." : random.Length > 0 ? $"It can set {Phrase.List(random)}." : "Remove this."));
            return null;
        }
        AttributeSpec spec = entity.Kind.Attribute(name)! with { Arguments = [] };
        if (Coercion.FormFault(spec, setting) is not var (span, problem))
            return (entity, spec);
        site.At(span).Report(problem);
        return null;
    }
}
