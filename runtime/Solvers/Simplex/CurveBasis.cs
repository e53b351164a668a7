namespace HydroDsl.Runtime.Solvers.Simplex;

/// <summary>The basis at which the built-in simplex stopped on a stage, to start from on its next visit.</summary>
internal sealed class CurveBasis(CompactLp lp)
{
    public bool IsSet { get; set; }

    /// <summary>Each variable's breakpoint, counted from the start of its curve. For a basic variable it is ~segment.</summary>
    public int[] Breakpoints { get; } = new int[lp.Columns + lp.Height];

    /// <summary>The cut in each slot: its id, -1 for none, or <see cref="CurveSimplex.LazyRow"/>.</summary>
    public int[] Cuts { get; } = new int[lp.Height - lp.Rows];

    /// <summary>The lazy row in each slot that has one. It is empty if the stage has none.</summary>
    public int[]?[] Keys { get; } = new int[]?[lp.Original.Lazy is null ? 0 : lp.Height - lp.Rows];

    /// <summary>Whether some slot holds a cut, as against nothing or a lazy row.</summary>
    public bool HoldsCuts => Array.Exists(Cuts, id => id is >= 0 and not CurveSimplex.LazyRow);

    /// <summary>Takes over a basis of the same LP.</summary>
    public void CopyFrom(CurveBasis other)
    {
        other.Breakpoints.CopyTo(Breakpoints, 0);
        other.Cuts.CopyTo(Cuts, 0);
        other.Keys.CopyTo(Keys, 0);
        IsSet = other.IsSet;
    }
}
