using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>Markov states, each with its own outcomes. Independent scenarios are the case of one state.</summary>
internal sealed class MarkovBinder
{
    private readonly Entity scenarios;
    private readonly Entity[] states;
    private readonly int stages;
    private readonly List<Outcome> outcomes = [];

    private MarkovBinder(Entity scenarios, int stages)
    {
        (this.scenarios, this.stages) = (scenarios, stages);
        states = IsMarkov ? [.. scenarios.Body.Children] : [scenarios];
    }

    private bool IsMarkov => scenarios.Variant == "markov";

    public static ScenarioSet? Bind(Entity scenarios, Timeline? timeline) => new MarkovBinder(scenarios, timeline?.Stages ?? 0).Bind();

    private static Entity[] Children(Entity parent, KindSpec kind) => [.. parent.Body.Children.Where(child => child.Kind == kind)];

    private ScenarioSet? Bind()
    {
        if (states.Length == 0 && !scenarios.Body.IsIncomplete)
            scenarios.Site.Report(Problems.MissingAttribute("Markov chain", "state", Kinds.State.Example));
        (int Outcome, double Chance)[][]?[] noise = Array.ConvertAll(states, Noise);
        if (stages == 0 || states.Length == 0 || scenarios.Body.IsIncomplete)
            return null;
        double[]? first = IsMarkov ? Probabilities.Of(states, 0, scenarios.Site, $"The first stage's probabilities of {scenarios.Name}'s states") : [1];
        double[][]?[] moves = Array.ConvertAll(states, Moves);
        if (first is null || noise.Contains(null) || moves.Contains(null))
            return null;

        Branch[] Into(int t, double[] chances)
        {
            scenarios.Site.Workspace.Charge(noise.Sum(n => n![t].Length), scenarios.Site);
            return [.. noise.SelectMany((n, state) => n![t].Select(draw => (State: state, Chance: chances[state] * draw.Chance)))
                .Select((way, draw) => new Branch(draw, way.Chance, way.State)).Where(branch => branch.Probability > 0)];
        }

        IEnumerable<int> all = Enumerable.Range(0, stages);
        return new ScenarioSet(
            [.. outcomes],
            [.. all.Select(t => noise.SelectMany(n => n![t]).Select(draw => draw.Outcome).ToArray())],
            [.. all.Select(t => t == 0 ? [Into(0, first)] : Array.ConvertAll(moves, from => Into(t, from![t])))])
        {
            Nodes = [.. Enumerable.Repeat(IsMarkov ? Array.ConvertAll(states, state => state.Name) : null, stages)],
            Wrap = Array.ConvertAll(moves, from => Into(0, from![0])),
        };
    }

    /// <summary>For each stage, a state's possible outcomes. A stage with none has the state's own data.</summary>
    private (int Outcome, double Chance)[][]? Noise(Entity state)
    {
        Dictionary<Slot, Data> own = IsMarkov ? Overrides.Of(state) : [];
        Entity[] entities = Children(state, Kinds.Outcome);
        List<Entity>[] members = [.. Enumerable.Range(0, stages).Select(_ => new List<Entity>())];
        Dictionary<Entity, int> ids = [];
        foreach (Entity entity in entities)
        {
            int[] drawn = (entity.Get("stages") as StageSet)?.Stages ?? [.. Enumerable.Range(0, stages)];
            entity.Site.Workspace.Charge(drawn.Length + own.Count, entity.Site);
            ids[entity] = Add(IsMarkov ? $"{state.Name}.{entity.Name}" : entity.Name, drawn.FirstOrDefault(), drawn.LastOrDefault(-1), Overrides.Layer(own, Overrides.Of(entity)));
            foreach (int t in stages == 0 ? [] : drawn)
                members[t].Add(entity);
        }
        if (state.Body.IsIncomplete || Array.Exists(entities, entity => entity.Get("stages") is ErrorValue || entity.MayHave("stages")))
            return null;

        int plain = IsMarkov && Array.Exists(members, list => list.Count == 0) ? Add(state.Name, 0, stages - 1, own) : -1;
        var noise = new (int, double)[stages][];
        for (int t = 0; t < stages; t++)
        {
            if ((members[t].Count == 0 ? [1] : Probabilities.Of(members[t], t, state.Site, $"The probabilities of {state.Name}'s outcomes in stage {t + 1}")) is not { } chances)
                return null;
            List<Entity> drawn = members[t];
            noise[t] = [.. chances.Select((chance, k) => (drawn.Count == 0 ? plain : ids[drawn[k]], chance)).Where(draw => draw.chance > 0)];
        }
        return noise;
    }

    /// <summary>For each stage, the chance of entering it in each state, coming from one. What the transitions leave stays.</summary>
    private double[][]? Moves(Entity state)
    {
        Entity[] transitions = Children(state, Kinds.Transition);
        string[] names = Array.ConvertAll(states, s => s.Name);
        int[] targets = Array.ConvertAll(transitions, transition => Array.IndexOf(names, transition.Option("to")));
        foreach (var (k, transition) in transitions.Index().Where(t => t.Item.Option("to") is not null))
        {
            if (targets[k] < 0)
                transition.SiteOf("to").Report(Problems.UnknownLocal("state", transition.Option("to")!, names));
            else if (Array.IndexOf(targets, targets[k]) is var first && first < k)
                transition.SiteOf("to").Report(Problems.DuplicateAttribute($"the transition to {names[targets[k]]}", transitions[first].Site.Span));
        }
        if (targets.Contains(-1) || state.Body.IsIncomplete || !Array.TrueForAll(transitions, transition => transition.Get("probability") is Data))
            return null;

        int self = Array.IndexOf(states, state);
        state.Site.Workspace.Charge((long)stages * states.Length, state.Site);
        var moves = new double[stages][];
        for (int t = 0; t < stages; t++)
        {
            double[] chances = new double[states.Length];
            foreach (var (k, transition) in transitions.Index())
                chances[targets[k]] = Sampler.StageMean((Data)transition.Get("probability")!, t);
            if (!targets.Contains(self) && chances.Sum() < 1 - Probabilities.SumTolerance)
                chances[self] = 1 - chances.Sum();
            double sum = chances.Sum();
            if (Math.Abs(sum - 1) > Probabilities.SumTolerance)
            {
                state.Site.Report(Problems.BadSum($"The probabilities of {state.Name}'s transitions into stage {t + 1}", sum, "Mend them. Without a transition to itself, a state keeps what the others leave."));
                return null;
            }
            moves[t] = Array.ConvertAll(chances, chance => chance / sum);
        }
        return moves;
    }

    private int Add(string name, int first, int last, IReadOnlyDictionary<Slot, Data> overrides)
    {
        outcomes.Add(new Outcome(name, first, last, overrides));
        return outcomes.Count - 1;
    }
}
