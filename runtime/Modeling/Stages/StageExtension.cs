using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>Appends columns, rows and states to a stage that has been built. What it has keeps its numbers.</summary>
internal sealed class StageExtension(StageProblem stage)
{
    private static readonly StageProblem Empty = new StageBuilder(outcomes: 1, withReports: false).Build();

    private readonly StageLpBuilder added = new();
    private readonly List<Label> columns = [.. stage.Columns];
    private readonly List<bool> free = [.. stage.Free];
    private readonly List<Label> rows = [.. stage.Rows];
    private readonly List<RowKind> rowKinds = [.. stage.RowKinds];

    /// <summary>Starts from a stage that has nothing.</summary>
    public StageExtension()
        : this(Empty) { }

    public List<int> StateColumns { get; } = [.. stage.Lp.StateColumns];

    public List<int> Integers { get; } = [.. stage.Integers];

    /// <summary>Adds a column that costs nothing.</summary>
    public int AddColumn(Label label, double lower, double upper)
    {
        added.AddColumn(0, lower, upper);
        columns.Add(label);
        free.Add(lower < 0);
        return columns.Count - 1;
    }

    /// <summary>Lets a column be negative where the diagnosis of conflicts drops its bounds.</summary>
    public void MakeFree(int column) => free[column] = true;

    /// <summary>Entries and couplings go to the latest row.</summary>
    public void AddRow(Label label, RowKind kind, Number lower, Number upper)
    {
        added.AddRow(lower, upper);
        rows.Add(label);
        rowKinds.Add(kind);
    }

    public void AddEntry(int column, Number coefficient) => added.AddEntry(column, coefficient);

    public void AddCoupling(int state, Number coefficient) => added.AddCoupling(state, coefficient);

    /// <summary>The added states start from zero.</summary>
    public StageProblem Build() =>
        stage with
        {
            Lp = Join(stage.Lp, added.Build([.. StateColumns], stage.Lp.Outcomes)),
            Columns = [.. columns],
            Free = [.. free],
            Integers = [.. Integers],
            Rows = [.. rows],
            RowKinds = [.. rowKinds],
            InitialState = [.. stage.InitialState, .. new double[StateColumns.Count - stage.InitialState.Length]],
        };

    private static StageLp Join(StageLp first, StageLp rest) =>
        first with
        {
            Cost = [.. first.Cost, .. rest.Cost],
            Lower = [.. first.Lower, .. rest.Lower],
            Upper = [.. first.Upper, .. rest.Upper],
            RowLower = [.. first.RowLower, .. rest.RowLower],
            RowUpper = [.. first.RowUpper, .. rest.RowUpper],
            RowStart = [.. first.RowStart[..^1], .. rest.RowStart.Select(start => first.Column.Length + start)],
            Column = [.. first.Column, .. rest.Column],
            Value = [.. first.Value, .. rest.Value],
            Couplings = [.. first.Couplings, .. rest.Couplings.Select(coupling => coupling with { Row = first.Rows + coupling.Row })],
            StateColumns = rest.StateColumns,
        };
}
