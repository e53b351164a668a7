using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>A program's rows at one point: their activities, and their derivatives, stored by rows in a fixed pattern.</summary>
internal sealed class Jacobian
{
    private readonly NonlinearProgram program;

    /// <summary>The part of each entry that comes from the LP, and so is the same at every point.</summary>
    private readonly double[] linearValues;

    /// <summary>For each term, the entry of each of its columns, argument by argument.</summary>
    private readonly int[][] entriesOfTerm;

    public Jacobian(NonlinearProgram program)
    {
        this.program = program;
        LinearProgram lp = program.Lp;
        ILookup<int, int> termsByRow = Enumerable.Range(0, program.Terms.Length).ToLookup(k => program.Terms[k].Row);
        List<int> columns = [];
        List<double> values = [];
        Dictionary<int, int> entriesOfRow = [];
        int EntryOf(int column)
        {
            if (entriesOfRow.TryAdd(column, columns.Count))
            {
                columns.Add(column);
                values.Add(0);
            }
            return entriesOfRow[column];
        }

        RowStart = new int[lp.Rows + 1];
        entriesOfTerm = new int[program.Terms.Length][];
        for (int i = 0; i < lp.Rows; i++)
        {
            entriesOfRow.Clear();
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
            {
                int entry = EntryOf(lp.Column[k]);
                values[entry] += lp.Value[k];
            }
            foreach (int k in termsByRow[i])
                entriesOfTerm[k] = [.. program.Terms[k].Columns.Select(EntryOf)];
            RowStart[i + 1] = columns.Count;
        }

        Column = [.. columns];
        linearValues = [.. values];
        Value = [.. values];
        Activity = new double[lp.Rows];
        NonlinearRows = [.. termsByRow.Select(row => row.Key).Order()];
    }

    public int[] RowStart { get; }

    public int[] Column { get; }

    public double[] Value { get; }

    public double[] Activity { get; }

    /// <summary>In rising order.</summary>
    public int[] NonlinearRows { get; }

    /// <summary>Moves <see cref="Value"/> and <see cref="Activity"/> to a point.</summary>
    public void Evaluate(ReadOnlySpan<double> x)
    {
        linearValues.CopyTo(Value, 0);
        for (int i = 0; i < Activity.Length; i++)
            Activity[i] = LinearActivity(i, x);

        Span<double> gradient = stackalloc double[NonlinearTerm.MaxArguments];
        foreach (var (k, term) in program.Terms.Index())
        {
            Activity[term.Row] += term.Factor * term.At(x, gradient);
            int next = 0;
            for (int a = 0; a < term.Arguments.Length; a++)
            {
                foreach (var (_, coefficient) in term.Arguments[a].Terms)
                {
                    Value[entriesOfTerm[k][next]] += term.Factor * gradient[a] * coefficient;
                    next++;
                }
            }
        }
    }

    /// <summary>How far a row is beyond its limits, in its own unit.</summary>
    public double Excess(int row)
    {
        double below = program.Lp.RowLower[row] - Activity[row];
        double above = Activity[row] - program.Lp.RowUpper[row];
        return Math.Max(0, Math.Max(below, above));
    }

    /// <summary>The largest excess of these rows as a share of the row's size, and that row. An excess that is NaN is infinite.</summary>
    public (double Share, int Row) Violation(double[] x, IEnumerable<int> rows)
    {
        double worstShare = 0;
        int worstRow = -1;
        foreach (int i in rows)
        {
            double share = Excess(i) / SizeOf(i, x);
            if (share <= worstShare)
                continue;
            worstShare = double.IsNaN(share) ? double.PositiveInfinity : share;
            worstRow = i;
        }
        return (worstShare, worstRow);
    }

    private double LinearActivity(int row, ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int k = RowStart[row]; k < RowStart[row + 1]; k++)
            sum += linearValues[k] * x[Column[k]];
        return sum;
    }

    /// <summary>The row's largest linear term, but at least 1, or less for a linear row whose coefficients are all small.</summary>
    private double SizeOf(int row, double[] x)
    {
        bool isNonlinear = Array.BinarySearch(NonlinearRows, row) >= 0;
        Span<double> coefficients = linearValues.AsSpan(RowStart[row]..RowStart[row + 1]);
        double size = isNonlinear ? 1 : Math.Min(1, 1 / Rescaling.FactorFor(coefficients));
        for (int k = RowStart[row]; k < RowStart[row + 1]; k++)
            size = Math.Max(size, Math.Abs(linearValues[k] * x[Column[k]]));
        return size;
    }
}
