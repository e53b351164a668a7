using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Nonlinear;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>
/// The stages as one LP, in which water has a commodity for each quantile and all else is decided once. A quantile's flow is the
/// sum of the commodities up to it. A row of water holds in every quantile; one that also has other variables holds for the expected water.
/// </summary>
internal sealed class Network
{
    private static readonly string[] Arcs = ["storage", "turbine", "spill", "flow", "diversion"];

    private readonly CaseData data;
    private readonly StageProblem[] stages;
    private readonly List<StageLayout> layouts = [];

    public Network(CaseData data, StageProblem[] stages)
    {
        (this.data, this.stages) = (data, stages);
        Weights = [.. data.Stages[0].Branches[0].Select(branch => branch.Probability)];
        for (double discount = 1; layouts.Count < stages.Length; discount *= data.Stages[layouts.Count - 1].Discount)
            Append(layouts.Count, discount);
    }

    /// <summary>With the nonlinear functions' stand-ins.</summary>
    public LinearProgram Lp { get; } = new();

    /// <summary>Each quantile's weight in an expectation.</summary>
    public double[] Weights { get; }

    public List<(NonlinearTerm Term, int Output)> Curves { get; } = [];

    /// <summary>The row of each stage in which the expected energies add up to the load.</summary>
    public IEnumerable<int> PowerBalances => layouts.Select(layout => layout.Rows[layout.StageBalance].Rows[0]);

    public StageLayout this[int t] => layouts[t];

    /// <summary>A stage's decisions and prices in one quantile. The power balance has no price, since the load also shapes the curves.</summary>
    public StageAnswer AnswerAt(int t, int k, NonlinearSolution solution)
    {
        StageLayout layout = layouts[t];
        double DualOf(RowCopies row, int i) =>
            i == layout.StageBalance ? double.NaN
            : row.Rows is [var only] ? solution.Duals[only]
            : (solution.Duals[row.Rows[k]] - (row.AreDifferences && k + 1 < Weights.Length ? solution.Duals[row.Rows[k + 1]] : 0)) / Weights[k];
        return new StageAnswer(
            k,
            [.. Enumerable.Range(0, stages[0].InitialState.Length).Select(state => Symbol(t, k, SymbolKind.Incoming, state).At(solution.Values))],
            Array.ConvertAll(layout.Columns, column => column[k].At(solution.Values)),
            [.. layout.Rows.Select((row, i) => DualOf(row, i) / layout.Discount)]);
    }

    /// <summary>Names a row in the case's terms; null if it comes from no stage.</summary>
    public Finding? Describe(int row) => (
        from t in Enumerable.Range(0, stages.Length)
        from own in layouts[t].Rows.Index()
        where own.Item.Rows.Contains(row)
        let label = stages[t].Rows[own.Index]
        select new Finding($"'{label.Name}' of {data.Parts[label.Part].Name} in stage {t + 1}", label.At)).FirstOrDefault();

    private Affine Symbol(int t, int k, SymbolKind kind, int index) =>
        kind == SymbolKind.Column ? layouts[t].Columns[index][k] : t == 0 ? stages[0].InitialState[index] : layouts[t - 1].Columns[stages[t - 1].Lp.StateColumns[index]][k];

    private string KindOf(Label label) => data.Parts[label.Part].KindName;

    private void Append(int t, double discount)
    {
        StageProblem stage = stages[t];
        StageLp lp = stage.Lp;
        ILookup<int, Coupling> couplings = lp.Couplings.ToLookup(coupling => coupling.Row);
        IEnumerable<int> ColumnsOf(int i) => lp.Column[lp.RowStart[i]..lp.RowStart[i + 1]].Concat(couplings[i].Select(coupling => lp.StateColumns[coupling.State]));
        bool IsPlant(int j) => KindOf(stage.Columns[j]) is "hydro" or "pump" or "energy_reservoir";

        // The slacks of a constraint on water alone are water too.
        HashSet<int> mixed = [.. Enumerable.Range(0, lp.Rows).Where(i => ColumnsOf(i).Any(j => !IsPlant(j) && stage.Columns[j].Part != stage.Rows[i].Part)).Select(i => stage.Rows[i].Part)];
        bool[] isWater = [.. stage.Columns.Select((label, j) => IsPlant(j) || (KindOf(label) == "constraint" && !mixed.Contains(label.Part)))];
        int balance = Array.FindIndex(stage.Rows, label => KindOf(label) == "area" && label.Name == "balance");
        var layout = new StageLayout(discount, [.. Enumerable.Range(0, lp.Columns).Select(j => AddColumn(stage, j, isWater[j], discount))], new RowCopies[lp.Rows], balance);
        layouts.Add(layout);
        Lp.Offset += discount * Weights.Select((weight, k) => weight * lp.Offset[k]).Sum();

        // A row's left side less its limit, in a quantile.
        Affine Side(int i, int k, Func<int, bool> counts) => Affine.Sum(
        [
            .. Enumerable.Range(lp.RowStart[i], lp.RowStart[i + 1] - lp.RowStart[i]).Where(e => counts(lp.Column[e])).Select(e => lp.Value[e][k] * layout.Columns[lp.Column[e]][k]),
            .. couplings[i].Select(coupling => coupling.Coefficient[k] * Symbol(t, k, SymbolKind.Incoming, coupling.State)),
        ]);
        Dictionary<int, CurvedRow> curved = stage.Curves.ToDictionary(curve => curve.Row);
        for (int i = 0; i < lp.Rows; i++)
        {
            bool hasLower = double.IsFinite(lp.RowLower[i][0]), hasUpper = double.IsFinite(lp.RowUpper[i][0]);
            int Add(Affine side) => side.Constrain(Lp, hasLower ? 0 : double.NegativeInfinity, hasUpper ? 0 : double.PositiveInfinity);
            Affine[] sides = [.. Weights.Select((_, k) => Side(i, k, j => i != balance || !isWater[j]) - (hasLower ? lp.RowLower : lp.RowUpper)[i][k])];
            if (i == balance)
            {
                layout.Generation = AddGeneration(t, [.. Weights.Select((_, k) => Side(i, k, j => isWater[j]))]);
                layout.Rows[i] = new([Add(sides[0] + Expected(layout.Generation))], false);
            }
            else if (ColumnsOf(i).All(j => isWater[j]))
            {
                bool differences = hasLower && hasUpper && !curved.ContainsKey(i);
                layout.Rows[i] = new([.. sides.Select((side, k) => Add(differences && k > 0 ? side - sides[k - 1] : side))], differences);
            }
            else
            {
                layout.Rows[i] = new([Add(ColumnsOf(i).Any(j => isWater[j]) ? Expected(sides) : sides[0])], false);
            }
            if (curved.TryGetValue(i, out CurvedRow? curve))
                Curves.AddRange(layout.Rows[i].Rows.Select((row, k) => (curve.Place(row, k, (kind, index) => Symbol(t, k, kind, index)), layout.Columns[curve.Output][k].Terms[0].Column)));
        }
    }

    private Affine Expected(Affine[] quantiles) => Affine.Sum(quantiles.Select((value, k) => Weights[k] * value));

    /// <summary>A stage's column in each quantile. Only inflows differ between them, so its price and bounds are those of any.</summary>
    private Affine[] AddColumn(StageProblem stage, int j, bool isWater, double discount)
    {
        double cost = discount * stage.Lp.Cost[j][0], lower = stage.Lp.Lower[j][0], upper = stage.Lp.Upper[j][0];
        if (!isWater)
            return [.. Enumerable.Repeat(Affine.Of(Lp.AddColumn(cost, lower, upper)), Weights.Length)];
        if (!Arcs.Contains(stage.Columns[j].Name) && KindOf(stage.Columns[j]) != "energy_reservoir")
            return Array.ConvertAll(Weights, weight => Affine.Of(Lp.AddColumn(weight * cost, lower, upper)));

        var quantiles = new Affine[Weights.Length];
        quantiles[0] = Affine.Of(Lp.AddColumn(cost, lower, upper));
        for (int k = 1; k < quantiles.Length; k++)
            quantiles[k] = quantiles[k - 1] + Affine.Of(Lp.AddColumn(Weights[k..].Sum() * cost, 0, Math.Max(0, upper - lower)));
        if (quantiles.Length > 1 && double.IsFinite(upper) && upper > lower)
            quantiles[^1].Constrain(Lp, double.NegativeInfinity, upper);
        return quantiles;
    }

    /// <summary>Gives hydro generation, net of pumping, a column in each quantile. None is more than the load can take.</summary>
    private Affine[] AddGeneration(int t, Affine[] sums)
    {
        IntervalData interval = data.Htcoor!.Intervals[t];
        var load = new LoadDuration(interval.Hours, interval.Loads);
        double low = Array.Exists(data.Parts, part => part.KindName == "pump") ? -load.Peak : 0, high = load.Mean - load.Above(interval.HydroCapacity).Energy;
        Affine[] columns = Array.ConvertAll(sums, _ => Affine.Of(Lp.AddColumn(0, low, Math.Max(0, high))));
        foreach (var (k, sum) in sums.Index())
        {
            (columns[k] - sum).Constrain(Lp, 0, 0);
            if (k > 0)
                (columns[k] - columns[k - 1]).Constrain(Lp, 0, double.PositiveInfinity);
        }
        return columns;
    }
}

/// <summary>A stage's row in the network: one, or one for each quantile.</summary>
/// <param name="AreDifferences">Whether each is that of its commodity: the quantile's less the one before.</param>
internal readonly record struct RowCopies(int[] Rows, bool AreDifferences);

/// <summary>Where a stage lies in the network.</summary>
/// <param name="Columns">By the stage's column, its value in each quantile.</param>
/// <param name="StageBalance">The stage's row of the power balance.</param>
internal sealed record StageLayout(double Discount, Affine[][] Columns, RowCopies[] Rows, int StageBalance)
{
    /// <summary>Hydro generation by quantile, as a mean power.</summary>
    public Affine[] Generation { get; set; } = [];
}
