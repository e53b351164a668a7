using HydroDsl.Runtime.Lp;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Production;

namespace HydroDsl.Runtime.Stages;

/// <summary>Where a row or column comes from. <paramref name="Step"/> is -1 for one that covers the stage.</summary>
internal readonly record struct Label(int Part, string Name, string Unit, int Step, Source At);

internal enum RowRole : byte
{
    Physics,
    Requirement,
    Limit,

    /// <summary>One of the planes of a production function.</summary>
    Plane,
}

/// <summary>A limit that became a column's bound: coefficient × column, compared with <paramref name="Value"/>.</summary>
internal readonly record struct ColumnLimit(Label Label, int Column, double Coefficient, Sense Sense, Number Value);

/// <summary>A result column: an expression per step, which multiplies the price of <paramref name="PricedRow"/> if there is one.</summary>
internal sealed record Report(int Part, string Name, string Unit, Linear[] Values, string? PricedRow)
{
    public int[]? Rows { get; init; }
}

/// <summary>A stage's LP together with what its rows and columns mean.</summary>
internal sealed record StageProblem
{
    public required StageLp Lp { get; init; }

    public required Label[] Columns { get; init; }

    /// <summary>The columns that have no lower bound but for <see cref="Limits"/>; the others are at least zero.</summary>
    public required bool[] Free { get; init; }

    /// <summary>The columns that a commitment study keeps at 0 or 1.</summary>
    public int[] Binaries { get; init; } = [];

    public required Label[] Rows { get; init; }

    public required RowRole[] Roles { get; init; }

    public required ColumnLimit[] Limits { get; init; }

    public required Report[] Reports { get; init; }

    /// <summary>Computes the reports that follow from exact production functions.</summary>
    public StageProduction? Production { get; init; }

    /// <summary>The rows of the LP that only stand in for a nonlinear function.</summary>
    public Nonlinear.CurvedRow[] Curves { get; init; } = [];

    /// <summary>The stage's cost by heading. The headings add up to the LP's objective.</summary>
    public required KeyValuePair<string, Linear>[] Costs { get; init; }

    /// <summary>What each state starts from; meaningful in the first stage.</summary>
    public required double[] InitialState { get; init; }
}
