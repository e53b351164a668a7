using HydroDsl.Runtime.Modeling.Algebra;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>A stage's row in the network: one, or one for each quantile.</summary>
/// <param name="AreDifferences">Whether each is that of its commodity: the quantile's less the one before.</param>
internal readonly record struct RowCopies(int[] Rows, bool AreDifferences);

/// <summary>Where a stage lies in the network.</summary>
/// <param name="Columns">By the stage's column, its value in each quantile.</param>
/// <param name="StageBalance">The stage's row of the power balance.</param>
internal sealed record StageLayout(double Discount, Affine[][] Columns, RowCopies[] Rows, int StageBalance)
{
    /// <summary>Hydro generation by quantile, as a mean power.</summary>
    public Affine[] Generation { get; set; } = [];

    /// <summary>The network's column for one of the stage's that is not a sum of commodities.</summary>
    public int ColumnOf(int j, int quantile) => Columns[j][quantile].Terms[0].Column;
}
