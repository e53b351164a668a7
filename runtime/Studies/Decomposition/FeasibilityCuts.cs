using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Decomposition;

/// <summary>
/// Finds cuts that exclude incoming states from which a stage is infeasible. Each is a tangent of the distance, in the maximum
/// norm, to the nearest feasible state, and so tends to be one face of the feasible set: one river's need, not the sum of several.
/// After each, the state is moved onto that face and tried again, so one infeasible visit finds many faces.
/// </summary>
internal static class FeasibilityCuts
{
    /// <summary>
    /// Returns the cuts, each with the draw that calls for it. If some draw is infeasible from every state, it alone is returned,
    /// without a cut.
    /// </summary>
    /// <param name="draws">The draws to try, those known to be infeasible from <paramref name="state"/> first.</param>
    /// <param name="isInfeasible">Whether there are such draws, so that a cut must be found however small the distance.</param>
    /// <param name="before">The stage that decides the state. Its lowest state is tried too, to find the faces that lie further out.</param>
    public static List<(int Draw, Cut? Cut)> Separate(Subproblem problem, IReadOnlyList<int> draws, double[] state, bool isInfeasible, StageLp before, CancellationToken cancel)
    {
        var future = new FutureCost(problem.Lp.StateColumns.Length, 1, 0);
        foreach (Cut known in problem.Future.FeasibilityCuts)
            future.Keep(known);
        using var solver = new HighsStageSolver(cancel);
        solver.Load(Distance(problem.Lp, state.Length), future, null, draws[0]);

        List<(int Draw, Cut? Cut)> found = [];
        double[] lowest = [.. before.StateColumns.Select((j, k) => double.IsFinite(before.Lower[j].Lowest) ? before.Lower[j].Lowest : state[k])];
        foreach (double[] point in (double[][])[[.. state], lowest])
        {
            foreach (int draw in draws)
            {
                for (int round = 0; round <= state.Length; round++)
                {
                    LpStatus status = solver.Solve(point, draw);
                    if (status != LpStatus.Optimal)
                        return status == LpStatus.Infeasible ? [(draw, null)] : throw SolverFailedException.NoVerdict();
                    var slopes = new double[state.Length];
                    solver.AddSlopes(slopes, 1);
                    double norm = slopes.Sum(slope => slope * slope), distance = solver.Objective;
                    if (norm == 0 || distance <= (isInfeasible && found.Count == 0 ? 0 : 1e-6))
                        break;
                    Add(found, draw, Cut.Through(distance, slopes, point) with { IsFeasibility = true });
                    for (int k = 0; k < point.Length; k++)
                        point[k] -= distance * slopes[k] / norm;
                }
            }
        }
        return found.Count > 0 || !isInfeasible ? found : throw SolverFailedException.NoVerdict();
    }

    /// <summary>Keeps only the deeper of two parallel cuts.</summary>
    private static void Add(List<(int Draw, Cut? Cut)> found, int draw, Cut cut)
    {
        int twin = found.FindIndex(other => other.Cut!.IsParallelTo(cut));
        if (twin < 0)
            found.Add((draw, cut));
        else if (cut.Constant > found[twin].Cut!.Constant)
            found[twin] = (draw, cut);
    }

    /// <summary>The stage with no costs, and with a shift of each incoming state. The largest shift is the objective.</summary>
    private static StageLp Distance(StageLp lp, int incoming)
    {
        var distance = new StageLpBuilder();
        for (int j = 0; j < lp.Columns; j++)
            distance.AddColumn(0, lp.Lower[j], lp.Upper[j]);
        for (int k = 0; k < incoming; k++)
            distance.AddColumn(0, double.NegativeInfinity, double.PositiveInfinity);
        distance.AddColumn(1, 0, double.PositiveInfinity);

        for (int i = 0, next = 0; i < lp.Rows; i++)
        {
            distance.AddRow(lp.RowLower[i], lp.RowUpper[i]);
            for (int k = lp.RowStart[i]; k < lp.RowStart[i + 1]; k++)
                distance.AddEntry(lp.Column[k], lp.Value[k]);
            for (; next < lp.Couplings.Length && lp.Couplings[next].Row == i; next++)
            {
                distance.AddEntry(lp.Columns + lp.Couplings[next].State, lp.Couplings[next].Coefficient);
                distance.AddCoupling(lp.Couplings[next].State, lp.Couplings[next].Coefficient);
            }
        }
        for (int k = 0; k < 2 * incoming; k++)
        {
            distance.AddRow(0, double.PositiveInfinity);
            distance.AddEntry(lp.Columns + k / 2, k % 2 == 0 ? 1 : -1);
            distance.AddEntry(lp.Columns + incoming, 1);
        }
        return distance.Build(lp.StateColumns, lp.Outcomes) with { Lazy = lp.Lazy };
    }
}
