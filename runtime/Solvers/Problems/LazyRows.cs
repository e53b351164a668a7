namespace HydroDsl.Runtime.Solvers.Problems;

/// <summary>
/// Rows of a stage LP that are too many to list, so solvers generate them as they are violated. Each says 0 ≥ constant + slopes · point,
/// where the point is the stage's states and then <see cref="Columns"/>. A key names a row for good, and only the row's constant depends
/// on the outcome. Reading is safe from several threads.
/// </summary>
internal abstract class LazyRows
{
    /// <summary>The columns other than states that the rows use.</summary>
    public required int[] Columns { get; init; }

    /// <summary>The violation below which a row counts as met.</summary>
    public required double Tolerance { get; init; }

    /// <summary>The key of the row that a point violates most; null if it meets them all.</summary>
    public abstract int[]? MostViolated(ReadOnlySpan<double> point, int outcome);

    public abstract void Slopes(int[] key, Span<double> slopes);

    public abstract double Constant(int[] key, int outcome);

    /// <summary>Outcomes with the same profile have the same constants.</summary>
    public virtual int ProfileOf(int outcome) => outcome;

    /// <summary>The numbers that tell these rows from those of another case.</summary>
    public virtual IEnumerable<double> Numbers => [];

    /// <summary>Appends a row to an LP that has the stage's columns from <paramref name="first"/> on.</summary>
    public void Append(int[] key, StageLp stage, int outcome, LinearProgram lp, int first)
    {
        var slopes = new double[stage.StateColumns.Length + Columns.Length];
        Slopes(key, slopes);
        lp.AddRow(Constant(key, outcome), double.PositiveInfinity);
        foreach (var (column, slope) in stage.StateColumns.Concat(Columns).Zip(slopes))
            lp.AddEntry(first + column, -slope);
    }

    /// <summary>The same as <see cref="MostViolated(ReadOnlySpan{double}, int)"/>, from the values of all the stage's columns.</summary>
    public int[]? MostViolated(StageLp stage, ReadOnlySpan<double> values, int outcome)
    {
        int states = stage.StateColumns.Length;
        var point = new double[states + Columns.Length];
        for (int k = 0; k < states; k++)
            point[k] = values[stage.StateColumns[k]];
        for (int k = 0; k < Columns.Length; k++)
            point[states + k] = values[Columns[k]];
        return MostViolated(point, outcome);
    }
}
