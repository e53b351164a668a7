using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Sparse;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>
/// The balances and Kirchhoff rows of one step, factored in its angles and DC flows. Each island has one balance too many for
/// that, which is left over as the island's own balance, so islands and parallel lines need no rule.
/// </summary>
internal sealed class NetworkStep
{
    /// <summary>Smaller distribution factors are rounding.</summary>
    private const double Tiny = 1e-10;

    private readonly LinearProgram lp;
    private readonly SparseLu factors;
    private readonly int[] candidates;
    private readonly OrderedDictionary<int, int> positionOf = [];

    /// <summary>The entries of the other columns.</summary>
    private readonly (int Row, int Column, double Value)[] injections;

    private NetworkStep(LinearProgram lp, int[] rows, int[] candidates)
    {
        (this.lp, Rows, factors) = (lp, rows, new SparseLu(Math.Max(rows.Length, candidates.Length) + 1));
        ILookup<int, (int Row, double Value)> entries = rows.SelectMany((row, i) => EntriesOf(row).Select(entry => (entry.Column, Row: i, entry.Value))).ToLookup(x => x.Column, x => (x.Row, x.Value));
        var columns = new SparseVectors();
        foreach (int j in candidates)
        {
            columns.Reserve(entries[j].Count());
            foreach (var (row, value) in entries[j])
                columns.Add(row, value);
            columns.Close();
        }
        factors.Factor(columns, rows.Length);
        this.candidates = candidates;

        // An angle that nothing fixes, as beyond a line out of service, stays a decision.
        foreach (var (position, j) in candidates.Index().Where(pair => factors.Holds(pair.Index)))
            positionOf[j] = position;
        Columns = [.. positionOf.Keys];
        injections = [.. entries.Where(column => !positionOf.ContainsKey(column.Key)).SelectMany(column => column.Select(entry => (entry.Row, column.Key, entry.Value)))];
    }

    public int[] Rows { get; }

    /// <summary>The columns that the rows determine.</summary>
    public int[] Columns { get; }

    /// <summary>The steps of a stage that lies in an LP from some row and column on; none if it has no DC line.</summary>
    public static IEnumerable<NetworkStep> Find(LinearProgram lp, CaseData data, StageProblem stage, int firstRow, int firstColumn)
    {
        HashSet<int> lines = [.. stage.Rows.Where(row => row.Name == "kirchhoff").Select(row => row.Part)];
        ILookup<int, int> columns = stage.Columns.Index().Where(j => j.Item.Name == "angle" || (j.Item.Name == "flow" && lines.Contains(j.Item.Part))).ToLookup(j => j.Item.Step, j => firstColumn + j.Index);
        return stage.Rows.Index().Where(i => lines.Count > 0 && (i.Item.Name == "kirchhoff" || (i.Item.Name == "balance" && data.Parts[i.Item.Part].KindName is "area" or "bus")))
            .GroupBy(i => i.Item.Step, i => firstRow + i.Index).Select(rows => new NetworkStep(lp, [.. rows], [.. columns[rows.Key]]));
    }

    /// <summary>What the other columns must meet for the rows to have a solution.</summary>
    public IEnumerable<((int Column, double Value)[] Entries, double Side)> IslandBalances() =>
        Enumerable.Range(candidates.Length, factors.RowsWithoutPivot.Length).Select(Combination).Select(row => (row.Entries, -row.Constant));

    /// <summary>One of <see cref="Columns"/> as a linear function of the other columns.</summary>
    public ((int Column, double Value)[] Entries, double Constant) Factors(int column) => Combination(positionOf[column]);

    /// <summary>The values of <see cref="Columns"/> that follow from those of the others.</summary>
    public IEnumerable<(int Column, double Value)> Solve(Func<int, double> valueOf)
    {
        for (int i = 0; i < Rows.Length; i++)
            factors.AddAtRow(i, lp.RowLower[Rows[i]]);
        foreach (var (row, column, value) in injections)
            factors.AddAtRow(row, -value * valueOf(column));
        double[] values = Spread(factors.Solve(), candidates.Length + Rows.Length);
        return positionOf.Select(pair => (pair.Key, values[pair.Value]));
    }

    private static double[] Spread(ReadOnlySpan<Entry> nonzeros, int length)
    {
        var values = new double[length];
        foreach (var (index, value) in nonzeros)
            values[index] = value;
        return values;
    }

    private IEnumerable<(int Column, double Value)> EntriesOf(int row) => Enumerable.Range(lp.RowStart[row], lp.RowEnd(row) - lp.RowStart[row]).Select(k => (lp.Column[k], lp.Value[k]));

    private ((int Column, double Value)[] Entries, double Constant) Combination(int position)
    {
        factors.AddAtColumn(position, 1);
        double[] weights = Spread(factors.SolveTransposed(), Rows.Length);
        OrderedDictionary<int, double> sum = [];
        foreach (var (row, column, value) in injections)
            sum[column] = sum.GetValueOrDefault(column) - weights[row] * value;
        double constant = Rows.Select((row, i) => weights[i] * lp.RowLower[row]).Sum();
        return ([.. sum.Where(entry => Math.Abs(entry.Value) > Tiny).Select(entry => (entry.Key, entry.Value))], constant);
    }
}
