using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Decomposition;

/// <summary>A feasibility cut, and the draw that calls for it.</summary>
/// <param name="Cut">Null if the draw is infeasible from every state.</param>
internal readonly record struct DrawCut(int Draw, Cut? Cut);

/// <summary>
/// Benders feasibility cuts, which exclude incoming states from which a stage is infeasible. Each is a tangent of the distance, in the
/// maximum norm, to the nearest feasible state, and so tends to be one facet of the feasible set: one river's need, not the sum of
/// several. After each, the state is projected onto that facet and tried again, so one infeasible visit finds many facets.
/// </summary>
internal static class FeasibilityCuts
{
    /// <summary>A state this near to the feasible set needs no cut.</summary>
    private const double DistanceTolerance = 1e-6;

    /// <summary>If some draw is infeasible from every state, it alone is returned, without a cut.</summary>
    /// <param name="draws">The draws to try, those known to be infeasible from <paramref name="state"/> first.</param>
    /// <param name="isInfeasible">Whether there are such draws, so that a cut must be found however small the distance.</param>
    /// <param name="previous">The stage that decides the state. Its lowest state is tried too, for the facets that lie further out.</param>
    public static List<DrawCut> Separate(
        Subproblem problem,
        IReadOnlyList<int> draws,
        double[] state,
        bool isInfeasible,
        StageLp previous,
        CancellationToken cancel
    )
    {
        using var solver = new HighsStageSolver(cancel);
        solver.Load(DistanceLp(problem.Lp, state.Length), OnlyFeasibilityCuts(problem), null, draws[0]);

        List<DrawCut> found = [];
        double[][] points =
        [
            [.. state],
            LowestState(previous, state),
        ];
        foreach (double[] point in points)
        {
            foreach (int draw in draws)
            {
                bool hasFeasibleStates = CutAndProject(solver, point, draw, isInfeasible, found);
                if (!hasFeasibleStates)
                    return [new DrawCut(draw, null)];
            }
        }
        if (isInfeasible && found.Count == 0)
            throw SolverFailedException.NoVerdict();
        return found;
    }

    /// <summary>Moves a point towards a draw's feasible states, and adds a cut for each move. Returns false if the draw has none.</summary>
    private static bool CutAndProject(HighsStageSolver solver, double[] point, int draw, bool needsCut, List<DrawCut> found)
    {
        for (int round = 0; round <= point.Length; round++)
        {
            LpStatus status = solver.Solve(point, draw);
            if (status == LpStatus.Infeasible)
                return false;
            if (status != LpStatus.Optimal)
                throw SolverFailedException.NoVerdict();

            var slopes = new double[point.Length];
            solver.AddSlopes(slopes, 1);
            double squaredNorm = slopes.Sum(slope => slope * slope);
            double distance = solver.Objective;
            double tolerance = needsCut && found.Count == 0 ? 0 : DistanceTolerance;
            if (squaredNorm == 0 || distance <= tolerance)
                break;

            Cut cut = Cut.Through(distance, slopes, point) with { IsFeasibility = true };
            AddUnlessWeaker(found, draw, cut);
            for (int k = 0; k < point.Length; k++)
                point[k] -= distance * slopes[k] / squaredNorm;
        }
        return true;
    }

    /// <summary>Keeps only the deeper of two parallel cuts.</summary>
    private static void AddUnlessWeaker(List<DrawCut> found, int draw, Cut cut)
    {
        int parallel = found.FindIndex(other => other.Cut!.IsParallelTo(cut));
        if (parallel < 0)
            found.Add(new DrawCut(draw, cut));
        else if (cut.Constant > found[parallel].Cut!.Constant)
            found[parallel] = new DrawCut(draw, cut);
    }

    private static FutureCost OnlyFeasibilityCuts(Subproblem problem)
    {
        var future = new FutureCost(problem.Lp.StateColumns.Length, 1, 0);
        foreach (Cut known in problem.Future.FeasibilityCuts)
            future.Keep(known);
        return future;
    }

    /// <summary>Each state variable at its lower bound, or as it is if it has none.</summary>
    private static double[] LowestState(StageLp previous, double[] state)
    {
        double[] lowerBounds = Array.ConvertAll(previous.StateColumns, j => previous.Lower[j].Lowest);
        return [.. lowerBounds.Select((lower, k) => double.IsFinite(lower) ? lower : state[k])];
    }

    /// <summary>The stage with no costs, and with a free shift of each incoming state. The largest shift is the objective.</summary>
    private static StageLp DistanceLp(StageLp lp, int incomingStates)
    {
        var builder = new StageLpBuilder();
        for (int j = 0; j < lp.Columns; j++)
            builder.AddColumn(0, lp.Lower[j], lp.Upper[j]);
        int firstShift = lp.Columns;
        for (int k = 0; k < incomingStates; k++)
            builder.AddColumn(0, double.NegativeInfinity, double.PositiveInfinity);
        int distance = firstShift + incomingStates;
        builder.AddColumn(1, 0, double.PositiveInfinity);

        // Wherever an incoming state stands in a row, its shift does too. The couplings are sorted by row.
        int next = 0;
        for (int i = 0; i < lp.Rows; i++)
        {
            builder.AddRow(lp.RowLower[i], lp.RowUpper[i]);
            for (int k = lp.RowStart[i]; k < lp.RowStart[i + 1]; k++)
                builder.AddEntry(lp.Column[k], lp.Value[k]);
            for (; next < lp.Couplings.Length && lp.Couplings[next].Row == i; next++)
            {
                Coupling coupling = lp.Couplings[next];
                builder.AddEntry(firstShift + coupling.State, coupling.Coefficient);
                builder.AddCoupling(coupling.State, coupling.Coefficient);
            }
        }

        // distance ≥ |shift|
        for (int k = 0; k < incomingStates; k++)
        {
            foreach (int sign in (ReadOnlySpan<int>)[1, -1])
            {
                builder.AddRow(0, double.PositiveInfinity);
                builder.AddEntry(firstShift + k, sign);
                builder.AddEntry(distance, 1);
            }
        }
        return builder.Build(lp.StateColumns, lp.Outcomes) with { Lazy = lp.Lazy };
    }
}
