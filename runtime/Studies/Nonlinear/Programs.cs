using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

internal static class Programs
{
    /// <summary>A copy in which the rows <paramref name="emptied"/> have no entries and hold whatever the columns are.</summary>
    public static LinearProgram Copy(LinearProgram lp, IEnumerable<int> emptied) => Copy(lp, emptied.ToDictionary(row => row, _ => (Affine)0));

    /// <summary>A copy in which some rows say instead that an expression is zero.</summary>
    public static LinearProgram Copy(LinearProgram lp, Dictionary<int, Affine> replaced)
    {
        var copy = new LinearProgram { Offset = lp.Offset };
        for (int j = 0; j < lp.Columns; j++)
            copy.AddColumn(lp.Cost[j], lp.Lower[j], lp.Upper[j]);
        for (int i = 0; i < lp.Rows; i++)
        {
            if (replaced.TryGetValue(i, out Affine? other))
            {
                other.Constrain(copy, 0, 0);
                continue;
            }
            copy.AddRow(lp.RowLower[i], lp.RowUpper[i]);
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
                copy.AddEntry(lp.Column[k], lp.Value[k]);
        }
        return copy;
    }

    /// <summary>
    /// The same, but a term goes straight into the one other row that uses its column, if nothing limits or prices that column. The
    /// column then stays at zero, and is one of <c>Idle</c> for <see cref="Restore"/> to fill.
    /// </summary>
    public static (NonlinearProgram Program, (NonlinearTerm Term, int Output)[] Idle) Compact(LinearProgram lp, IReadOnlyList<(NonlinearTerm Term, int Output)> curves)
    {
        ILookup<int, (int Row, double Value)> uses = Enumerable.Range(0, lp.Rows)
            .SelectMany(i => Enumerable.Range(lp.RowStart[i], lp.RowEnd(i) - lp.RowStart[i]).Select(k => (Row: i, Entry: k))).ToLookup(x => lp.Column[x.Entry], x => (x.Row, lp.Value[x.Entry]));
        Dictionary<int, Affine> replaced = [];
        List<NonlinearTerm> terms = [];
        List<(NonlinearTerm, int Output)> idle = [];
        foreach (var (term, output) in curves)
        {
            bool isFree = lp.Cost[output] == 0 && lp.Lower[output] <= 0 && double.IsPositiveInfinity(lp.Upper[output]) && uses[output].Count() == 2;
            var (row, value) = uses[output].FirstOrDefault(use => use.Row != term.Row);
            replaced[term.Row] = isFree ? 0 : Affine.Of(output);
            terms.Add(isFree ? term with { Row = row, Factor = value } : term);
            if (isFree)
                idle.Add((term, output));
        }
        LinearProgram copy = Copy(lp, replaced);
        foreach (var (term, output) in idle)
            (copy.Lower[output], copy.Upper[output], copy.RowLower[term.Row], copy.RowUpper[term.Row]) = (0, 0, -1, 1);
        return (new NonlinearProgram(copy, [.. terms]), [.. idle]);
    }

    public static void Restore((NonlinearTerm Term, int Output)[] idle, double[] x)
    {
        var gradient = new double[NonlinearTerm.MaxArguments];
        foreach (var (term, output) in idle)
            x[output] = term.At(x, gradient);
    }

    /// <summary>The program in which each term's row sets a column equal to that term, in the place of its linear stand-in.</summary>
    public static NonlinearProgram Exact(LinearProgram lp, IReadOnlyList<(NonlinearTerm Term, int Output)> curves) =>
        new(Copy(lp, curves.ToDictionary(curve => curve.Term.Row, curve => Affine.Of(curve.Output))), [.. curves.Select(curve => curve.Term)]);
}
