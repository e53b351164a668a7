namespace HydroDsl.Runtime.Results.Audit;

internal enum Topic
{
    Water,
    Power,
    Bounds,
    Costs,
}

/// <summary>A sum that must be zero in every step or, for a limit, at most zero.</summary>
internal sealed record Rule(Topic Topic, int Part, string Name, ResultSum Sum, bool IsLimit = false)
{
    public bool LastStepOnly { get; init; }
}

/// <summary>The checks of one stage, while they are being collected part by part.</summary>
internal sealed class RuleBook(Sheet sheet, Sheet? previous)
{
    private readonly OrderedDictionary<(int Part, string Account), ResultSum> accounts = [];

    public Sheet Sheet => sheet;

    /// <summary>That of the stage before, which on a cyclic horizon the first stage has too.</summary>
    public Sheet? Previous => previous;

    public List<Rule> Rules { get; } = [];

    /// <summary>The checks that are not linear, or look at earlier stages.</summary>
    public List<Action<Replay>> Replays { get; } = [];

    /// <summary>A sum to which several parts may add, before or after a rule has taken it.</summary>
    public ResultSum Account(int part, string account)
    {
        accounts.TryAdd((part, account), new ResultSum());
        return accounts[(part, account)];
    }

    public void Equation(Topic topic, int part, string name, ResultSum sum) => Rules.Add(new Rule(topic, part, name, sum));

    public void Limit(int part, string name, ResultSum excess) => Rules.Add(new Rule(Topic.Bounds, part, name, excess, IsLimit: true));
}
