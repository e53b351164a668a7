using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Ties;

/// <summary>
/// All the optima of an LP, found from one of them and its duals by complementary slackness: a column with a reduced cost stays where it
/// is, and a row with a dual keeps its activity. Every point that is left has the same cost, and the same duals price it.
/// </summary>
internal sealed class OptimalFace
{
    /// <summary>A reduced cost below this share of its terms is rounding.</summary>
    private const double RelativeNoise = 1e-9;

    // So is any dual or reduced cost below these shares of the largest sum of dual terms and of the smallest cost.
    private const double NoiseOfLargest = 1e-13;
    private const double NoiseOfSmallest = 1e-7;

    private const int MaxPropagationPasses = 8;

    private readonly LinearProgram lp;

    /// <summary>By column, whether it must stay where it is.</summary>
    private readonly bool[] isPinned;

    /// <summary>By row, whether it has a dual.</summary>
    private readonly bool[] isPriced;

    public OptimalFace(LinearProgram lp, double[] values, double[] duals)
    {
        this.lp = lp;
        Values = values;

        // A dual term is an entry of the matrix times its row's dual.
        double[] reducedCosts = [.. lp.Cost];
        var columnTermSums = new double[lp.Columns];
        var rowMaxTerms = new double[lp.Rows];
        for (int i = 0; i < lp.Rows; i++)
        {
            if (duals[i] == 0)
                continue;
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
            {
                double term = lp.Value[k] * duals[i];
                reducedCosts[lp.Column[k]] -= term;
                columnTermSums[lp.Column[k]] += Math.Abs(term);
                rowMaxTerms[i] = Math.Max(rowMaxTerms[i], Math.Abs(term));
            }
        }

        double noise = Math.Max(NoiseOfLargest * columnTermSums.DefaultIfEmpty().Max(), NoiseOfSmallest * SmallestCost(lp));
        isPriced = Array.ConvertAll(rowMaxTerms, term => term > noise);
        isPinned = new bool[lp.Columns];
        for (int j = 0; j < lp.Columns; j++)
        {
            bool hasReducedCost = Math.Abs(reducedCosts[j]) > noise + RelativeNoise * columnTermSums[j];
            isPinned[j] = hasReducedCost || lp.Lower[j] == lp.Upper[j];
        }
    }

    /// <summary>The optimum that it was found from.</summary>
    public double[] Values { get; }

    public LinearProgram Lp => lp;

    public bool CanMove(int column) => !isPinned[column];

    public bool IsPriced(int row) => row < isPriced.Length && isPriced[row];

    /// <summary>Whether a row keeps its activity.</summary>
    public bool IsTight(int row) => IsPriced(row) || lp.RowLower[row] == lp.RowUpper[row];

    public void Pin(int column) => isPinned[column] = true;

    public void Tighten(int row) => isPriced[row] = true;

    /// <summary>Pins each column that a tight row leaves no way to move. That often shows, without an LP, that there is no tie.</summary>
    public void Propagate()
    {
        // Forwards and backwards in turn, since the rows follow time and a pin may pass either way along it.
        bool hasChanged = true;
        for (int pass = 0; pass < MaxPropagationPasses && hasChanged; pass++)
        {
            hasChanged = false;
            for (int n = 0; n < lp.Rows; n++)
            {
                int row = pass % 2 == 0 ? n : lp.Rows - 1 - n;
                if (IsTight(row))
                    hasChanged |= PinIfForced(row);
            }
        }
    }

    /// <summary>Whether another point costs no more, but for rounding.</summary>
    public bool IsAsCheap(double[] other)
    {
        double change = 0;
        double turnover = 0;
        for (int j = 0; j < Values.Length; j++)
        {
            change += lp.Cost[j] * (other[j] - Values[j]);
            turnover += Math.Abs(lp.Cost[j]) * Math.Max(Math.Abs(Values[j]), Math.Abs(other[j]));
        }
        return change <= RelativeNoise * turnover + NoiseOfSmallest * SmallestCost(lp);
    }

    private static double SmallestCost(LinearProgram lp)
    {
        double smallest = double.MaxValue;
        foreach (double cost in lp.Cost)
        {
            if (cost != 0)
                smallest = Math.Min(smallest, Math.Abs(cost));
        }
        return smallest == double.MaxValue ? 0 : smallest;
    }

    /// <summary>
    /// A tight row lets its columns move only if one can raise its activity and another can lower it. Returns whether any was pinned.
    /// </summary>
    private bool PinIfForced(int row)
    {
        int free = 0;
        bool canRise = false;
        bool canFall = false;
        for (int k = lp.RowStart[row]; k < lp.RowEnd(row); k++)
        {
            int j = lp.Column[k];
            if (isPinned[j])
                continue;
            bool hasRoomAbove = Values[j] < lp.Upper[j];
            bool hasRoomBelow = Values[j] > lp.Lower[j];
            canRise |= lp.Value[k] > 0 ? hasRoomAbove : hasRoomBelow;
            canFall |= lp.Value[k] > 0 ? hasRoomBelow : hasRoomAbove;
            free++;
        }
        bool canTrade = free > 1 && canRise && canFall;
        if (free == 0 || canTrade)
            return false;
        for (int k = lp.RowStart[row]; k < lp.RowEnd(row); k++)
            isPinned[lp.Column[k]] = true;
        return true;
    }
}
