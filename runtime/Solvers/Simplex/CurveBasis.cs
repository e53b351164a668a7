namespace HydroDsl.Runtime.Solvers.Simplex;

/// <summary>Where the built-in simplex stopped on a stage, to start from on its next visit.</summary>
internal sealed class CurveBasis(CompactLp lp)
{
    public bool IsSet { get; set; }

    /// <summary>Each variable's knot, counted from the start of its curve; the complement of that for a basic one.</summary>
    public int[] Places { get; } = new int[lp.Columns + lp.Height];

    /// <summary>The cut in each slot, or -1.</summary>
    public int[] Cuts { get; } = new int[lp.Height - lp.Rows];

    /// <summary>The lazy row in each slot that has one. It is empty if the stage has none.</summary>
    public int[]?[] Keys { get; } = new int[]?[lp.Original.Lazy is null ? 0 : lp.Height - lp.Rows];
}
