using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>A nonlinear term, and the column that the term's row sets equal to it.</summary>
internal readonly record struct CurveOutput(NonlinearTerm Term, int Column);

/// <summary>Turns an LP, in which linear rows stand in for curves, into a nonlinear program. Rows and columns keep their numbers.</summary>
internal static class Programs
{
    /// <summary>The program in which each curve's row sets its output equal to its term.</summary>
    public static NonlinearProgram Exact(LinearProgram lp, IReadOnlyList<CurveOutput> curves)
    {
        Dictionary<int, Affine> replaced = curves.ToDictionary(curve => curve.Term.Row, curve => Affine.Of(curve.Column));
        return new NonlinearProgram(CopyWithEquations(lp, replaced), [.. curves.Select(curve => curve.Term)]);
    }

    /// <summary>
    /// The same, but an output that has no cost, no limit and just one other row is substituted out: its term goes straight into that row.
    /// Its column stays at zero until <see cref="Restore"/> fills it in.
    /// </summary>
    public static (NonlinearProgram Program, CurveOutput[] Substituted) Compact(LinearProgram lp, IReadOnlyList<CurveOutput> curves)
    {
        var entriesByColumn = EntriesOf(lp).ToLookup(entry => entry.Column);
        Dictionary<int, Affine> replaced = [];
        List<NonlinearTerm> terms = [];
        List<CurveOutput> substituted = [];
        foreach (CurveOutput curve in curves)
        {
            var (term, output) = curve;
            bool isFree = lp.Cost[output] == 0 && lp.Lower[output] <= 0 && double.IsPositiveInfinity(lp.Upper[output]);
            if (isFree && entriesByColumn[output].Count() == 2)
            {
                var use = entriesByColumn[output].FirstOrDefault(entry => entry.Row != term.Row);
                replaced[term.Row] = 0;
                terms.Add(term with { Row = use.Row, Factor = use.Value });
                substituted.Add(curve);
            }
            else
            {
                replaced[term.Row] = Affine.Of(output);
                terms.Add(term);
            }
        }

        LinearProgram copy = CopyWithEquations(lp, replaced);
        foreach (var (term, output) in substituted)
        {
            copy.Lower[output] = 0;
            copy.Upper[output] = 0;

            // The empty row is left slack, since an empty equation would make the Jacobian singular.
            copy.RowLower[term.Row] = -1;
            copy.RowUpper[term.Row] = 1;
        }
        return (new NonlinearProgram(copy, [.. terms]), [.. substituted]);
    }

    /// <summary>Gives the outputs that <see cref="Compact"/> substituted out their values at a point.</summary>
    public static void Restore(CurveOutput[] substituted, double[] x)
    {
        var gradient = new double[NonlinearTerm.MaxArguments];
        foreach (var (term, output) in substituted)
            x[output] = term.At(x, gradient);
    }

    /// <summary>A copy in which some rows have no entries, and so always hold.</summary>
    public static LinearProgram CopyWithoutRows(LinearProgram lp, IEnumerable<int> rows) =>
        CopyWithEquations(lp, rows.ToDictionary(row => row, _ => (Affine)0));

    /// <summary>A copy in which some rows say instead that an expression is zero.</summary>
    private static LinearProgram CopyWithEquations(LinearProgram lp, Dictionary<int, Affine> replaced)
    {
        var copy = new LinearProgram { Offset = lp.Offset };
        for (int j = 0; j < lp.Columns; j++)
            copy.AddColumn(lp.Cost[j], lp.Lower[j], lp.Upper[j]);
        for (int i = 0; i < lp.Rows; i++)
        {
            if (replaced.TryGetValue(i, out Affine? expression))
            {
                expression.Constrain(copy, 0, 0);
                continue;
            }
            copy.AddRow(lp.RowLower[i], lp.RowUpper[i]);
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
                copy.AddEntry(lp.Column[k], lp.Value[k]);
        }
        return copy;
    }

    private static IEnumerable<(int Row, int Column, double Value)> EntriesOf(LinearProgram lp)
    {
        for (int i = 0; i < lp.Rows; i++)
        {
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
                yield return (i, lp.Column[k], lp.Value[k]);
        }
    }
}
