using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Solvers.Problems;

/// <summary>An incoming state's coefficient in a row.</summary>
internal readonly record struct Coupling(int Row, int State, Number Coefficient);

/// <summary>
/// Minimise cost · x + offset, subject to rowLower ≤ A x + B · incoming ≤ rowUpper and lower ≤ x ≤ upper.
/// Any number may depend on the outcome. A is stored by rows.
/// </summary>
/// <param name="Couplings">The entries of B, in the order of their rows.</param>
/// <param name="StateColumns">The column that holds each outgoing state.</param>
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
    int Outcomes
)
{
    /// <summary>Stands among the columns of an incoming state for a part of it that is fixed.</summary>
    public const int NoColumn = -1;

    /// <summary>Prices below 1 are counted as they are, unless all are below 2 to this power, where tolerances would hide them.</summary>
    private const int MinPlainExponent = -16;

    private const int MaxPriceExponent = 16;

    /// <summary>
    /// A cache that is keyed by the array of costs. A field would go with a copy of the record, which may have other costs.
    /// </summary>
    private static readonly ConditionalWeakTable<Number[], StrongBox<double>> TypicalPrices = [];

    public LazyRows? Lazy { get; init; }

    /// <summary>The <see cref="TypicalPrice"/> of an LP that has no costs but its future cost.</summary>
    public double? StatedPrice { get; init; }

    public int Columns => Cost.Length;

    public int Rows => RowLower.Length;

    /// <summary>
    /// A power of two near the median price. HiGHS's tolerances are absolute, so columns of money are counted in this unit.
    /// </summary>
    public double TypicalPrice => StatedPrice ?? TypicalPrices.GetValue(Cost, costs => new StrongBox<double>(MedianPrice(costs))).Value;

    /// <summary>Whether a column's cost or bounds depend on the outcome.</summary>
    public bool IsRandomColumn(int column) => Cost[column].IsRandom || Lower[column].IsRandom || Upper[column].IsRandom;

    public bool HasRandomBound(int row) => RowLower[row].IsRandom || RowUpper[row].IsRandom;

    /// <summary>The rows whose bounds depend on the outcome or on the incoming state.</summary>
    public int[] FindMovingRows()
    {
        HashSet<int> coupled = [.. Couplings.Select(coupling => coupling.Row)];
        return [.. Enumerable.Range(0, Rows).Where(row => coupled.Contains(row) || HasRandomBound(row))];
    }

    /// <summary>One outcome as a plain LP, with the incoming state moved to the rows' bounds.</summary>
    public LinearProgram Realize(int outcome, ReadOnlySpan<double> incoming)
    {
        var lp = new LinearProgram();
        Append(lp, outcome, weight: 1, incoming, incomingColumns: null);
        return lp;
    }

    /// <summary>
    /// Adds one outcome's columns and rows to a larger LP, and returns its first column. The incoming state is in
    /// <paramref name="incomingColumns"/> of that LP or, where there is no column, fixed at <paramref name="incoming"/>.
    /// </summary>
    public int Append(LinearProgram lp, int outcome, double weight, ReadOnlySpan<double> incoming, int[]? incomingColumns)
    {
        int first = lp.Columns;
        lp.Offset += weight * Offset[outcome];
        for (int j = 0; j < Columns; j++)
            lp.AddColumn(weight * Cost[j][outcome], Lower[j][outcome], Upper[j][outcome]);

        int nextCoupling = 0;
        for (int i = 0; i < Rows; i++)
        {
            int row = lp.AddRow(RowLower[i][outcome], RowUpper[i][outcome]);
            for (int k = RowStart[i]; k < RowStart[i + 1]; k++)
                lp.AddEntry(first + Column[k], Value[k][outcome]);
            for (; nextCoupling < Couplings.Length && Couplings[nextCoupling].Row == i; nextCoupling++)
            {
                var (_, state, coefficient) = Couplings[nextCoupling];
                if (incomingColumns is not null && incomingColumns[state] != NoColumn)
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
        double[] prices = [.. costs.Select(cost => Math.Abs(cost[0])).Where(cost => cost > 0).Order()];
        if (prices.Length == 0)
            return 1;
        int exponent = Math.ILogB(prices[prices.Length / 2]);
        bool areAllTiny = Math.ILogB(prices[^1]) < MinPlainExponent;
        return Math.ScaleB(1, areAllTiny ? exponent : Math.Clamp(exponent, 0, MaxPriceExponent));
    }
}
