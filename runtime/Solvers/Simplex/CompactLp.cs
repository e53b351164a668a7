using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Simplex;

/// <summary>
/// A stage LP in the form that <see cref="CurveSimplex"/> solves: minimise the sum of convex piecewise-linear costs of the
/// columns x and the row activities r = A x. A column singleton, which appears in one row only (a thermal plant, a deficit tier, a spill),
/// becomes a segment of that row's cost, so a whole merit order is one variable. Right-hand sides only shift the rows' curves.
/// </summary>
/// <remarks>Variables are numbered: kept columns, the future cost, rows, then one slot for each cut that the tableau can hold.</remarks>
internal sealed partial class CompactLp
{
    /// <summary>The most rows or columns. Every pivot scans them all, so beyond this HiGHS is the better choice.</summary>
    private const int MaxDimension = 20_000;

    /// <summary>The compact index of a column that is merged into its row.</summary>
    private const int Merged = -1;

    private readonly StageLp lp;
    private readonly double futureWeight;
    private readonly double futureFloor;

    /// <summary>For each row, the columns merged into it, with their coefficients.</summary>
    private readonly List<(int Column, double Coefficient)>[] merged;

    private CompactLp(StageLp lp, double futureWeight, double futureFloor)
    {
        this.lp = lp;
        this.futureWeight = futureWeight;
        this.futureFloor = futureFloor;
        Given = FindGiven(lp);
        Decided = [.. Enumerable.Range(0, lp.StateColumns.Length).Except(Given.Select(given => given.State))];

        int[] columnsInCuts = [.. Decided.Select(state => lp.StateColumns[state]), .. lp.Lazy?.Columns ?? []];
        int[] compactIndex = NumberKeptColumns(columnsInCuts);
        Kept = [.. Enumerable.Range(0, lp.Columns).Where(j => compactIndex[j] != Merged)];
        CutVariables = [.. columnsInCuts.Select(j => compactIndex[j]), FutureColumn];
        Columns = Kept.Length + 1;
        Width = Simd.RoundUp(Columns);

        // At most one cut more than there are states can bind, so one further slot can always be freed for a new cut.
        Height = Simd.RoundUp(Rows + CutVariables.Length + 1);

        merged = new List<(int, double)>[Rows];
        RowStart = new int[Rows + 1];
        SplitMatrix(compactIndex);
    }

    public StageLp Original => lp;

    /// <summary>The original index of each kept column.</summary>
    public int[] Kept { get; }

    /// <summary>
    /// The variables that cuts and lazy rows refer to: the decided states, the lazy rows' own columns, then the future cost.
    /// </summary>
    public int[] CutVariables { get; }

    /// <summary>The states that equal one row's right-hand side, such as inflow lags. They only move the cuts' constants.</summary>
    public (int State, int Row)[] Given { get; }

    /// <summary>The other states.</summary>
    public int[] Decided { get; }

    /// <summary>The kept columns and the future cost.</summary>
    public int Columns { get; }

    public int Rows => lp.Rows;

    /// <summary>Columns, rounded up to full vectors.</summary>
    public int Width { get; }

    /// <summary>Rows and cut slots, which together fill a number of vectors.</summary>
    public int Height { get; }

    /// <summary>The longer side of the tableau.</summary>
    public int Dimension => Math.Max(Width, Height);

    /// <summary>Where each row starts in <see cref="Column"/> and <see cref="Values"/>, and where the last one ends.</summary>
    public int[] RowStart { get; }

    public int[] Column { get; private set; } = [];

    /// <summary>The matrix entries of each outcome, or one set for all.</summary>
    public double[][] Values { get; private set; } = [];

    /// <summary>The rows whose right-hand side depends on the outcome or the incoming state.</summary>
    public int[] Moving { get; private set; } = [];

    /// <summary>Their right-hand sides, outcome by outcome.</summary>
    public double[] MovingShifts { get; private set; } = [];

    /// <summary>Each row's right-hand side in the first outcome.</summary>
    public double[] Shifts { get; private set; } = [];

    private int FutureColumn => Kept.Length;

    /// <summary>The compact form; null if it is too large, or if its curves show crossed bounds or an unbounded cost.</summary>
    public static CompactLp? TryCreate(StageLp lp, double futureWeight, double futureFloor)
    {
        if (lp.Rows + lp.StateColumns.Length > MaxDimension)
            return null;
        var compact = new CompactLp(lp, futureWeight, futureFloor);
        if (compact.Dimension > MaxDimension)
            return null;
        bool hasCurves = compact.TryBuildCurves();
        if (!hasCurves)
            return null;
        compact.BuildShifts();
        compact.Rescale();
        return compact;
    }

    /// <summary>
    /// The states that are free, cost nothing and appear only in a row of the form state = right-hand side, each with that row.
    /// A stage with lazy rows has none, since those rows may use any state.
    /// </summary>
    public static (int State, int Row)[] FindGiven(StageLp lp)
    {
        if (lp.Lazy is not null)
            return [];
        Dictionary<int, int> fixingRowOf = FindFixingRows(lp);
        List<(int State, int Row)> given = [];
        foreach (var (state, column) in lp.StateColumns.Index())
        {
            if (!fixingRowOf.TryGetValue(column, out int row))
                continue;
            bool isFree = lp.Lower[column].Highest < -CostCurve.Far && lp.Upper[column].Lowest > CostCurve.Far;
            if (isFree && lp.Cost[column].IsZero)
                given.Add((state, row));
        }
        return [.. given];
    }

    /// <summary>The rows of the form column = right-hand side, by their column, where that appears in no other row.</summary>
    private static Dictionary<int, int> FindFixingRows(StageLp lp)
    {
        var uses = new int[lp.Columns];
        foreach (int j in lp.Column)
            uses[j]++;

        Dictionary<int, int> rowOf = [];
        for (int i = 0; i < lp.Rows; i++)
        {
            int entry = lp.RowStart[i];
            if (lp.RowStart[i + 1] != entry + 1)
                continue;
            int column = lp.Column[entry];
            bool isUnitSingleton = uses[column] == 1 && !lp.Value[entry].IsRandom && lp.Value[entry][0] == 1;
            if (isUnitSingleton && (lp.RowUpper[i] - lp.RowLower[i]).IsZero)
                rowOf[column] = i;
        }
        return rowOf;
    }

    /// <summary>Each column's compact index. A singleton is merged, unless its coefficient is random or cuts refer to it.</summary>
    private int[] NumberKeptColumns(int[] columnsInCuts)
    {
        var uses = new int[lp.Columns];
        var mustStay = new bool[lp.Columns];
        for (int k = 0; k < lp.Column.Length; k++)
        {
            uses[lp.Column[k]]++;
            mustStay[lp.Column[k]] |= lp.Value[k].IsRandom;
        }
        foreach (int j in columnsInCuts)
            mustStay[j] = true;

        var compactIndex = new int[lp.Columns];
        int kept = 0;
        for (int j = 0; j < lp.Columns; j++)
            compactIndex[j] = uses[j] == 1 && !mustStay[j] ? Merged : kept++;
        return compactIndex;
    }

    /// <summary>Shares the original entries between the compact matrix and the rows' lists of merged columns.</summary>
    private void SplitMatrix(int[] compactIndex)
    {
        List<int> columns = [];
        List<Number> values = [];
        for (int i = 0; i < Rows; i++)
        {
            merged[i] = [];
            for (int k = lp.RowStart[i]; k < lp.RowStart[i + 1]; k++)
            {
                int column = lp.Column[k];
                if (compactIndex[column] == Merged)
                {
                    merged[i].Add((column, lp.Value[k][0]));
                    continue;
                }
                columns.Add(compactIndex[column]);
                values.Add(lp.Value[k]);
            }
            RowStart[i + 1] = columns.Count;
        }

        Column = [.. columns];
        bool isRandom = values.Exists(value => value.IsRandom);
        Values = new double[isRandom ? lp.Outcomes : 1][];
        for (int outcome = 0; outcome < Values.Length; outcome++)
            Values[outcome] = [.. values.Select(value => value[outcome])];
    }

    private void BuildShifts()
    {
        Shifts = [.. Enumerable.Range(0, Rows).Select(row => RightHandSide(row, 0))];
        Moving = lp.FindMovingRows();
        MovingShifts = new double[lp.Outcomes * Moving.Length];
        for (int outcome = 0; outcome < lp.Outcomes; outcome++)
        {
            for (int k = 0; k < Moving.Length; k++)
                MovingShifts[outcome * Moving.Length + k] = RightHandSide(Moving[k], outcome);
        }
    }

    /// <summary>The finite bound from which a row's curve is measured: the lower if there is one.</summary>
    private double RightHandSide(int row, int outcome)
    {
        double lower = lp.RowLower[row][outcome];
        if (double.IsFinite(lower))
            return lower;
        double upper = lp.RowUpper[row][outcome];
        return double.IsFinite(upper) ? upper : 0;
    }
}
