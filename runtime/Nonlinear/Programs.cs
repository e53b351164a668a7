using HydroDsl.Runtime.Lp;

namespace HydroDsl.Runtime.Nonlinear;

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

    /// <summary>The program in which each term's row sets a column equal to that term, in the place of its linear stand-in.</summary>
    public static NonlinearProgram Exact(LinearProgram lp, IReadOnlyList<(NonlinearTerm Term, int Output)> curves) =>
        new(Copy(lp, curves.ToDictionary(curve => curve.Term.Row, curve => Affine.Of(curve.Output))), [.. curves.Select(curve => curve.Term)]);
}
