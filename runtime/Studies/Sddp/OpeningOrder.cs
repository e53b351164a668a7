using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>Orders a node's openings so that each resembles the one before, whose basis it starts from.</summary>
internal static class OpeningOrder
{
    /// <summary>Beyond this many comparisons of numbers, a tour costs more than it saves, and openings go from wet to dry.</summary>
    private const double MostWork = 3e6;

    public static Branch[] Sort(StageLp lp, Branch[] openings)
    {
        if (openings.Length < 3)
            return openings;
        Number[] sides = [.. Enumerable.Range(0, lp.Rows).Select(i => lp.RowLower[i].IsRandom ? lp.RowLower[i] : lp.RowUpper[i]).Where(side => side.IsRandom)];
        var points = new double[openings.Length][];
        var totals = new double[openings.Length];
        for (int i = 0; i < points.Length; i++)
        {
            points[i] = new double[sides.Length];
            for (int k = 0; k < sides.Length; k++)
                totals[i] -= points[i][k] = sides[k][openings[i].Draw];
        }
        int[] order = [.. Enumerable.Range(0, openings.Length).OrderBy(i => totals[i])];
        if (sides.Length > 1 && (double)openings.Length * openings.Length * sides.Length <= MostWork)
            Shorten(order, points);
        return Array.ConvertAll(order, i => openings[i]);
    }

    /// <summary>Reverses stretches of the path while that makes it shorter (2-opt), for a few sweeps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Shorten(int[] order, double[][] points)
    {
        int n = order.Length;
        var distance = new float[n * n];
        for (int a = 0; a < n; a++)
        {
            for (int b = 0; b < a; b++)
            {
                double sum = 0;
                for (int k = 0; k < points[a].Length; k++)
                    sum += Math.Abs(points[a][k] - points[b][k]);
                distance[a * n + b] = distance[b * n + a] = (float)sum;
            }
        }
        for (int sweep = 0; sweep < 4; sweep++)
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
