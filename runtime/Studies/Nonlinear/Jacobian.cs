using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>A program's rows at one point: their activities, and their derivatives by rows in a pattern that never changes.</summary>
internal sealed class Jacobian
{
    private readonly NonlinearProgram program;
    private readonly double[] constants;

    /// <summary>For each term, the entry of each column of each of its arguments.</summary>
    private readonly int[][] places;

    public Jacobian(NonlinearProgram program)
    {
        this.program = program;
        LinearProgram lp = program.Lp;
        ILookup<int, int> termsOf = Enumerable.Range(0, program.Terms.Length).ToLookup(k => program.Terms[k].Row);
        List<int> columns = [];
        List<double> values = [];
        Dictionary<int, int> placeOf = [];
        int Place(int column)
        {
            if (placeOf.TryAdd(column, columns.Count))
            {
                columns.Add(column);
                values.Add(0);
            }
            return placeOf[column];
        }

        (RowStart, places) = (new int[lp.Rows + 1], new int[program.Terms.Length][]);
        for (int i = 0; i < lp.Rows; i++)
        {
            placeOf.Clear();
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
                values[Place(lp.Column[k])] += lp.Value[k];
            foreach (int k in termsOf[i])
                places[k] = [.. program.Terms[k].Arguments.SelectMany(argument => argument.Terms).Select(term => Place(term.Column))];
            RowStart[i + 1] = columns.Count;
        }
        (Column, constants, Value, Activity) = ([.. columns], [.. values], [.. values], new double[lp.Rows]);
        NonlinearRows = [.. termsOf.Select(row => row.Key).Order()];
    }

    public int[] RowStart { get; }

    public int[] Column { get; }

    public double[] Value { get; }

    public double[] Activity { get; }

    public int[] NonlinearRows { get; }

    public void Evaluate(ReadOnlySpan<double> x)
    {
        constants.CopyTo(Value, 0);
        for (int i = 0; i < Activity.Length; i++)
            Activity[i] = Product(i, x);
        Span<double> gradient = stackalloc double[NonlinearTerm.MaxArguments];
        foreach (var (k, term) in program.Terms.Index())
        {
            Activity[term.Row] += term.Factor * term.At(x, gradient);
            for (int a = 0, next = 0; a < term.Arguments.Length; a++)
            {
                foreach (var (_, coefficient) in term.Arguments[a].Terms)
                    Value[places[k][next++]] += term.Factor * gradient[a] * coefficient;
            }
        }
    }

    /// <summary>A row's derivatives times a vector.</summary>
    public double Product(int row, ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int k = RowStart[row]; k < RowStart[row + 1]; k++)
            sum += Value[k] * x[Column[k]];
        return sum;
    }

    /// <summary>How far a row is beyond its limits, in its own unit.</summary>
    public double Excess(int row) => Math.Max(0, Math.Max(program.Lp.RowLower[row] - Activity[row], Activity[row] - program.Lp.RowUpper[row]));

    /// <summary>The largest excess of these rows, each as a share of its largest entry times its column, or of 1 if that is more.</summary>
    public (double Share, int Row) Violation(double[] x, IEnumerable<int> rows)
    {
        (double Share, int Row) worst = (0, -1);
        foreach (int i in rows)
        {
            double size = Math.Min(1, 1 / Rescaling.FactorFor(constants.AsSpan(RowStart[i]..RowStart[i + 1])));
            size = Array.BinarySearch(NonlinearRows, i) >= 0 ? 1 : size;
            for (int k = RowStart[i]; k < RowStart[i + 1]; k++)
                size = Math.Max(size, Math.Abs(constants[k] * x[Column[k]]));
            if (Excess(i) / size is var share && !(share <= worst.Share))
                worst = (double.IsNaN(share) ? double.PositiveInfinity : share, i);
        }
        return worst;
    }
}
