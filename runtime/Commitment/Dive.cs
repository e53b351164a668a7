using System.Globalization;
using HydroDsl.Runtime.Lp;

namespace HydroDsl.Runtime.Commitment;

/// <summary>Finds a first schedule by rounding the relaxation a few decisions at a time, and solving again after each.</summary>
internal static class Dive
{
    private const double Whole = 1e-6;

    /// <summary>How many roundings may fail both ways before it gives up.</summary>
    private const int MostRetreats = 20;

    /// <summary>Null if it finds none.</summary>
    /// <param name="decisive">Which of the whole columns to round; the others follow from them.</param>
    public static LpSolution? Run(Relaxation relaxation, LpSolution solution, int[] whole, bool[] decisive, double[] lower, double[] upper, Func<bool> mustStop)
    {
        Stack<(double[] Lower, double[] Upper, int Rounded)> earlier = [];
        double share = double.Parse(Environment.GetEnvironmentVariable("XSH") ?? "0.1", CultureInfo.InvariantCulture);
        for (int retreats = 0; retreats <= MostRetreats && !mustStop();)
        {
            if (solution.Status != LpStatus.Optimal)
            {
                // The latest rounding is undone, and its first decision goes the other way.
                if (!earlier.TryPop(out var last))
                    return null;
                (lower, upper, retreats) = (last.Lower, last.Upper, retreats + 1);
                upper[last.Rounded] = 0;
                solution = relaxation.Solve(lower, upper);
                continue;
            }
            double[] values = solution.Values;
            int[] open = [.. Enumerable.Range(0, whole.Length).Where(k => values[whole[k]] is > Whole and < 1 - Whole).OrderByDescending(k => decisive[k]).ThenByDescending(k => values[whole[k]])];
            if (open.Length == 0)
                return solution;

            // Running more is seldom infeasible, so decisions are rounded up, the surest first.
            double[] before = [.. lower];
            double surest = values[whole[open[0]]];
            for (int count = Math.Max(1, open.Take((int)(share * open.Count(k => decisive[k]))).Count(k => values[whole[k]] > 0.5 && values[whole[k]] > surest - 0.2)); ; count = (count + 3) / 4)
            {
                lower = [.. before];
                Array.ForEach(open[..count], k => lower[k] = 1);
                if ((solution = relaxation.Solve(lower, upper)).Status == LpStatus.Optimal || count == 1)
                    break;
            }
            earlier.Push((before, [.. upper], open[0]));
        }
        return null;
    }
}
