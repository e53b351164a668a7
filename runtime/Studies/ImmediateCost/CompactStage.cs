using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>A stage with mean data, in which the closed form stands for the balances, offers and links of all its steps.</summary>
internal sealed class CompactStage
{
    /// <summary>Up to this many sources, one column holds the cost of all the middle levels. More need a column per level, or their planes converge slowly.</summary>
    private const int FewSources = 4;

    private readonly StageLpBuilder lp = new();
    private readonly List<Label> columns = [], rows = [];
    private readonly List<RowKind> roles = [];

    public CompactStage(IModel model, CaseData data, int t, bool withReports)
    {
        Mean = Formulation.Build(model, data, t, withReports, StageView.Mean);
        Side = new PowerSide(data, Mean);
        Feed[][] sources = data.Study.Icf == IcfForm.Aggregated ? [.. Side.Sources.GroupBy(feed => feed.Area).Select(area => area.ToArray())] : [.. Side.Sources.Select(feed => new[] { feed })];
        int[] examples = FindProfiles(data, t, out int[] profiles);
        Grids = Array.ConvertAll(examples, draw => new HourlyGrid(data, t, Side, Formulation.Build(model, data, t, withReports: false, new StageView(draw)), sources));
        Profiles = profiles;

        ColumnOf = CopyColumns();
        RowOf = CopyRows();
        Label area = Mean.Rows[Side.Balances[0]] with { Step = -1 };
        (int Column, double Scale)[] powers = Array.ConvertAll(sources, feeds => feeds is [{ Coefficient.IsRandom: false } only] && !Mean.Lp.StateColumns.Contains(only.Column)
            ? (ColumnOf[only.Column], only.Coefficient[0])
            : (AddPower(feeds, area), 1));
        bool isTabled = Side.Balances.Length > 1 || sources.Length <= FewSources;
        var sums = Sums(sources.Length <= FewSources).ToArray();
        int[] shortfalls = Array.ConvertAll(sums, sum => AddColumn(area with { Name = "shortfall" }, sum.Price, 0, sum.Most));

        // What the sources do not supply, the offers do.
        AddRow(area, ByProfile(grid => grid.Total + grid.Sources.Sum(source => source.Least[0])), [.. powers.Select(p => (p.Column, (Number)p.Scale)), (shortfalls[0], 1)]);
        lp.Offset = Mean.Lp.Offset + ByProfile(grid => grid.FixedCost);

        var (states, scales, terms) = (Mean.Lp.StateColumns.Length, Array.ConvertAll(powers, p => p.Scale), Array.ConvertAll(sums, sum => sum.Sum));
        int[] used = [.. powers.Select(p => p.Column), .. shortfalls];
        double tolerance = 2e-11 * Grids.Max(grid => grid.Peak);
        Problem = Mean with
        {
            Lp = lp.Build(Array.ConvertAll(Mean.Lp.StateColumns, j => ColumnOf[j]), Mean.Lp.Outcomes) with
            {
                Lazy = isTabled
                    ? new TabledForm(states, scales, terms, Grids, profiles) { Columns = used, Tolerance = tolerance }
                    : new OneAreaForm(states, scales, terms, Grids, profiles) { Columns = used, Tolerance = tolerance },
            },
            Columns = [.. columns],
            Free = [.. lp.Lower.Select(lower => lower.Lowest < 0)],
            Rows = [.. rows],
            RowKinds = [.. roles],
            Limits = [],
        };
    }

    /// <summary>The stage as one step. The reports and cost headings of <see cref="Problem"/> are in its columns.</summary>
    public StageProblem Mean { get; }

    public StageProblem Problem { get; }

    public PowerSide Side { get; }

    /// <summary>By profile.</summary>
    public HourlyGrid[] Grids { get; }

    /// <summary>Each draw's profile.</summary>
    public int[] Profiles { get; }

    /// <summary>Where each column of <see cref="Mean"/> is in <see cref="Problem"/>, or -1.</summary>
    public int[] ColumnOf { get; }

    /// <summary>The same for rows.</summary>
    public int[] RowOf { get; }

    private Number ByProfile(Func<HourlyGrid, double> value) => Array.ConvertAll(Grids, grid => value(grid)) is var values ? Number.ByOutcome(Array.ConvertAll(Profiles, p => values[p])) : 0;

    /// <summary>Draws whose power sides agree in every step share a profile. Returns a draw of each.</summary>
    private int[] FindProfiles(CaseData data, int t, out int[] profiles)
    {
        StageData stage = data.Stages[t];
        StageLp mean = Mean.Lp;
        Feed[] feeds = [.. PowerSide.FeedsOf(mean, Side.Balances)];
        Number[] numbers = [.. feeds.SelectMany(feed => new[] { feed.Coefficient, mean.Lower[feed.Column], mean.Upper[feed.Column] }).Concat(Side.Balances.Select(i => mean.RowLower[i])).Where(x => x.IsRandom)];
        Datum[] series = [.. data.Parts.SelectMany(part => part.Data).Where(datum => datum.Key != "inflow" && datum.Value.ByOutcome is not null).Select(datum => datum.Value)];
        bool Agree(int a, int b) =>
            Array.TrueForAll(numbers, x => x[a] == x[b]) && Array.TrueForAll(series, datum => datum.In(stage.Draws[a]).Within(stage).SequenceEqual(datum.In(stage.Draws[b]).Within(stage)));
        List<int> examples = [];
        profiles = new int[stage.Draws.Length];
        for (int draw = 0; draw < profiles.Length; draw++)
        {
            if ((profiles[draw] = examples.FindIndex(example => Agree(example, draw))) >= 0)
                continue;
            profiles[draw] = examples.Count;
            examples.Add(draw);
        }
        return [.. examples];
    }

    /// <summary>
    /// The cost is the first price times all that the offers supply, plus each rise in price times the shortfall at that level.
    /// Past the last level, there may be no shortfall.
    /// </summary>
    private IEnumerable<(ShortfallSum Sum, double Price, Number Most)> Sums(bool together)
    {
        double[] prices = Array.ConvertAll(Side.Levels, level => level.Price), rises = [.. prices.Skip(1).Zip(prices, (price, before) => price - before)];
        yield return (new ShortfallSum(0, [1]), prices.FirstOrDefault(), ByProfile(grid => grid.HasCrossedBounds ? -1 : prices.Length == 0 ? 0 : Math.Max(0, Grids.Max(other => other.Total))));
        if (together && rises.Length > 0)
        {
            double unit = Math.Max(rises.Max() / 64, prices.Select(Math.Abs).Order().ElementAt(prices.Length / 2));
            yield return (new ShortfallSum(1, Array.ConvertAll(rises, rise => rise / unit)), unit, double.PositiveInfinity);
        }
        for (int j = 0; !together && j < rises.Length; j++)
            yield return (new ShortfallSum(j + 1, [1]), rises[j], double.PositiveInfinity);
        if (prices.Length > 0)
            yield return (new ShortfallSum(prices.Length, [1]), 0, 0);
    }

    private int[] CopyColumns()
    {
        HashSet<int> dropped = [.. Side.Offers.Select(offer => offer.Column), .. Side.Links.Select(link => link.Column)];
        return [.. Mean.Columns.Select((label, j) => dropped.Contains(j) ? -1 : AddColumn(label, Mean.Lp.Cost[j], Mean.Lp.Lower[j], Mean.Lp.Upper[j]))];
    }

    private int[] CopyRows()
    {
        StageLp mean = Mean.Lp;
        ILookup<int, Coupling> couplings = mean.Couplings.ToLookup(coupling => coupling.Row);
        var places = new int[mean.Rows];
        for (int i = 0; i < mean.Rows; i++)
        {
            if ((places[i] = Side.Balances.Contains(i) || Side.DeficitLimits.Contains(i) ? -1 : rows.Count) < 0)
                continue;
            rows.Add(Mean.Rows[i]);
            roles.Add(Mean.RowKinds[i]);
            lp.AddRow(mean.RowLower[i], mean.RowUpper[i]);
            for (int k = mean.RowStart[i]; k < mean.RowStart[i + 1]; k++)
                lp.AddEntry(ColumnOf[mean.Column[k]], mean.Value[k]);
            foreach (Coupling coupling in couplings[i])
                lp.AddCoupling(coupling.State, coupling.Coefficient);
        }
        return places;
    }

    /// <summary>Adds a column that equals the power of some others.</summary>
    private int AddPower(Feed[] feeds, Label label)
    {
        int power = AddColumn(label with { Name = "power" }, 0, double.NegativeInfinity, double.PositiveInfinity);
        AddRow(label with { Name = "power" }, 0, [(power, -1), .. feeds.Select(feed => (ColumnOf[feed.Column], feed.Coefficient))]);
        return power;
    }

    private int AddColumn(Label label, Number cost, Number lower, Number upper)
    {
        columns.Add(label);
        lp.AddColumn(cost, lower, upper);
        return columns.Count - 1;
    }

    private void AddRow(Label label, Number side, (int Column, Number Coefficient)[] entries)
    {
        rows.Add(label);
        roles.Add(RowKind.Physics);
        lp.AddRow(side, side);
        foreach (var (column, coefficient) in entries)
            lp.AddEntry(column, coefficient);
    }
}
