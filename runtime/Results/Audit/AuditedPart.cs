using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>
/// One part in one stage, as a <see cref="KindRule"/> sees it: its results and data to read, and the checks to add.
/// Asking for a column, a datum or a link that is missing throws a <see cref="MissingDataException"/>, which fails the audit.
/// </summary>
internal readonly struct AuditedPart(RuleBook book, int id)
{
    private const string PowerAccount = "power";
    private const string NetInflowAccount = "net_inflow";

    public RuleBook Book => book;

    public Sheet Sheet => book.Sheet;

    /// <summary>Its index among the case's parts.</summary>
    public int Id => id;

    public PartData Record => Sheet.Data.Parts[id];

    public KindRule Rule =>
        KindRules.Find(Record.Kind)
        ?? throw new MissingDataException($"{Record.Name} is a '{Record.Kind}', for which there is no audit rule");

    /// <summary>1 in a stage in which it is in service, and 0 in any other.</summary>
    public Given InService => Sheet.InService(id);

    /// <summary>Of an area or a bus: the sum of all that supplies it, in MW.</summary>
    public ResultSum PowerBalance => Account(PowerAccount);

    /// <summary>The <see cref="PowerBalance"/> of the part's area or bus. Add what the part gives, and subtract what it takes.</summary>
    public ResultSum Supply => book.Part(PartPlaces.PlaceOf(Sheet.Data.Parts, id) ?? Sheet.Link(id, LinkNames.At)).PowerBalance;

    /// <summary>The flows into the part's stock less those out of it, but for what arrives after a travel time.</summary>
    public ResultSum NetInflow => Account(NetInflowAccount);

    /// <summary>Whether the results have a column. Never skip a check on this alone: ask <see cref="States"/> too.</summary>
    public bool Has(string column) => Sheet.Has(id, column);

    /// <summary>The index of a result column, for a <see cref="ResultSum"/> or a <see cref="Replay"/>.</summary>
    public int Column(string column) => Sheet.Column(id, column);

    /// <summary>A new sum that starts with one of the part's results.</summary>
    public ResultSum Result(string column, Given? factor = null) => new ResultSum().Plus(Column(column), factor);

    /// <inheritdoc cref="Sheet.States"/>
    public bool States(string attribute) => Sheet.States(id, attribute);

    /// <summary>Whether the data file holds a datum, be it stated or worked out by the compiler.</summary>
    public bool HasDatum(string key) => Record.Data.ContainsKey(key);

    /// <summary>Whether an attribute has a value of its own, so that no default applies.</summary>
    public bool Sets(string attribute) => HasDatum(attribute) || States(attribute);

    /// <summary>A datum that must be there.</summary>
    public Given Datum(string key) => Sheet.Datum(id, key);

    /// <inheritdoc cref="Sheet.Attribute"/>
    public Given Attribute(string key, double otherwise = 0) => Sheet.Attribute(id, key, otherwise);

    public bool HasLink(string name) => Record.Links.ContainsKey(name);

    /// <summary>The part to which a link leads.</summary>
    public AuditedPart Linked(string name) => book.Part(Sheet.Link(id, name));

    /// <summary>A sum of this part's to which any part may add, before or after a check has taken it.</summary>
    public ResultSum Account(string name) => book.Account(id, name);

    /// <summary>Checks that a sum is zero in every step.</summary>
    /// <param name="name">A finding reads "NAME of PART is off by ...".</param>
    public void Equation(Topic topic, string name, ResultSum sum) => book.Rules.Add(new Rule(topic, id, name, sum));

    /// <summary>Checks that a sum is at most zero in every step.</summary>
    public void Limit(string name, ResultSum excess) => book.Rules.Add(new Rule(Topic.Bounds, id, name, excess, IsLimit: true));

    /// <summary>Adds a result times a price, in every step, to a heading of the stage's cost.</summary>
    public void Pay(string heading, string column, Given price) => book.Costs.Of(heading).Linear.Plus(Column(column), price);

    /// <summary>Like <see cref="Pay"/>, for a rate such as power, which is paid for in each hour of a step.</summary>
    public void PayByHour(string heading, string column, Given price) => Pay(heading, column, Sheet.PerHour * price);

    /// <summary>Like <see cref="Pay"/>, for an amount that is paid for once in the stage.</summary>
    public void PayOnce(string heading, string column, Given price) => Pay(heading, column, Sheet.Once * price);

    /// <summary>Adds a cost of the whole stage that is not linear in the results, or that they only narrow down to a range.</summary>
    public void PayRange(string heading, Func<Replay, CostRange> cost) => book.Costs.Of(heading).Ranges.Add(cost);
}
