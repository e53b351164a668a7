using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Nonlinear;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>
/// The stages as one multicommodity network LP, in which water has a commodity for each quantile of the inflows and all else is decided
/// once. A quantile's flow is the sum of the commodities up to it. A row of water holds in every quantile; one that also has other
/// variables holds for the expected water.
/// </summary>
internal sealed class Network
{
    private readonly CaseData data;
    private readonly StageProblem[] stages;
    private readonly List<StageLayout> layouts = [];

    public Network(CaseData data, StageProblem[] stages)
    {
        this.data = data;
        this.stages = stages;
        Weights = [.. data.Stages[0].Branches[0].Select(branch => branch.Probability)];
        double discount = 1;
        for (int t = 0; t < stages.Length; t++)
        {
            AddStage(t, discount);
            discount *= data.Stages[t].Discount;
        }
    }

    /// <summary>With linear stand-ins for the nonlinear functions.</summary>
    public LinearProgram Lp { get; } = new();

    /// <summary>Each quantile's weight in an expectation, from the driest on.</summary>
    public double[] Weights { get; }

    public List<CurveOutput> Curves { get; } = [];

    /// <summary>The row of each stage in which the expected energies add up to the load.</summary>
    public IEnumerable<int> PowerBalances => layouts.Select(layout => layout.Rows[layout.StageBalance].Rows[0]);

    public StageLayout this[int t] => layouts[t];

    /// <summary>Turns a stage's cost per hour into the objective's money.</summary>
    public double DiscountedHours(int t) => layouts[t].Discount * data.Stages[t].StepHours[0];

    /// <summary>A stage's decisions and duals in one quantile.</summary>
    public StageAnswer AnswerAt(int t, int quantile, NonlinearSolution solution)
    {
        StageLayout layout = layouts[t];
        double[] x = solution.Values;
        double[] incoming = [.. stages[0].InitialState.Select((_, state) => IncomingState(t, quantile, state).At(x))];
        double[] values = Array.ConvertAll(layout.Columns, column => column[quantile].At(x));
        double[] duals = Array.ConvertAll(layout.Rows, row => DualOf(row, quantile, solution.Duals) / layout.Discount);

        // The power balance gives no price, since the load also shapes the curves.
        duals[layout.StageBalance] = double.NaN;
        return new StageAnswer(quantile, incoming, values, duals);
    }

    /// <summary>Names a row in the case's terms; null if it comes from no stage.</summary>
    public Finding? Describe(int row)
    {
        for (int t = 0; t < stages.Length; t++)
        {
            int i = Array.FindIndex(layouts[t].Rows, copies => copies.Rows.Contains(row));
            if (i < 0)
                continue;
            Label label = stages[t].Rows[i];
            return new Finding($"'{label.Name}' of {data.Parts[label.Part].Name} in stage {t + 1}", label.At);
        }
        return null;
    }

    private double DualOf(RowCopies copies, int quantile, double[] duals)
    {
        if (copies.Rows is [var only])
            return duals[only];

        // Among differences, a quantile's right side is also in the next row, with the opposite sign.
        bool isInNextRow = copies.AreDifferences && quantile + 1 < Weights.Length;
        double nextDual = isInNextRow ? duals[copies.Rows[quantile + 1]] : 0;
        return (duals[copies.Rows[quantile]] - nextDual) / Weights[quantile];
    }

    private Affine IncomingState(int t, int quantile, int state) =>
        t == 0 ? stages[0].InitialState[state] : layouts[t - 1].Columns[stages[t - 1].Lp.StateColumns[state]][quantile];

    private Affine[] ByQuantile(Func<int, Affine> valueIn) => [.. Enumerable.Range(0, Weights.Length).Select(valueIn)];

    private Affine Expected(Affine[] byQuantile) => Affine.Sum(byQuantile.Select((value, quantile) => Weights[quantile] * value));

    private void AddStage(int t, double discount)
    {
        StageProblem stage = stages[t];
        StageLp lp = stage.Lp;
        int balance = Array.FindIndex(stage.Rows, row => row.Role == Role.PowerBalance && data.Parts[row.Part].Kind == PartKind.Area);
        if (balance < 0)
            throw new InvalidOperationException($"Stage {t + 1} of the model has no row with the role of an area's power balance.");

        var water = new WaterColumns(data, stage);
        Affine[][] columns = [.. Enumerable.Range(0, lp.Columns).Select(j => AddColumn(lp, j, water, discount))];
        var layout = new StageLayout(discount, columns, new RowCopies[lp.Rows], balance);
        layouts.Add(layout);
        Lp.Offset += discount * Weights.Select((weight, quantile) => weight * lp.Offset[quantile]).Sum();

        Dictionary<int, CurvedRow> curves = stage.Curves.ToDictionary(curve => curve.Row);
        for (int i = 0; i < lp.Rows; i++)
        {
            CurvedRow? curve = curves.GetValueOrDefault(i);
            layout.Rows[i] = i == balance ? AddPowerBalance(t, water) : AddRow(t, i, water, isCurved: curve is not null);
            if (curve is not null)
                AddCurves(t, curve);
        }
    }

    /// <summary>A stage's column in each quantile. Only inflows differ between them, so its cost and bounds are those of any.</summary>
    private Affine[] AddColumn(StageLp stage, int j, WaterColumns water, double discount)
    {
        double cost = discount * stage.Cost[j][0];
        double lower = stage.Lower[j][0];
        double upper = stage.Upper[j][0];
        if (!water.Contains(j))
        {
            var shared = Affine.Of(Lp.AddColumn(cost, lower, upper));
            return ByQuantile(_ => shared);
        }
        if (!water.IsArc(j))
            return Array.ConvertAll(Weights, weight => Affine.Of(Lp.AddColumn(weight * cost, lower, upper)));

        // A commodity flows in its own quantile and all wetter ones, and is paid for in each of them.
        var flows = new Affine[Weights.Length];
        flows[0] = Affine.Of(Lp.AddColumn(cost, lower, upper));
        for (int quantile = 1; quantile < flows.Length; quantile++)
        {
            int commodity = Lp.AddColumn(Weights[quantile..].Sum() * cost, 0, Math.Max(0, upper - lower));
            flows[quantile] = flows[quantile - 1] + Affine.Of(commodity);
        }
        if (flows.Length > 1 && double.IsFinite(upper) && upper > lower)
            flows[^1].Constrain(Lp, double.NegativeInfinity, upper);
        return flows;
    }

    private RowCopies AddRow(int t, int i, WaterColumns water, bool isCurved)
    {
        StageLp lp = stages[t].Lp;
        Affine[] residuals = ByQuantile(quantile => Activity(t, i, quantile, water, _ => true) - RightSide(lp, i, quantile));
        if (!water.AreAllOfRow(i))
        {
            Affine residual = water.AreAnyOfRow(i) ? Expected(residuals) : residuals[0];
            return new RowCopies([Constrain(residual, lp, i)], AreDifferences: false);
        }

        // An equation holds for each commodity on its own, which takes fewer entries.
        bool areDifferences = double.IsFinite(lp.RowLower[i][0]) && double.IsFinite(lp.RowUpper[i][0]) && !isCurved;
        var rows = new int[residuals.Length];
        for (int quantile = 0; quantile < rows.Length; quantile++)
        {
            Affine residual = areDifferences && quantile > 0 ? residuals[quantile] - residuals[quantile - 1] : residuals[quantile];
            rows[quantile] = Constrain(residual, lp, i);
        }
        return new RowCopies(rows, areDifferences);
    }

    /// <summary>The expected hydro generation and all other supply meet the load.</summary>
    private RowCopies AddPowerBalance(int t, WaterColumns water)
    {
        StageLp lp = stages[t].Lp;
        StageLayout layout = layouts[t];
        int i = layout.StageBalance;
        layout.Generation = AddGeneration(t, ByQuantile(quantile => Activity(t, i, quantile, water, water.Contains)));
        Affine othersLessLoad = Activity(t, i, quantile: 0, water, j => !water.Contains(j)) - RightSide(lp, i, quantile: 0);
        return new RowCopies([Constrain(othersLessLoad + Expected(layout.Generation), lp, i)], AreDifferences: false);
    }

    /// <summary>Gives hydro generation, net of pumping, a column in each quantile. None is more than the load can take.</summary>
    private Affine[] AddGeneration(int t, Affine[] sums)
    {
        IntervalData interval = data.Htcoor!.Intervals[t];
        var load = new LoadDuration(interval.Hours, interval.Loads);
        bool hasPumps = Array.Exists(data.Parts, part => part.Kind == PartKind.Pump);
        double lower = hasPumps ? -load.Peak : 0;
        double upper = Math.Max(0, load.Mean - load.Above(interval.HydroCapacity).Energy);
        Affine[] generation = ByQuantile(_ => Affine.Of(Lp.AddColumn(0, lower, upper)));
        foreach (var (quantile, sum) in sums.Index())
        {
            (generation[quantile] - sum).Constrain(Lp, 0, 0);
            if (quantile > 0)
                (generation[quantile] - generation[quantile - 1]).Constrain(Lp, 0, double.PositiveInfinity);
        }
        return generation;
    }

    private void AddCurves(int t, CurvedRow curve)
    {
        StageLayout layout = layouts[t];
        foreach (var (quantile, row) in layout.Rows[curve.Row].Rows.Index())
        {
            Affine Resolve(SymbolKind kind, int index) =>
                kind == SymbolKind.Column ? layout.Columns[index][quantile] : IncomingState(t, quantile, index);
            Curves.Add(new CurveOutput(curve.Place(row, quantile, Resolve), layout.ColumnOf(curve.Output, quantile)));
        }
    }

    /// <summary>The left side of a stage's row in one quantile, from its incoming states and the columns that are included.</summary>
    private Affine Activity(int t, int i, int quantile, WaterColumns water, Func<int, bool> isIncluded)
    {
        StageLp lp = stages[t].Lp;
        List<Affine> parts = [];
        for (int k = lp.RowStart[i]; k < lp.RowStart[i + 1]; k++)
        {
            if (isIncluded(lp.Column[k]))
                parts.Add(lp.Value[k][quantile] * layouts[t].Columns[lp.Column[k]][quantile]);
        }
        foreach (Coupling coupling in water.Couplings[i])
            parts.Add(coupling.Coefficient[quantile] * IncomingState(t, quantile, coupling.State));
        return Affine.Sum(parts);
    }

    /// <summary>A stage's row is an equation or has one finite limit.</summary>
    private static double RightSide(StageLp stage, int i, int quantile) =>
        double.IsFinite(stage.RowLower[i][0]) ? stage.RowLower[i][quantile] : stage.RowUpper[i][quantile];

    /// <summary>Adds a row that compares a residual with zero, in the sense of a stage's row.</summary>
    private int Constrain(Affine residual, StageLp stage, int i)
    {
        double lower = double.IsFinite(stage.RowLower[i][0]) ? 0 : double.NegativeInfinity;
        double upper = double.IsFinite(stage.RowUpper[i][0]) ? 0 : double.PositiveInfinity;
        return residual.Constrain(Lp, lower, upper);
    }
}
