using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>An LP in which some rows have nonlinear terms besides their entries. The objective is linear.</summary>
internal sealed record NonlinearProgram(LinearProgram Lp, NonlinearTerm[] Terms)
{
    /// <summary>By column, what replaces its figure in <see cref="Spans"/>, if a tangent is no guide over its whole range.</summary>
    public Dictionary<int, double> OwnSpans { get; } = [];

    /// <summary>
    /// Whether its large LPs are faster by the interior-point method when they are far from the last basis.
    /// On a long chain of hours they are not.
    /// </summary>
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

    /// <summary>
    /// The scale of each column's trust region. For a column of a nonlinear term, it is the range or, if that is infinite, the largest
    /// size among the term's columns. For any other column it is zero.
    /// </summary>
    public double[] Spans(double[] x)
    {
        double Range(int j) => Lp.Upper[j] - Lp.Lower[j];
        double Size(int j) => double.IsFinite(Range(j)) ? Range(j) : Math.Abs(x[j]);

        var spans = new double[Lp.Columns];
        foreach (NonlinearTerm term in Terms)
        {
            int[] columns = [.. term.Columns];
            double largest = columns.Select(Size).DefaultIfEmpty().Max();
            foreach (int j in columns)
            {
                double span = double.IsFinite(Range(j)) ? Range(j) : Math.Max(1, largest);
                spans[j] = Math.Max(spans[j], span);
            }
        }
        foreach (var (column, span) in OwnSpans)
            spans[column] = span;
        return spans;
    }
}
