using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>What a row or column is, and where it comes from.</summary>
/// <param name="Name">For people only. Code asks for the <paramref name="Role"/>.</param>
/// <param name="Step">-1 for one that covers the stage.</param>
internal readonly record struct Label(int Part, Role Role, string Name, string Unit, int Step, Source At);

/// <summary>A limit that became a column's bound: coefficient × column, compared with <paramref name="Value"/>.</summary>
internal readonly record struct ColumnLimit(Label Label, int Column, double Coefficient, Sense Sense, Number Value);

/// <summary>
/// A result column: an expression per step, which multiplies the price of <paramref name="PricedRow"/> if there is one.
/// </summary>
internal sealed record Report(int Part, string Name, string Unit, Linear[] Values, string? PricedRow)
{
    /// <summary>The rows of that name, once the stage is built: one for each step, or one for the stage.</summary>
    public int[]? Rows { get; init; }
}

/// <summary>A decision that is taken before its stage's outcome is seen.</summary>
/// <param name="Columns">One for each step, or one for the stage.</param>
/// <param name="IsOnce">Whether it is taken before the first stage, for all stages.</param>
internal sealed record EarlyDecision(int[] Columns, bool IsOnce);

/// <summary>The decisions that precede the first outcome, as a stage without costs that ends in the initial state.</summary>
/// <param name="GivenStates">How many states the case gives. Those that are decided follow them.</param>
internal sealed record RootProblem(StageProblem Problem, int GivenStates)
{
    public IEnumerable<int> DecidedStates => Enumerable.Range(GivenStates, Problem.Lp.StateColumns.Length - GivenStates);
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

    /// <summary>The columns that it keeps integer, the binaries among them.</summary>
    public int[] Integers { get; init; } = [];

    public EarlyDecision[] Early { get; init; } = [];

    /// <summary>In the first stage, what decides part of <see cref="InitialState"/>; null if all of that is given.</summary>
    public RootProblem? Root { get; init; }

    public required Label[] Rows { get; init; }

    public required RowKind[] RowKinds { get; init; }

    public required ColumnLimit[] Limits { get; init; }

    public required Report[] Reports { get; init; }

    /// <summary>Computes the reports that follow from exact production functions.</summary>
    public StageProduction? Production { get; init; }

    /// <summary>The rows of the LP that only stand in for a nonlinear function.</summary>
    public CurvedRow[] Curves { get; init; } = [];

    /// <summary>The stage's cost by heading. The headings add up to the LP's objective.</summary>
    public required KeyValuePair<string, Linear>[] Costs { get; init; }

    /// <summary>What each state starts from; meaningful in the first stage.</summary>
    public required double[] InitialState { get; init; }

    /// <summary>Makes an index of the columns by part, role and step. Keep it for repeated use.</summary>
    public RoleIndex IndexColumns() => new(Columns, "column");

    /// <summary>The same for the rows.</summary>
    public RoleIndex IndexRows() => new(Rows, "row");
}
