using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// Orders a node's openings so that each resembles the one before, whose basis it starts from. The order is a short travelling
/// salesman's path through their right-hand sides.
/// </summary>
internal static class OpeningOrder
{
    /// <summary>Beyond this many comparisons of numbers, a short path costs more than it saves, and openings go from wet to dry.</summary>
    private const double MaxComparisons = 3e6;

    private const int TwoOptSweeps = 4;

    public static Branch[] Sort(StageLp lp, Branch[] openings)
    {
        if (openings.Length < 3)
            return openings;

        Number[] sides = RandomRightHandSides(lp);
        double[][] points = Array.ConvertAll(openings, opening => Array.ConvertAll(sides, side => side[opening.Draw]));
        int[] order = [.. Enumerable.Range(0, openings.Length).OrderBy(i => Dryness(points[i]))];

        double comparisons = (double)openings.Length * openings.Length * sides.Length;
        if (sides.Length > 1 && comparisons <= MaxComparisons)
            ShortenByTwoOpt(order, Distances(points));
        return Array.ConvertAll(order, i => openings[i]);
    }

    private static Number[] RandomRightHandSides(StageLp lp)
    {
        IEnumerable<Number> sides = lp.RowLower.Zip(lp.RowUpper, (lower, upper) => lower.IsRandom ? lower : upper);
        return [.. sides.Where(side => side.IsRandom)];
    }

    /// <summary>Minus the sum of the right-hand sides, most of which are inflows.</summary>
    private static double Dryness(double[] point)
    {
        double dryness = 0;
        foreach (double side in point)
            dryness -= side;
        return dryness;
    }

    /// <summary>The matrix of Manhattan distances, by rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[] Distances(double[][] points)
    {
        int n = points.Length;
        var distance = new float[n * n];
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < i; j++)
            {
                double sum = 0;
                for (int k = 0; k < points[i].Length; k++)
                    sum += Math.Abs(points[i][k] - points[j][k]);
                distance[i * n + j] = (float)sum;
                distance[j * n + i] = (float)sum;
            }
        }
        return distance;
    }

    /// <summary>Reverses each stretch of the path, from place i to place j, whose reversal makes the path shorter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ShortenByTwoOpt(int[] order, float[] distance)
    {
        int n = order.Length;
        for (int sweep = 0; sweep < TwoOptSweeps; sweep++)
        {
            for (int i = 1; i < n - 1; i++)
            {
                for (int j = i + 1; j < n; j++)
                {
                    float change = distance[order[i - 1] * n + order[j]] - distance[order[i - 1] * n + order[i]];
                    if (j + 1 < n)
                        change += distance[order[i] * n + order[j + 1]] - distance[order[j] * n + order[j + 1]];
                    if (change < 0)
                        Array.Reverse(order, i, j - i + 1);
                }
            }
        }
    }
}
