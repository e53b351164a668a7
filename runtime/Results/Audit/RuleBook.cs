using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>The checks of one stage, while they are being collected part by part.</summary>
internal sealed class RuleBook(Sheet sheet, Sheet? previous, StageProduction? production, StorageExcursions excursions)
{
    private readonly Dictionary<(int Part, string Name), ResultSum> accounts = [];
    private readonly Dictionary<int, List<RiverReplay>> rivers = [];

    public Sheet Sheet => sheet;

    /// <summary>The sheet of the stage before, which on a cyclic horizon the first stage has too.</summary>
    public Sheet? Previous => previous;

    /// <summary>The plants' exact production functions.</summary>
    public StageProduction? Production => production;

    public StorageExcursions Excursions => excursions;

    /// <summary>The linear checks within one step.</summary>
    public List<Rule> Rules { get; } = [];

    /// <summary>The checks that are not linear, or that look at other steps or earlier stages.</summary>
    public List<Action<Replay>> Replays { get; } = [];

    public CostBook Costs { get; } = new();

    public AuditedPart Part(int id) => new(this, id);

    public bool HasAccount(int part, string name) => accounts.ContainsKey((part, name));

    /// <summary>A sum to which several parts may add, before or after a rule has taken it.</summary>
    public ResultSum Account(int part, string name)
    {
        accounts.TryAdd((part, name), new ResultSum());
        return accounts[(part, name)];
    }

    /// <summary>
    /// The rivers with a travel time that reach a plant. Parts may add to them before or after its balance has taken them.
    /// </summary>
    public List<RiverReplay> RiversTo(int plant)
    {
        rivers.TryAdd(plant, []);
        return rivers[plant];
    }
}
