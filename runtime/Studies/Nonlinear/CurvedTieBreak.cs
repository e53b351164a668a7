using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Ties;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>
/// Among nonlinear optima of equal cost, chooses the one that wastes least. The columns of a nonlinear row with a nonzero dual stay as
/// they are, since they affect the cost. The rest move on the optimal face of the linearised program, but follow the true functions.
/// </summary>
internal static class CurvedTieBreak
{
    private const int MaxIterations = 100;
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
        return TieBreak.Choose(face, waste, () => MinimiseWaste(program, face, waste, cancel));
    }

    /// <summary>
    /// The LP with the Jacobian as its matrix. Only the nonlinear rows differ from the program's. They are equations, so their right
    /// sides do not matter to a face.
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

    /// <summary>Null if the solver fails.</summary>
    private static double[]? MinimiseWaste(NonlinearProgram program, OptimalFace face, Waste waste, CancellationToken cancel)
    {
        NonlinearTerm[] moving = Array.FindAll(program.Terms, term => term.Columns.Any(face.CanMove));
        HashSet<int> curvedRows = [.. moving.Select(term => term.Row)];
        var moves = new FaceLp(face, program.Lp, curvedRows.Contains);
        waste.SetObjective(moves);
        if (moving.Length == 0)
        {
            LpSolution linear = Highs.Solve(moves.Lp, cancel);
            return linear.Status == LpStatus.Optimal ? moves.PointAt(linear.Values) : null;
        }

        using var solver = new SuccessiveLp(ProgramOfMoves(program, moving, face, moves), cancel);
        var limits = new SolverLimits(MaxIterations, double.PositiveInfinity, Tolerance, cancel);
        NonlinearSolution found = solver.Solve(new Start(new double[moves.Lp.Columns]), limits);
        return found.Status is RunStatus.LocalOptimum or RunStatus.IterationLimit ? moves.PointAt(found.Values) : null;
    }

    /// <summary>Adds nonlinear terms to an LP whose columns are moves away from the optimum.</summary>
    private static NonlinearProgram ProgramOfMoves(NonlinearProgram program, NonlinearTerm[] moving, OptimalFace face, FaceLp moves)
    {
        Affine InMoves(Affine argument)
        {
            var movable = argument.Terms.Where(term => face.CanMove(term.Column));
            return new Affine([.. movable.Select(term => (moves.PlaceOf(term.Column), term.Coefficient))], argument.At(face.Values));
        }

        List<NonlinearTerm> terms = [];
        var gradient = new double[NonlinearTerm.MaxArguments];
        foreach (NonlinearTerm term in moving)
        {
            int row = moves.KeptRows[term.Row];
            terms.Add(term with { Row = row, Arguments = Array.ConvertAll(term.Arguments, InMoves) });

            // The row limits a change, whereas the term gives its whole value.
            double valueAtOptimum = term.Factor * term.At(face.Values, gradient);
            moves.Lp.RowLower[row] += valueAtOptimum;
            moves.Lp.RowUpper[row] += valueAtOptimum;
        }

        var onFace = new NonlinearProgram(moves.Lp, [.. terms]);
        double[] spans = program.Spans(face.Values);
        foreach (int j in moving.SelectMany(term => term.Columns).Where(face.CanMove))
            onFace.OwnSpans[moves.PlaceOf(j)] = spans[j];
        return onFace;
    }
}
