using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Sparse;

// The choice of the leaving variable: the largest weighted infeasibility, with partial pricing. A scan of every variable costs as much as a
// pivot, and working off a shortlist of the worst that it finds takes fewer pivots than scanning anew.
internal sealed unsafe partial class SparseSimplex
{
    /// <summary>A variable goes on the shortlist if its score is above this share of the worst.</summary>
    private const double ShortlistShare = 0.05;

    /// <summary>The shortlist is made again after this many pivots.</summary>
    private const int MaxShortlistUses = 100;

    /// <summary>
    /// By variable: the inverse of its reach. On hydro stages these fixed weights take fewer pivots than Devex or steepest edge.
    /// </summary>
    private readonly double* weight;

    private readonly int* shortlist;
    private int shortlistLength;
    private int shortlistUses;

    /// <summary>A variable whose score has fallen to this waits for the next full scan.</summary>
    private double shortlistThreshold;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LoadWeights()
    {
        for (int variable = 0; variable < Variables + Padding; variable++)
            weight[variable] = variable < columns + rows ? 1 / lp.Reach[variable] : 1;
    }

    /// <summary>Returns -1 if all basic variables are feasible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseLeavingVariable()
    {
        int worst = WorstOnShortlist();
        if (worst >= 0)
        {
            shortlistUses++;
            if (shortlistUses < MaxShortlistUses)
                return worst;
        }
        return RebuildShortlist();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int WorstOnShortlist()
    {
        int worst = -1;
        double maxScore = shortlistThreshold;
        for (int k = 0; k < shortlistLength; k++)
        {
            int variable = shortlist[k];
            double value = basicValue[variable];
            double score = double.MaxNative(basicLower[variable] - value, value - basicUpper[variable]) * weight[variable];
            if (score > maxScore)
            {
                worst = variable;
                maxScore = score;
            }
        }
        return worst;
    }

    /// <summary>Scans every variable, lists those that come near the worst so far, and returns the worst of all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int RebuildShortlist()
    {
        int worst = -1;
        double maxScore = 0;
        int length = 0;
        int variables = Variables;
        for (int first = 0; first < variables; first += Simd.Lanes)
        {
            Vector256<double> values = Vector256.Load(basicValue + first);
            Vector256<double> below = Vector256.Load(basicLower + first) - values;
            Vector256<double> above = values - Vector256.Load(basicUpper + first);
            Vector256<double> scores = Vector256.MaxNative(below, above) * Vector256.Load(weight + first);
            if (!Vector256.GreaterThanAny(scores, Vector256.Create(maxScore * ShortlistShare)))
                continue;
            for (int lane = 0; lane < Simd.Lanes; lane++)
            {
                double score = scores[lane];
                shortlist[length] = first + lane;
                length += score > maxScore * ShortlistShare ? 1 : 0;
                if (score > maxScore)
                {
                    worst = first + lane;
                    maxScore = score;
                }
            }
        }
        shortlistLength = length;
        shortlistThreshold = maxScore * ShortlistShare;
        shortlistUses = 0;
        return worst;
    }
}
