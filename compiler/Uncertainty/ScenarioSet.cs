using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>
/// An inflow that depends on the earlier ones. Its outcomes override the inflow with the part that does not, and set the lags' weights.
/// </summary>
/// <param name="Recent">The inflows before the horizon, the latest first.</param>
/// <param name="Penalty">The price of water that is added when the inflow is negative.</param>
internal sealed record LaggedInflow(Quantity[] Recent, Data Penalty, TextSpan At)
{
    /// <summary>The lagged inflows of other plants that it is computed from.</summary>
    public VariableTerm[] Terms { get; init; } = [];

    public static string WeightOf(int lag) => $"inflow_weight_{lag}";
}

/// <summary>What may happen in each stage; see <see cref="StageData"/>.</summary>
/// <param name="Draws">By stage, the outcomes that it may draw.</param>
/// <param name="Branches">By stage, then by node of the stage before, the ways into it.</param>
internal sealed record ScenarioSet(Outcome[] Outcomes, int[][] Draws, Branch[][][] Branches)
{
    /// <summary>By stage, the names of the nodes; null where there is one without a name.</summary>
    public string[]?[] Nodes { get; init; } = new string[]?[Draws.Length];

    /// <summary>From the last stage's nodes back into the first stage; null for scenarios that cannot repeat.</summary>
    public Branch[][]? Wrap { get; init; }

    /// <summary>Whether the scenarios are a list, to be simulated once each rather than sampled.</summary>
    public bool IsEnumerable { get; init; }

    public Dictionary<Entity, LaggedInflow> Lagged { get; init; } = [];

    /// <summary>What the compiler chose, for the IR.</summary>
    public List<Decision> Decisions { get; init; } = [];

    /// <summary>What the scenarios leave out of what the case gives, for every run to say.</summary>
    public List<(string Name, TextSpan At, string Text)> Notices { get; init; } = [];

    /// <summary>Makes result files that describe the scenarios, by file name.</summary>
    public Func<Dictionary<string, string>>? Report { get; init; }

    /// <summary>The data that its outcomes set, once for each outcome that does.</summary>
    public IEnumerable<Slot> Slots => Outcomes.SelectMany(outcome => outcome.Overrides.Keys);

    /// <summary>The draws of a study: those of training, then those of the scenarios that it only simulates on.</summary>
    public static Draws DrawsOf(ScenarioSet training, ScenarioSet? trial, Timeline timeline)
    {
        int Shifted(int outcome) => outcome == Values.Draws.Base ? outcome : outcome + training.Outcomes.Length;
        int[] DrawsIn(int stage) =>
            trial is null ? [.. training.Draws[stage]] : [.. training.Draws[stage], .. trial.Draws[stage].Select(Shifted)];
        int[][] byStage = [.. Enumerable.Range(0, training.Draws.Length).Select(DrawsIn)];
        return new Draws(timeline, training.Outcomes.Length + (trial?.Outcomes.Length ?? 0), byStage);
    }

    /// <param name="sets">The scenarios of a study's training and, if they are others, of its simulation.</param>
    public static Follower FollowerOf(Entity study, ScenarioSet[] sets, Timeline timeline)
    {
        Draws draws = DrawsOf(sets[0], sets.ElementAtOrDefault(1), timeline);
        var inflowModels = sets.SelectMany(set => set.Lagged).Where(model => model.Value.Recent.Length > 0);
        HashSet<Slot> lagged = [.. inflowModels.Select(model => new Slot(model.Key, DataKeys.Inflow))];
        return new Follower(study, draws, [.. sets.SelectMany(set => set.Outcomes)], lagged);
    }

    /// <summary>No uncertainty: every stage keeps the base data.</summary>
    public static ScenarioSet Certain(int stages)
    {
        int[] baseOnly = [Values.Draws.Base];
        Branch[][] oneWay =
        [
            [new Branch(0, 1, 0)],
        ];
        return new ScenarioSet([], [.. Enumerable.Repeat(baseOnly, stages)], [.. Enumerable.Repeat(oneWay, stages)]) { Wrap = oneWay };
    }

    /// <summary>A scenario fan: the first stage draws one of the outcomes, which then holds to the end.</summary>
    public static ScenarioSet Fan(Outcome[] outcomes, double[] probabilities, int stages)
    {
        int[] all = [.. Enumerable.Range(0, outcomes.Length)];
        Branch[][] first = [Array.ConvertAll(all, k => new Branch(k, probabilities[k], k))];
        Branch[][] onward = Array.ConvertAll(all, k => new Branch[] { new(k, 1, k) });
        string[] names = Array.ConvertAll(outcomes, outcome => outcome.Name);
        return new ScenarioSet(outcomes, [.. Enumerable.Repeat(all, stages)], [first, .. Enumerable.Repeat(onward, stages - 1)])
        {
            Nodes = [.. Enumerable.Repeat(names, stages)],
            IsEnumerable = true,
        };
    }
}
