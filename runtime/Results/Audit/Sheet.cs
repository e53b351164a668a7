using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>A check cannot find a result, a datum or a rule that the case implies.</summary>
internal sealed class MissingDataException(string message) : Exception(message);

/// <summary>
/// Finds one stage's result columns by part and name, and the case's data to set them against. Whatever is asked for must be there.
/// </summary>
internal sealed class Sheet
{
    private readonly Dictionary<string, int>?[] columns;

    public Sheet(CaseData data, int stage, Report[] reports)
    {
        Data = data;
        Stage = stage;
        Reports = reports;
        Hours = data.Stages[stage].StepHours;
        columns = new Dictionary<string, int>?[data.Parts.Length];
        for (int r = 0; r < reports.Length; r++)
            (columns[reports[r].Part] ??= [])[reports[r].Name] = r;
    }

    public CaseData Data { get; }

    public int Stage { get; }

    public Report[] Reports { get; }

    /// <summary>Of each step.</summary>
    public double[] Hours { get; }

    public bool IsLast => Stage == Data.Stages.Length - 1;

    /// <summary>The weights of a rate that is paid or stored in every hour.</summary>
    public Given PerHour => field ??= Given.BySteps(Hours);

    /// <summary>The weights of an amount that counts once in the stage.</summary>
    public Given Once => field ??= Given.BySteps([.. Hours.Select((_, step) => step == Hours.Length - 1 ? 1.0 : 0)]);

    /// <summary>The tiers of deficit, by their area or bus.</summary>
    public ILookup<int, int> DeficitTiers => field ??= Data.PartsOf(PartKind.Deficit).ToLookup(PlaceOfTier);

    public bool Has(int part, string column) => columns[part]?.ContainsKey(column) == true;

    public int Column(int part, string column) =>
        columns[part] is { } own && own.TryGetValue(column, out int report)
            ? report
            : throw new MissingDataException($"the results of {Data.Parts[part].Name} have no '{column}'");

    /// <summary>For a column that need not be there: <see cref="ResultSum.NoColumn"/> if it is not.</summary>
    public int ColumnOrNone(int part, string column) => Has(part, column) ? Column(part, column) : ResultSum.NoColumn;

    /// <summary>Whether the case sets an attribute or bounds a variable. If the data file does not say, whether it has the datum.</summary>
    public bool States(int part, string name) =>
        Data.Parts[part].Stated?.Attributes.ContainsKey(name) ?? Data.Parts[part].Data.ContainsKey(name);

    public Given Datum(int part, string key) =>
        Data.Parts[part].Data.TryGetValue(key, out Datum? datum)
            ? Of(datum)
            : throw new MissingDataException($"the data of {Data.Parts[part].Name} has no '{key}'");

    /// <summary>An attribute's data, or its default if the case does not set it.</summary>
    public Given Attribute(int part, string key, double otherwise = 0) =>
        Data.Parts[part].Data.ContainsKey(key) || States(part, key) ? Datum(part, key) : otherwise;

    public Given InService(int part) => Attribute(part, DataKeys.InService, 1);

    public Given Of(Datum datum) => Given.Of(datum, Data, Stage);

    public int Link(int part, string name) =>
        Data.Parts[part].Links.TryGetValue(name, out int other)
            ? other
            : throw new MissingDataException($"{Data.Parts[part].Name} has no link '{name}'");

    /// <summary>The tightest of a column's hard limits on one side, in or out of service; null if it has none.</summary>
    public Given? HardLimit(int part, string column, bool upper)
    {
        Given? tightest = null;
        foreach (StatedLimit limit in Data.Parts[part].Limits ?? [])
        {
            bool isPlainAndHard = limit is { Slack: null, Terms: null, LastStageOnly: false };
            if (limit.Column != column || limit.IsUpper != upper || !isPlainAndHard)
                continue;
            Given bound = Datum(part, limit.Datum);
            if (tightest is null)
                tightest = bound;
            else
                tightest = upper ? Given.Min(tightest, bound) : Given.Max(tightest, bound);
        }
        return tightest;
    }

    /// <summary>A stock balances in each step if the marginal value that is reported of it comes from a row for each.</summary>
    public bool BalancesEveryStep(int part) =>
        IsPricedByStep(part, ResultColumns.WaterValue) || IsPricedByStep(part, ResultColumns.EnergyValue);

    private bool IsPricedByStep(int part, string column) => Has(part, column) && Reports[Column(part, column)].Rows?.Length > 1;

    private int PlaceOfTier(int tier) => Link(tier, Data.Parts[tier].Links.ContainsKey(LinkNames.Bus) ? LinkNames.Bus : LinkNames.Area);
}
