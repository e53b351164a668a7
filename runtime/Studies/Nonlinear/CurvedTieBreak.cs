using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Ties;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>
/// Breaks the ties of a nonlinear optimum. Whatever a priced curve depends on stays, since it has an effect on the cost. The rest moves
/// on the face of the tangents' LP, with the curves themselves in the place of their tangents.
/// </summary>
internal static class CurvedTieBreak
{
    private const int MostIterations = 100;
    private const double Tolerance = 1e-9;

    public static double[] Choose(NonlinearProgram program, NonlinearSolution solution, Waste waste, CancellationToken cancel)
    {
        if (solution.VertexDuals is not { } duals || !waste.IsPresent(solution.Values, _ => true))
            return solution.Values;
        var jacobian = new Jacobian(program);
        jacobian.Evaluate(solution.Values);
        LinearProgram tangents = Tangents(program.Lp, jacobian);
        var face = new OptimalFace(tangents, solution.Values, duals);
        foreach (int row in jacobian.NonlinearRows.Where(face.IsPriced))
        {
            for (int k = tangents.RowStart[row]; k < tangents.RowEnd(row); k++)
                face.Pin(tangents.Column[k]);
        }
        return TieBreak.Choose(face, waste, () => Minimise(program, face, waste, cancel));
    }

    /// <summary>
    /// Only the curves' rows differ from the program's. They are equations, so their right sides do not matter to a face.
    /// </summary>
    private static LinearProgram Tangents(LinearProgram lp, Jacobian jacobian)
    {
        var tangents = new LinearProgram();
        for (int j = 0; j < lp.Columns; j++)
            tangents.AddColumn(lp.Cost[j], lp.Lower[j], lp.Upper[j]);
        for (int i = 0; i < lp.Rows; i++)
        {
            tangents.AddRow(lp.RowLower[i], lp.RowUpper[i]);
            for (int k = jacobian.RowStart[i]; k < jacobian.RowStart[i + 1]; k++)
                tangents.AddEntry(jacobian.Column[k], jacobian.Value[k]);
        }
        return tangents;
    }

    private static double[]? Minimise(NonlinearProgram program, OptimalFace face, Waste waste, CancellationToken cancel)
    {
        NonlinearTerm[] moving = Array.FindAll(program.Terms, term => term.Columns.Any(face.CanMove));
        HashSet<int> curvedRows = [.. moving.Select(term => term.Row)];
        var moves = new FaceLp(face, program.Lp, curvedRows.Contains);
        waste.Price(moves);
        if (moving.Length == 0)
            return Highs.Solve(moves.Lp, cancel) is { Status: LpStatus.Optimal } least ? moves.PointAt(least.Values) : null;

        var gradient = new double[NonlinearTerm.MaxArguments];
        Affine InMoves(Affine argument) => new(
            [.. argument.Terms.Where(term => face.CanMove(term.Column)).Select(term => (moves.PlaceOf(term.Column), term.Coefficient))],
            argument.At(face.Values));
        NonlinearTerm[] terms = Array.ConvertAll(
            moving, term => term with { Row = moves.KeptRows[term.Row], Arguments = Array.ConvertAll(term.Arguments, InMoves) });
        foreach (var (term, original) in terms.Zip(moving))
        {
            double value = original.Factor * original.At(face.Values, gradient);
            moves.Lp.RowLower[term.Row] += value;
            moves.Lp.RowUpper[term.Row] += value;
        }

        var onFace = new NonlinearProgram(moves.Lp, terms);
        double[] spans = program.Spans(face.Values);
        foreach (int j in moving.SelectMany(term => term.Columns).Where(face.CanMove))
            onFace.OwnSpans[moves.PlaceOf(j)] = spans[j];
        using var solver = new SuccessiveLp(onFace, cancel);
        var limits = new SolverLimits(MostIterations, double.PositiveInfinity, Tolerance, cancel);
        NonlinearSolution found = solver.Solve(new Start(new double[moves.Lp.Columns]), limits);
        return found.Status is RunStatus.LocalOptimum or RunStatus.IterationLimit ? moves.PointAt(found.Values) : null;
    }
}
