using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>A Markov chain, whose states each have their own outcomes. Stagewise independent scenarios are the case of one state.</summary>
internal sealed class MarkovBinder
{
    private readonly Entity scenarios;
    private readonly Entity[] states;

    /// <summary>0 if the horizon is faulty. The scenarios are then checked as far as they can be.</summary>
    private readonly int stages;

    private readonly List<Outcome> outcomes = [];

    private MarkovBinder(Entity scenarios, int stages)
    {
        this.scenarios = scenarios;
        this.stages = stages;
        states = IsMarkov ? [.. scenarios.Body.Children] : [scenarios];
    }

    private bool IsMarkov => scenarios.Variant == ScenarioVariants.Markov;

    /// <summary>Null after an error.</summary>
    public static ScenarioSet? Bind(Entity scenarios, Timeline? timeline) => new MarkovBinder(scenarios, timeline?.Stages ?? 0).Bind();

    private ScenarioSet? Bind()
    {
        if (states.Length == 0 && !scenarios.Body.IsIncomplete)
            scenarios.Site.Report(Problems.MissingAttribute("Markov chain", "state", Kinds.State.Example));
        Draw[][]?[] draws = Array.ConvertAll(states, DrawsOf);
        if (stages == 0 || states.Length == 0 || scenarios.Body.IsIncomplete)
            return null;

        string subject = $"The first stage's probabilities of {scenarios.Name}'s states";
        double[]? initial = IsMarkov ? Probabilities.Of(states, 0, scenarios.Site, subject) : [1];
        double[][]?[] transitions = Array.ConvertAll(states, TransitionsFrom);
        if (initial is null || draws.Contains(null) || transitions.Contains(null))
            return null;
        return Assemble(draws!, initial, transitions!);
    }

    /// <param name="draws">By state, then by stage.</param>
    /// <param name="transitions">By the state that is left, the stage that is entered, and the state there.</param>
    private ScenarioSet Assemble(Draw[][][] draws, double[] initial, double[][][] transitions)
    {
        Branch[][] FromEachState(int stage) => Array.ConvertAll(transitions, from => BranchesInto(stage, from[stage], draws));

        var outcomesByStage = new int[stages][];
        var branches = new Branch[stages][][];
        for (int t = 0; t < stages; t++)
        {
            outcomesByStage[t] = [.. draws.SelectMany(ofState => ofState[t]).Select(draw => draw.Outcome)];
            branches[t] = t == 0 ? [BranchesInto(0, initial, draws)] : FromEachState(t);
        }
        string[]? names = IsMarkov ? Array.ConvertAll(states, state => state.Name) : null;
        return new ScenarioSet([.. outcomes], outcomesByStage, branches)
        {
            Nodes = [.. Enumerable.Repeat(names, stages)],
            Wrap = FromEachState(0),
        };
    }

    /// <summary>The possible ways into a stage. Its draws are numbered through all the states.</summary>
    private Branch[] BranchesInto(int stage, double[] stateProbabilities, Draw[][][] draws)
    {
        scenarios.Site.Workspace.Charge(draws.Sum(ofState => ofState[stage].Length), scenarios.Site);
        List<Branch> branches = [];
        int position = 0;
        for (int state = 0; state < draws.Length; state++)
        {
            foreach (Draw draw in draws[state][stage])
            {
                double probability = stateProbabilities[state] * draw.Probability;
                if (probability > 0)
                    branches.Add(new Branch(position, probability, state));
                position++;
            }
        }
        return [.. branches];
    }

    /// <summary>For each stage, a state's possible outcomes. A stage with none has the state's own data. Null after an error.</summary>
    private Draw[][]? DrawsOf(Entity state)
    {
        Dictionary<Slot, Data> stateData = IsMarkov ? Overrides.Of(state) : [];
        Entity[] declared = state.ChildrenOf(Kinds.Outcome);
        List<Entity>[] byStage = [.. Enumerable.Range(0, stages).Select(_ => new List<Entity>())];
        Dictionary<Entity, int> positions = [];
        foreach (Entity outcome in declared)
        {
            int[] drawnIn = (outcome.Get("stages") as StageSet)?.Stages ?? [.. Enumerable.Range(0, stages)];
            outcome.Site.Workspace.Charge(drawnIn.Length + stateData.Count, outcome.Site);
            string name = IsMarkov ? $"{state.Name}.{outcome.Name}" : outcome.Name;
            IReadOnlyDictionary<Slot, Data> data = Overrides.Layer(stateData, Overrides.Of(outcome));
            positions[outcome] = Add(new Outcome(name, drawnIn.FirstOrDefault(), drawnIn.LastOrDefault(-1), data));
            foreach (int t in stages == 0 ? [] : drawnIn)
                byStage[t].Add(outcome);
        }
        if (state.Body.IsIncomplete || Array.Exists(declared, outcome => outcome.IsFaulty("stages")))
            return null;

        int fallback = Draws.Base;
        if (IsMarkov && Array.Exists(byStage, alternatives => alternatives.Count == 0))
            fallback = Add(new Outcome(state.Name, 0, stages - 1, stateData));

        var draws = new Draw[stages][];
        foreach (var (t, alternatives) in byStage.Index())
        {
            if (alternatives.Count == 0)
            {
                draws[t] = [new Draw(fallback, 1)];
                continue;
            }
            string subject = $"The probabilities of {state.Name}'s outcomes in stage {t + 1}";
            if (Probabilities.Of(alternatives, t, state.Site, subject) is not { } probabilities)
                return null;
            IEnumerable<Draw> all = alternatives.Select((outcome, k) => new Draw(positions[outcome], probabilities[k]));
            draws[t] = [.. all.Where(draw => draw.Probability > 0)];
        }
        return draws;
    }

    /// <summary>
    /// For each stage, a state's row of the transition matrix into it. Without a transition to itself, the state keeps what the others
    /// leave. Null after an error.
    /// </summary>
    private double[][]? TransitionsFrom(Entity state)
    {
        Entity[] transitions = state.ChildrenOf(Kinds.Transition);
        int[] targets = TargetsOf(transitions);
        if (targets.Contains(-1) || state.Body.IsIncomplete)
            return null;
        if (!Array.TrueForAll(transitions, transition => transition.Get("probability") is Data))
            return null;

        int self = Array.IndexOf(states, state);
        state.Site.Workspace.Charge((long)stages * states.Length, state.Site);
        var rows = new double[stages][];
        for (int t = 0; t < stages; t++)
        {
            var row = new double[states.Length];
            foreach (var (k, transition) in transitions.Index())
                row[targets[k]] = Sampler.StageMean((Data)transition.Get("probability")!, t);
            if (!targets.Contains(self) && row.Sum() < 1 - Probabilities.SumTolerance)
                row[self] = 1 - row.Sum();

            double sum = row.Sum();
            if (Math.Abs(sum - 1) > Probabilities.SumTolerance)
            {
                const string Remedy = "Mend them. Without a transition to itself, a state keeps what the others leave.";
                state.Site.Report(Problems.BadSum($"The probabilities of {state.Name}'s transitions into stage {t + 1}", sum, Remedy));
                return null;
            }
            rows[t] = Array.ConvertAll(row, probability => probability / sum);
        }
        return rows;
    }

    /// <summary>The position of the state that each transition leads to; -1 where there is none.</summary>
    private int[] TargetsOf(Entity[] transitions)
    {
        string[] names = Array.ConvertAll(states, state => state.Name);
        int[] targets = Array.ConvertAll(transitions, transition => Array.IndexOf(names, transition.Option("to")));
        foreach (var (k, transition) in transitions.Index())
        {
            if (transition.Option("to") is not { } name)
                continue;
            int first = Array.IndexOf(targets, targets[k]);
            if (targets[k] < 0)
                transition.SiteOf("to").Report(Problems.UnknownLocal("state", name, names));
            else if (first < k)
                transition.SiteOf("to").Report(Problems.DuplicateAttribute($"the transition to {name}", transitions[first].Site.Span));
        }
        return targets;
    }

    /// <summary>Returns its position.</summary>
    private int Add(Outcome outcome)
    {
        outcomes.Add(outcome);
        return outcomes.Count - 1;
    }

    /// <summary>An outcome that a state may have in a stage, with its probability given that state.</summary>
    private readonly record struct Draw(int Outcome, double Probability);
}
