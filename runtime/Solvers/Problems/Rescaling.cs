using static System.Runtime.InteropServices.CollectionsMarshal;

namespace HydroDsl.Runtime.Solvers.Problems;

/// <summary>
/// Brings an LP's extreme rows and costs near 1, by powers of two. The solvers' tolerances are absolute, and they drop small
/// entries before they scale, so a row stated in tiny numbers would not bind at all. An LP of ordinary numbers stays as it is.
/// </summary>
internal sealed class Rescaling
{
    // Sizes are binary exponents. A row is extreme if all its entries are below the first, or all above the second.
    private const int MinRowExponent = -10;
    private const int MaxRowExponent = 20;

    /// <summary>
    /// A row with slack columns is scaled only by at least this many binary digits. Its slacks then get a unit of their own.
    /// </summary>
    private const int MaxSlackDistance = 24;

    // Costs are extreme if their geometric mean is outside these. None is magnified beyond the second.
    private const int MinCostExponent = -17;
    private const int MaxCostExponent = 30;

    private readonly Dictionary<int, double> rowFactors = [];
    private readonly Dictionary<int, double> columnUnits = [];

    /// <summary>How many rows the solver has been given.</summary>
    private int rows;

    /// <param name="keepsRow">The rows that must stay as they are.</param>
    /// <param name="keepsColumn">The same for columns.</param>
    public Rescaling(LinearProgram lp, Func<int, bool>? keepsRow = null, Func<int, bool>? keepsColumn = null)
    {
        int[]? uses = null;
        bool IsSlack(int entry)
        {
            int j = lp.Column[entry];
            uses ??= CountUses(lp);
            bool isNonnegative = lp.Lower[j] == 0 && double.IsPositiveInfinity(lp.Upper[j]);
            return isNonnegative && uses[j] == 1 && Math.Abs(lp.Value[entry]) == 1 && keepsColumn?.Invoke(j) != true;
        }

        rows = lp.Rows;
        for (int i = 0; i < rows; i++)
        {
            if (HasExtremeEntry(Entries(lp, i)) && keepsRow?.Invoke(i) != true)
                ScaleRow(lp, i, IsSlack);
        }
        CostFactor = ChooseCostFactor(lp);
    }

    /// <summary>What the objective is multiplied by.</summary>
    public double CostFactor { get; }

    private bool IsIdentity => rowFactors.Count == 0 && CostFactor == 1;

    /// <summary>What a row with these entries is multiplied by: 1 unless it is extreme.</summary>
    public static double FactorFor(ReadOnlySpan<double> entries)
    {
        double smallest = double.MaxValue;
        double largest = 0;
        foreach (double entry in entries)
        {
            if (entry == 0)
                continue;
            smallest = Math.Min(smallest, Math.Abs(entry));
            largest = Math.Max(largest, Math.Abs(entry));
        }
        if (largest == 0 || !double.IsNormal(largest))
            return 1;
        if (Math.ILogB(largest) < MinRowExponent)
            return Math.ScaleB(1, -Math.ILogB(largest));
        return Math.ILogB(smallest) > MaxRowExponent ? Math.ScaleB(1, -Math.ILogB(smallest)) : 1;
    }

    /// <summary>What a row is multiplied by.</summary>
    public double RowFactor(int row) => rowFactors.Count == 0 ? 1 : rowFactors.GetValueOrDefault(row, 1);

    /// <summary>The original value of one scaled unit of a column.</summary>
    public double ColumnUnit(int column) => columnUnits.Count == 0 ? 1 : columnUnits.GetValueOrDefault(column, 1);

    /// <summary>The LP for the solver, which is the same object if nothing is extreme.</summary>
    public LinearProgram Apply(LinearProgram lp)
    {
        if (IsIdentity)
            return lp;
        var scaled = new LinearProgram { Offset = CostFactor * lp.Offset };
        for (int j = 0; j < lp.Columns; j++)
            scaled.AddColumn(CostFactor * ColumnUnit(j) * lp.Cost[j], lp.Lower[j] / ColumnUnit(j), lp.Upper[j] / ColumnUnit(j));
        for (int i = 0; i < lp.Rows; i++)
            CopyRow(lp, i, RowFactor(i), scaled);
        return scaled;
    }

    /// <summary>Takes an LP's rows from one on as further rows, and returns them alone, scaled.</summary>
    public LinearProgram Extend(LinearProgram lp, int first)
    {
        var scaled = new LinearProgram();
        for (int i = first; i < lp.Rows; i++)
        {
            double factor = FactorFor(Entries(lp, i));
            if (factor != 1)
                rowFactors[rows] = factor;
            CopyRow(lp, i, factor, scaled);
            rows++;
        }
        return scaled;
    }

    public double[] ScaleValues(double[] values) => [.. values.Select((value, j) => value / ColumnUnit(j))];

    /// <summary>Turns the solver's values and duals into those of the original LP.</summary>
    public void Restore(Span<double> values, Span<double> duals)
    {
        if (IsIdentity)
            return;
        foreach (var (column, unit) in columnUnits)
            values[column] *= unit;
        for (int i = 0; i < Math.Min(rows, duals.Length); i++)
            duals[i] *= RowFactor(i) / CostFactor;
    }

    private static ReadOnlySpan<double> Entries(LinearProgram lp, int row) => AsSpan(lp.Value)[lp.RowStart[row]..lp.RowEnd(row)];

    private static bool HasExtremeEntry(ReadOnlySpan<double> entries)
    {
        const double MinPlainEntry = 1.0 / (1 << -MinRowExponent);
        const double MaxPlainEntry = 1 << MaxRowExponent;
        foreach (double entry in entries)
        {
            if (Math.Abs(entry) is < MinPlainEntry or > MaxPlainEntry)
                return true;
        }
        return false;
    }

    private static int[] CountUses(LinearProgram lp)
    {
        var uses = new int[lp.Columns];
        foreach (int j in lp.Column)
            uses[j]++;
        return uses;
    }

    /// <summary>
    /// A soft limit's slack has the coefficient 1 however the rest is scaled, so it must not hide that the rest is extreme.
    /// </summary>
    private void ScaleRow(LinearProgram lp, int row, Func<int, bool> isSlack)
    {
        ILookup<bool, int> entries = Enumerable.Range(lp.RowStart[row], lp.RowEnd(row) - lp.RowStart[row]).ToLookup(isSlack);
        int[] slacks = [.. entries[true]];
        double[] otherValues = [.. entries[false].Select(k => lp.Value[k])];
        double factor = FactorFor(otherValues);
        bool isNearSlacks = slacks.Length > 0 && Math.Abs(Math.ILogB(factor)) < MaxSlackDistance;
        if (factor == 1 || isNearSlacks)
            return;
        rowFactors[row] = factor;
        foreach (int k in slacks)
            columnUnits[lp.Column[k]] = 1 / factor;
    }

    private double ChooseCostFactor(LinearProgram lp)
    {
        long exponentSum = 0;
        long count = 0;
        int largest = int.MinValue;
        for (int j = 0; j < lp.Columns; j++)
        {
            double cost = lp.Cost[j] * ColumnUnit(j);
            if (!double.IsNormal(cost))
                continue;
            exponentSum += Math.ILogB(cost);
            largest = Math.Max(largest, Math.ILogB(cost));
            count++;
        }
        int typical = count == 0 ? 0 : (int)(exponentSum / count);
        if (typical < MinCostExponent)
        {
            int headroom = MaxCostExponent - largest;
            return Math.ScaleB(1, Math.Max(0, Math.Min(-typical, headroom)));
        }
        return typical > MaxCostExponent ? Math.ScaleB(1, MaxCostExponent / 2 - typical) : 1;
    }

    private void CopyRow(LinearProgram from, int row, double factor, LinearProgram to)
    {
        to.AddRow(factor * from.RowLower[row], factor * from.RowUpper[row]);
        for (int k = from.RowStart[row]; k < from.RowEnd(row); k++)
            to.AddEntry(from.Column[k], factor * ColumnUnit(from.Column[k]) * from.Value[k]);
    }
}
