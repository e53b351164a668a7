using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>A stage with mean data, in which a <see cref="ClosedForm"/> stands for its steps' balances, offers and links.</summary>
internal sealed class CompactStage
{
    /// <summary>
    /// Up to this many sources, one column holds the cost of all the middle levels.
    /// More need a column for each level, or their planes converge slowly.
    /// </summary>
    private const int FewSources = 4;

    /// <summary>The largest weight of a level in that one column, which keeps its planes well scaled.</summary>
    private const double MaxLevelWeight = 64;

    /// <summary>The violation up to which a plane counts as met, as a share of the peak.</summary>
    private const double PlaneTolerance = 2e-11;

    private const int Dropped = -1;

    private readonly StageLpBuilder lp = new();
    private readonly List<Label> columns = [];
    private readonly List<Label> rows = [];
    private readonly List<RowKind> rowKinds = [];

    public CompactStage(IModel model, CaseData data, int t, bool withReports)
    {
        Mean = Formulation.Build(model, data, t, withReports, StageView.Mean);
        Side = new PowerSide(data, Mean);
        Feed[][] sources = GroupSources(byArea: data.Study.Icf == IcfForm.Aggregated);
        HourlyGrid GridOf(int draw)
        {
            StageProblem steps = Formulation.Build(model, data, t, withReports: false, new StageView(draw));
            return new HourlyGrid(data, t, Side, steps, sources);
        }

        var profiles = DrawProfiles.Of(data, t, Mean.Lp, Side);
        Profiles = profiles.ByDraw;
        Grids = Array.ConvertAll(profiles.FirstDraws, GridOf);
        ColumnOf = CopyColumns();
        RowOf = CopyRows();
        ClosedForm closedForm = AddClosedForm(sources);

        int[] stateColumns = Array.ConvertAll(Mean.Lp.StateColumns, j => ColumnOf[j]);
        Problem = Mean with
        {
            Lp = lp.Build(stateColumns, Mean.Lp.Outcomes) with { Lazy = closedForm },
            Columns = [.. columns],
            Free = [.. lp.Lower.Select(lower => lower.Lowest < 0)],
            Rows = [.. rows],
            RowKinds = [.. rowKinds],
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

    /// <summary>Where each column of <see cref="Mean"/> is in <see cref="Problem"/>; negative for one that is dropped.</summary>
    public int[] ColumnOf { get; }

    /// <summary>The same for rows.</summary>
    public int[] RowOf { get; }

    /// <summary>For each column of <see cref="Mean"/>, its reduced cost over the rows that are kept.</summary>
    /// <param name="answer">One of <see cref="Problem"/>.</param>
    public double[] ReducedCosts(in StageAnswer answer)
    {
        StageLp mean = Mean.Lp;
        var costs = new double[mean.Columns];
        for (int j = 0; j < costs.Length; j++)
            costs[j] = mean.Cost[j][answer.Draw];
        for (int i = 0; i < mean.Rows; i++)
        {
            if (RowOf[i] == Dropped)
                continue;
            for (int k = mean.RowStart[i]; k < mean.RowStart[i + 1]; k++)
                costs[mean.Column[k]] -= mean.Value[k][answer.Draw] * answer.Duals[RowOf[i]];
        }
        return costs;
    }

    /// <summary>For each source of the closed form, the columns whose power it adds up.</summary>
    private Feed[][] GroupSources(bool byArea)
    {
        if (byArea)
            return [.. Side.Sources.GroupBy(feed => feed.Area).Select(area => area.ToArray())];
        return [.. Side.Sources.Select(feed => new[] { feed })];
    }

    private Number ByDraw(Func<HourlyGrid, double> valueOf)
    {
        double[] byProfile = [.. Grids.Select(valueOf)];
        return Number.ByOutcome(Array.ConvertAll(Profiles, profile => byProfile[profile]));
    }

    /// <summary>Copies all columns but the offers and links.</summary>
    private int[] CopyColumns()
    {
        StageLp mean = Mean.Lp;
        HashSet<int> dropped = [.. Side.Offers.Select(offer => offer.Column), .. Side.Links.Select(link => link.Column)];
        var columnOf = new int[mean.Columns];
        for (int j = 0; j < mean.Columns; j++)
            columnOf[j] = dropped.Contains(j) ? Dropped : AddColumn(Mean.Columns[j], mean.Cost[j], mean.Lower[j], mean.Upper[j]);
        return columnOf;
    }

    /// <summary>Copies all rows but the areas' own.</summary>
    private int[] CopyRows()
    {
        StageLp mean = Mean.Lp;
        ILookup<int, Coupling> couplings = mean.Couplings.ToLookup(coupling => coupling.Row);
        var rowOf = new int[mean.Rows];
        for (int i = 0; i < mean.Rows; i++)
        {
            if (Side.Balances.Contains(i) || Side.DeficitLimits.Contains(i))
            {
                rowOf[i] = Dropped;
                continue;
            }
            rowOf[i] = rows.Count;
            rows.Add(Mean.Rows[i]);
            rowKinds.Add(Mean.RowKinds[i]);
            lp.AddRow(mean.RowLower[i], mean.RowUpper[i]);
            for (int k = mean.RowStart[i]; k < mean.RowStart[i + 1]; k++)
                lp.AddEntry(ColumnOf[mean.Column[k]], mean.Value[k]);
            foreach (Coupling coupling in couplings[i])
                lp.AddCoupling(coupling.State, coupling.Coefficient);
        }
        return rowOf;
    }

    /// <summary>Adds the columns that the closed form needs, and one energy balance for all areas and steps.</summary>
    private ClosedForm AddClosedForm(Feed[][] sources)
    {
        Label balance = Mean.Rows[Side.Balances[0]] with { Step = -1 };
        Label powerLabel = balance with { Role = Role.Other, Name = "power" };
        Label shortfallLabel = balance with { Role = Role.Other, Name = "shortfall" };
        bool hasFewSources = sources.Length <= FewSources;
        (int Column, double Scale)[] powers = Array.ConvertAll(sources, feeds => PowerColumn(feeds, powerLabel));
        PricedSum[] pricedSums = [.. ShortfallSums(joinsMiddleLevels: hasFewSources)];
        int[] shortfalls = Array.ConvertAll(pricedSums, sum => AddColumn(shortfallLabel, sum.Price, 0, sum.Max));

        // What the sources do not supply, the offers do.
        Number need = ByDraw(grid => grid.MeanNeed + grid.Sources.Sum(source => source.Min[0]));
        AddEquation(balance, need, [.. powers.Select(power => (power.Column, (Number)power.Scale)), (shortfalls[0], 1)]);
        lp.Offset = Mean.Lp.Offset + ByDraw(grid => grid.FixedCost);

        int states = Mean.Lp.StateColumns.Length;
        double[] scales = Array.ConvertAll(powers, power => power.Scale);
        ShortfallSum[] sums = Array.ConvertAll(pricedSums, sum => sum.Sum);
        int[] used = [.. powers.Select(power => power.Column), .. shortfalls];
        double tolerance = PlaneTolerance * Grids.Max(grid => grid.Peak);
        if (Side.Balances.Length > 1 || hasFewSources)
            return new TabledForm(states, scales, sums, Grids, Profiles) { Columns = used, Tolerance = tolerance };
        return new OneAreaForm(states, scales, sums, Grids, Profiles) { Columns = used, Tolerance = tolerance };
    }

    /// <summary>A column whose multiple is a source's power: the source's own if that will do, and else a new one that equals it.</summary>
    private (int Column, double Scale) PowerColumn(Feed[] feeds, Label label)
    {
        if (feeds is [var only] && !only.Coefficient.IsRandom && !Mean.Lp.StateColumns.Contains(only.Column))
            return (ColumnOf[only.Column], only.Coefficient[0]);
        int power = AddColumn(label, 0, double.NegativeInfinity, double.PositiveInfinity);
        AddEquation(label, 0, [(power, -1), .. feeds.Select(feed => (ColumnOf[feed.Column], feed.Coefficient))]);
        return (power, 1);
    }

    /// <summary>
    /// The cost is the first price times all that the offers supply, plus each rise in price times the shortfall at that level.
    /// Past the last level, there may be no shortfall.
    /// </summary>
    private IEnumerable<PricedSum> ShortfallSums(bool joinsMiddleLevels)
    {
        double[] prices = Array.ConvertAll(Side.Levels, level => level.Price);
        double[] rises = [.. prices.Skip(1).Zip(prices, (price, before) => price - before)];

        // A negative maximum makes the stage infeasible in a profile whose steps are.
        double maxOffered = prices.Length == 0 ? 0 : Math.Max(0, Grids.Max(grid => grid.MeanNeed));
        Number max = ByDraw(grid => grid.HasCrossedBounds ? -1 : maxOffered);
        yield return new PricedSum(new ShortfallSum(0, [1]), prices.FirstOrDefault(), max);

        if (joinsMiddleLevels && rises.Length > 0)
        {
            double medianPrice = prices.Select(Math.Abs).Order().ElementAt(prices.Length / 2);
            double unit = Math.Max(rises.Max() / MaxLevelWeight, medianPrice);
            double[] weights = Array.ConvertAll(rises, rise => rise / unit);
            yield return new PricedSum(new ShortfallSum(1, weights), unit, double.PositiveInfinity);
        }
        else
        {
            for (int level = 1; level < prices.Length; level++)
                yield return new PricedSum(new ShortfallSum(level, [1]), rises[level - 1], double.PositiveInfinity);
        }

        if (prices.Length > 0)
            yield return new PricedSum(new ShortfallSum(prices.Length, [1]), Price: 0, Max: 0);
    }

    private int AddColumn(Label label, Number cost, Number lower, Number upper)
    {
        columns.Add(label);
        lp.AddColumn(cost, lower, upper);
        return columns.Count - 1;
    }

    private void AddEquation(Label label, Number rightSide, (int Column, Number Coefficient)[] entries)
    {
        rows.Add(label);
        rowKinds.Add(RowKind.Physics);
        lp.AddRow(rightSide, rightSide);
        foreach (var (column, coefficient) in entries)
            lp.AddEntry(column, coefficient);
    }

    /// <summary>A sum of shortfalls, with the cost and the upper bound of its column.</summary>
    private sealed record PricedSum(ShortfallSum Sum, double Price, Number Max);
}
