using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Solvers.Problems;

/// <summary>Builds a <see cref="StageLp"/> row by row. Entries and couplings go to the latest row.</summary>
internal sealed class StageLpBuilder
{
    private readonly List<Number> rowLower = [];
    private readonly List<Number> rowUpper = [];
    private readonly List<int> rowStart = [];
    private readonly List<int> column = [];
    private readonly List<Number> value = [];
    private readonly List<Coupling> couplings = [];

    public List<Number> Cost { get; } = [];

    public List<Number> Lower { get; } = [];

    public List<Number> Upper { get; } = [];

    public Number Offset { get; set; }

    public void AddColumn(Number cost, Number lower, Number upper)
    {
        Cost.Add(cost);
        Lower.Add(lower);
        Upper.Add(upper);
    }

    public void AddRow(Number lower, Number upper)
    {
        rowLower.Add(lower);
        rowUpper.Add(upper);
        rowStart.Add(column.Count);
    }

    public void AddEntry(int index, Number coefficient)
    {
        if (coefficient.IsZero)
            return;
        column.Add(index);
        value.Add(coefficient);
    }

    public void AddCoupling(int state, Number coefficient)
    {
        if (!coefficient.IsZero)
            couplings.Add(new Coupling(rowLower.Count - 1, state, coefficient));
    }

    public StageLp Build(int[] stateColumns, int outcomes) =>
        new(
            [.. Cost],
            [.. Lower],
            [.. Upper],
            [.. rowLower],
            [.. rowUpper],
            [.. rowStart, column.Count],
            [.. column],
            [.. value],
            [.. couplings],
            Offset,
            stateColumns,
            outcomes
        );
}
