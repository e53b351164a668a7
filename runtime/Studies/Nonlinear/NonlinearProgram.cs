using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>An LP in which some rows have nonlinear terms besides their entries. The objective is linear.</summary>
internal sealed record NonlinearProgram(LinearProgram Lp, NonlinearTerm[] Terms)
{
    /// <summary>The spans of columns over whose whole range a tangent would be no guide.</summary>
    public Dictionary<int, double> OwnSpans { get; } = [];

    /// <summary>Whether its large LPs are faster by the interior-point method when they are far from the last basis. On a long chain of hours they are not.</summary>
    public bool SuitsInteriorPoint { get; init; }

    public double Objective(ReadOnlySpan<double> x)
    {
        double sum = Lp.Offset;
        for (int j = 0; j < Lp.Columns; j++)
            sum += Lp.Cost[j] * x[j];
        return sum;
    }

    /// <summary>The size against which a change in the objective is measured. Costs and revenues that cancel do not shrink it.</summary>
    public double Turnover(double[] x) => Math.Max(1, Lp.Cost.Select((cost, j) => Math.Abs(cost * x[j])).Sum());

    /// <summary>How far each column of a nonlinear term can move: its range or, without one, the size of those beside it. Zero for the others.</summary>
    public double[] Spans(double[] x)
    {
        double Own(int j) => Lp.Upper[j] - Lp.Lower[j] is var range && double.IsFinite(range) ? range : Math.Abs(x[j]);
        var spans = new double[Lp.Columns];
        foreach (NonlinearTerm term in Terms)
        {
            int[] columns = [.. term.Arguments.SelectMany(argument => argument.Terms).Select(t => t.Column)];
            double largest = columns.Select(Own).DefaultIfEmpty().Max();
            foreach (int j in columns)
                spans[j] = Math.Max(spans[j], double.IsFinite(Lp.Upper[j] - Lp.Lower[j]) ? Own(j) : Math.Max(1, largest));
        }
        foreach (var (column, span) in OwnSpans)
            spans[column] = span;
        return spans;
    }
}

/// <summary>Where a solver stopped, with each row's dual as in <see cref="LpSolution"/>.</summary>
/// <param name="Status"><see cref="RunStatus.LocalOptimum"/>, a limit that was reached, or a failure.</param>
internal sealed record NonlinearSolution(RunStatus Status, double[] Values, double[] Duals, int Iterations, int LpSolves)
{
    /// <summary>Why the solver claims no optimum, if it says.</summary>
    public string? Reason { get; init; }

    /// <summary>The duals of the LP of its tangents. Unlike an interior-point method's, those of slack rows are exactly zero.</summary>
    public double[]? VertexDuals { get; init; }
}

/// <param name="Tolerance">The gain, as a share of the objective, below which going on is not worth it.</param>
internal sealed record SolverLimits(int Iterations, double Seconds, double Tolerance, CancellationToken Cancel)
{
    /// <summary>Whether the answer need not be made feasible.</summary>
    public bool IsRough { get; init; }

    public Action<int>? OnIteration { get; init; }
}
