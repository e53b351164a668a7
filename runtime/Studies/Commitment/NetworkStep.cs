using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Sparse;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>
/// The DC power flow of one step, which gives its flows and angles as linear functions of the injections. For flows, the coefficients
/// are the power transfer distribution factors (PTDFs).
/// </summary>
/// <remarks>
/// The power balances and flow equations are factored in the angles and flows, by a sparse LU that reveals the rank. Each island has
/// one row too many for that, which is left over as the island's own balance. So islands and parallel lines need no rule of their own.
/// </remarks>
internal sealed class NetworkStep
{
    /// <summary>A smaller PTDF is rounding noise.</summary>
    private const double MinPtdf = 1e-10;

    private readonly LinearProgram lp;
    private readonly SparseLu factors;
    private readonly int unknownCount;

    /// <summary>For each of <see cref="Columns"/>, its position in the factored matrix.</summary>
    private readonly OrderedDictionary<int, int> positionOf = [];

    /// <summary>The entries of all other columns.</summary>
    private readonly MatrixEntry[] injections;

    /// <param name="rows">The power balances and flow equations.</param>
    /// <param name="unknowns">The columns of the angles and DC flows.</param>
    public NetworkStep(LinearProgram lp, int[] rows, int[] unknowns)
    {
        this.lp = lp;
        Rows = rows;
        unknownCount = unknowns.Length;
        ILookup<int, MatrixEntry> entriesByColumn = EntriesOf(lp, rows).ToLookup(entry => entry.Column);
        factors = Factor(entriesByColumn, rows.Length, unknowns);

        // An angle that nothing determines, as beyond a line out of service, stays a variable.
        foreach (var (position, column) in unknowns.Index())
        {
            if (factors.Holds(position))
                positionOf[column] = position;
        }
        Columns = [.. positionOf.Keys];
        injections = [.. entriesByColumn.Where(column => !positionOf.ContainsKey(column.Key)).SelectMany(column => column)];
    }

    public int[] Rows { get; }

    /// <summary>The angles and flows that the rows determine.</summary>
    public int[] Columns { get; }

    /// <summary>The steps of a stage that lies in an LP from some row and column on; none if it has no DC line.</summary>
    public static IEnumerable<NetworkStep> Find(LinearProgram lp, StageProblem stage, int firstRow, int firstColumn)
    {
        HashSet<int> dcLines = [.. stage.Rows.Where(row => row.Role == Role.DcFlowEquation).Select(row => row.Part)];
        if (dcLines.Count == 0)
            return [];
        if (!Array.Exists(stage.Rows, row => row.Role == Role.PowerBalance))
            throw new InvalidOperationException("The model has DC lines, but no row with the role of a power balance.");

        bool IsUnknown(Label column) => column.Role == Role.VoltageAngle || (column.Role == Role.Flow && dcLines.Contains(column.Part));
        var unknowns = stage.Columns.Index().Where(column => IsUnknown(column.Item));
        ILookup<int, int> unknownsByStep = unknowns.ToLookup(column => column.Item.Step, column => firstColumn + column.Index);
        if (unknownsByStep.Count == 0)
            throw new InvalidOperationException("The model has DC lines, but no column with the role of a flow or an angle.");

        var networkRows = stage.Rows.Index().Where(row => row.Item.Role is Role.DcFlowEquation or Role.PowerBalance);
        ILookup<int, int> rowsByStep = networkRows.ToLookup(row => row.Item.Step, row => firstRow + row.Index);
        return rowsByStep.Select(rows => new NetworkStep(lp, [.. rows], [.. unknownsByStep[rows.Key]]));
    }

    /// <summary>For each island, a function of the injections that must be zero for the rows to have a solution.</summary>
    public IEnumerable<Affine> IslandBalances() => Enumerable.Range(unknownCount, factors.RowsWithoutPivot.Length).Select(InInjections);

    /// <summary>One of <see cref="Columns"/> as a linear function of the injections.</summary>
    public Affine Ptdfs(int column) => InInjections(positionOf[column]);

    /// <summary>The power flow: the values of <see cref="Columns"/> that follow from those of the injections.</summary>
    public IEnumerable<(int Column, double Value)> Solve(Func<int, double> valueOf)
    {
        for (int i = 0; i < Rows.Length; i++)
            factors.AddAtRow(i, lp.RowLower[Rows[i]]);
        foreach (var (row, column, coefficient) in injections)
            factors.AddAtRow(row, -coefficient * valueOf(column));
        double[] values = ToDense(factors.Solve(), unknownCount + Rows.Length);
        return positionOf.Select(pair => (pair.Key, values[pair.Value]));
    }

    private static IEnumerable<MatrixEntry> EntriesOf(LinearProgram lp, int[] rows)
    {
        foreach (var (i, row) in rows.Index())
        {
            for (int k = lp.RowStart[row]; k < lp.RowEnd(row); k++)
                yield return new MatrixEntry(i, lp.Column[k], lp.Value[k]);
        }
    }

    private static SparseLu Factor(ILookup<int, MatrixEntry> entriesByColumn, int rows, int[] unknowns)
    {
        var columns = new SparseVectors();
        foreach (int j in unknowns)
        {
            columns.Reserve(entriesByColumn[j].Count());
            foreach (MatrixEntry entry in entriesByColumn[j])
                columns.Add(entry.Row, entry.Value);
            columns.Close();
        }
        var factors = new SparseLu(Math.Max(rows, unknowns.Length) + 1);
        factors.Factor(columns, rows);
        return factors;
    }

    private static double[] ToDense(ReadOnlySpan<Entry> nonzeros, int length)
    {
        var values = new double[length];
        foreach (var (index, value) in nonzeros)
            values[index] = value;
        return values;
    }

    /// <summary>One transposed solve gives the weights with which the rows add up to the unknown at a position.</summary>
    private Affine InInjections(int position)
    {
        factors.AddAtColumn(position, 1);
        double[] rowWeights = ToDense(factors.SolveTransposed(), Rows.Length);
        OrderedDictionary<int, double> ptdfs = [];
        foreach (var (row, column, coefficient) in injections)
            ptdfs[column] = ptdfs.GetValueOrDefault(column) - rowWeights[row] * coefficient;
        double constant = Rows.Select((row, i) => rowWeights[i] * lp.RowLower[row]).Sum();
        return new Affine([.. ptdfs.Where(ptdf => Math.Abs(ptdf.Value) > MinPtdf).Select(ptdf => (ptdf.Key, ptdf.Value))], constant);
    }

    /// <param name="Row">An index into <see cref="Rows"/>.</param>
    /// <param name="Column">A column of the LP.</param>
    private readonly record struct MatrixEntry(int Row, int Column, double Value);
}
