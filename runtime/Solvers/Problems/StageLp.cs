using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Solvers.Problems;

/// <summary>An incoming state's coefficient in a row.</summary>
internal readonly record struct Coupling(int Row, int State, Number Coefficient);

/// <summary>
/// Minimise cost · x + offset, subject to rowLower ≤ A x + B · incoming ≤ rowUpper and lower ≤ x ≤ upper.
/// Any number may depend on the outcome. A is stored by rows.
/// </summary>
internal sealed record StageLp(
    Number[] Cost,
    Number[] Lower,
    Number[] Upper,
    Number[] RowLower,
    Number[] RowUpper,
    int[] RowStart,
    int[] Column,
    Number[] Value,
    Coupling[] Couplings,
    Number Offset,
    int[] StateColumns,
    int Outcomes)
{
    /// <summary>By the costs themselves, since a copy of a record may have others.</summary>
    private static readonly ConditionalWeakTable<Number[], StrongBox<double>> TypicalPrices = [];

    public LazyRows? Lazy { get; init; }

    public int Columns => Cost.Length;

    public int Rows => RowLower.Length;

    /// <summary>A power of two near the median price. HiGHS's tolerances are absolute, so columns of money are counted in this unit.</summary>
    public double TypicalPrice => TypicalPrices.GetValue(Cost, costs => new StrongBox<double>(MedianPrice(costs))).Value;

    /// <summary>One outcome as a plain LP, with the incoming state moved to the rows' bounds.</summary>
    public LinearProgram Realize(int outcome, ReadOnlySpan<double> incoming)
    {
        var lp = new LinearProgram();
        Append(lp, outcome, 1, incoming, null);
        return lp;
    }

    /// <summary>
    /// Adds one outcome's columns and rows to a larger LP, and returns its first column. The incoming state is in
    /// <paramref name="incomingColumns"/> of that LP or, if that is null, fixed at <paramref name="incoming"/>.
    /// </summary>
    public int Append(LinearProgram lp, int outcome, double weight, ReadOnlySpan<double> incoming, int[]? incomingColumns)
    {
        int first = lp.Columns;
        lp.Offset += weight * Offset[outcome];
        for (int j = 0; j < Columns; j++)
            lp.AddColumn(weight * Cost[j][outcome], Lower[j][outcome], Upper[j][outcome]);
        for (int i = 0, next = 0; i < Rows; i++)
        {
            int row = lp.AddRow(RowLower[i][outcome], RowUpper[i][outcome]);
            for (int k = RowStart[i]; k < RowStart[i + 1]; k++)
                lp.AddEntry(first + Column[k], Value[k][outcome]);
            for (; next < Couplings.Length && Couplings[next].Row == i; next++)
            {
                var (_, state, coefficient) = Couplings[next];
                if (incomingColumns is not null)
                {
                    lp.AddEntry(incomingColumns[state], coefficient[outcome]);
                    continue;
                }
                lp.RowLower[row] -= coefficient[outcome] * incoming[state];
                lp.RowUpper[row] -= coefficient[outcome] * incoming[state];
            }
        }
        return first;
    }

    private static double MedianPrice(Number[] costs)
    {
        // Prices below 1 are counted as they are, unless they are so small that the tolerances would hide them.
        const int MinPlainExponent = -16, MaxExponent = 16;
        double[] prices = [.. costs.Select(cost => Math.Abs(cost[0])).Where(cost => cost > 0).Order()];
        if (prices.Length == 0)
            return 1;
        int exponent = Math.ILogB(prices[prices.Length / 2]);
        return Math.ScaleB(1, Math.ILogB(prices[^1]) < MinPlainExponent ? exponent : Math.Clamp(exponent, 0, MaxExponent));
    }
}

/// <summary>Builds a <see cref="StageLp"/> row by row. Entries and couplings go to the latest row.</summary>
internal sealed class StageLpBuilder
{
    private readonly List<Number> rowLower = [], rowUpper = [], value = [];
    private readonly List<int> rowStart = [], column = [];
    private readonly List<Coupling> couplings = [];

    public List<Number> Cost { get; } = [];

    public List<Number> Lower { get; } = [];

    public List<Number> Upper { get; } = [];

    public Number Offset { get; set; }

    public void AddColumn(Number cost, Number lower, Number upper)
    {
        Cost.Add(cost);
        Lower.Add(lower);
        Upper.Add(upper);
    }

    public void AddRow(Number lower, Number upper)
    {
        rowLower.Add(lower);
        rowUpper.Add(upper);
        rowStart.Add(column.Count);
    }

    public void AddEntry(int index, Number coefficient)
    {
        if (coefficient.IsZero)
            return;
        column.Add(index);
        value.Add(coefficient);
    }

    public void AddCoupling(int state, Number coefficient)
    {
        if (!coefficient.IsZero)
            couplings.Add(new Coupling(rowLower.Count - 1, state, coefficient));
    }

    public StageLp Build(int[] stateColumns, int outcomes) => new(
        [.. Cost], [.. Lower], [.. Upper], [.. rowLower], [.. rowUpper], [.. rowStart, column.Count], [.. column], [.. value],
        [.. couplings], Offset, stateColumns, outcomes);
}
