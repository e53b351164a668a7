using HydroDsl.Runtime.Modeling.Flows;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Ties;

/// <summary>
/// Chooses the least wasteful of an LP's optima, by minimising a second objective over the optimal face (lexicographic optimisation).
/// The cost and the duals stay as they are.
/// </summary>
internal static class TieBreak
{
    /// <summary>A point must have this share less waste to replace one that has no loop.</summary>
    private const double MinGain = 1e-9;

    private const int MaxRounds = 4;

    /// <summary>Returns the values themselves if no optimum is better.</summary>
    /// <param name="appendViolated">Appends to the LP the rows that it lacks and that some values violate.</param>
    public static double[] Choose(
        LinearProgram lp,
        LpSolution optimum,
        Waste waste,
        Action<double[]>? appendViolated,
        CancellationToken cancel
    )
    {
        if (!waste.IsPresent(optimum.Values))
            return optimum.Values;
        return Choose(new OptimalFace(lp, optimum.Values, optimum.Duals), waste, appendViolated, cancel);
    }

    public static double[] Choose(OptimalFace face, Waste waste, Action<double[]>? appendViolated, CancellationToken cancel)
    {
        LpSolution Solve(LinearProgram moves, Action<double[]> append) => Highs.Solve(moves, append, null, cancel);
        return Choose(face, waste, () => Minimise(face, waste, appendViolated, Solve));
    }

    /// <param name="minimise">Finds the point of the face with the least waste as it is weighed now; null if it fails.</param>
    public static double[] Choose(OptimalFace face, Waste waste, Func<double[]?> minimise)
    {
        face.Propagate();
        if (!waste.IsPresent(face.Values, face.CanMove))
            return face.Values;

        // A lossy loop uses up power, and so can avoid spill. Wherever it does, its arcs are made heavy for the next round.
        double[] best = face.Values;
        for (int round = 0; round < MaxRounds; round++)
        {
            double[]? point = minimise();
            if (point is null || !face.IsAsCheap(point))
                break;
            best = point;
            bool hasNewLoops = waste.DiscourageLoops(point);
            if (!hasNewLoops)
                break;

            // If the loops only move elsewhere, the idle arcs are made heavy too, and then all arcs.
            if (round == 1)
                waste.DiscourageUpTo(FlowLoops.Negligible, point);
            else if (round > 1)
                waste.DiscourageUpTo(double.PositiveInfinity, point);
        }
        bool isBetter = waste.At(best) < (1 - MinGain) * waste.At(face.Values) || waste.HasLoops(face.Values);
        return isBetter ? best : face.Values;
    }

    /// <param name="solve">Solves an LP, and again while its second argument appends rows to it.</param>
    public static double[]? Minimise(
        OptimalFace face,
        Waste waste,
        Action<double[]>? appendViolated,
        Func<LinearProgram, Action<double[]>, LpSolution> solve
    )
    {
        var moves = new FaceLp(face, face.Lp);
        waste.SetObjective(moves);
        void AppendViolatedRows(double[] values)
        {
            appendViolated?.Invoke(moves.PointAt(values));
            moves.TakeNewRows();
        }

        LpSolution least = solve(moves.Lp, AppendViolatedRows);
        return least.Status == LpStatus.Optimal ? moves.PointAt(least.Values) : null;
    }
}
