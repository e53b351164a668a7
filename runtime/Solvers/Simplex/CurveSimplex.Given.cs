using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Simplex;

// The states that data alone decides. They are no variables here: their terms are part of each cut's constant.
internal abstract unsafe partial class CurveSimplex
{
    /// <summary>Every state's value, with zero for the decided ones.</summary>
    private double[] given = [];

    /// <summary>The selected cuts' values at <see cref="given"/>.</summary>
    private double[] givenHeights = [];

    /// <summary>The objective's derivative by each state, if it is a given one.</summary>
    private double[] givenPrices = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveGiven()
    {
        foreach (var (state, row) in lp.Given)
            given[state] = shift[columns + row] * lp.Unit[columns + row];
        future.Heights(given, ref givenHeights);
        for (int slot = 0, v = columns + rows; slot < height - rows; slot++, v++)
        {
            if (cutOf[slot] < 0)
                continue;
            shift[v] = future[cutOf[slot]].At(given) * cutScale[slot];
            Reseat(v);
        }
    }

    /// <summary>A given state's row has the price that the binding cuts put on that state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PriceGiven()
    {
        Array.Clear(givenPrices);
        for (int slot = 0; slot < height - rows; slot++)
        {
            double weight = priceOf[columns + rows + slot] * cutScale[slot];
            double[] slopes = cutOf[slot] >= 0 && weight != 0 ? future[cutOf[slot]].Slopes : [];
            for (int k = 0; k < slopes.Length; k++)
                givenPrices[k] += weight * slopes[k];
        }
        foreach (var (state, row) in lp.Given)
            priceOf[columns + row] = givenPrices[state] * lp.Unit[columns + row];
    }
}
