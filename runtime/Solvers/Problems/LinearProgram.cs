namespace HydroDsl.Runtime.Solvers.Problems;

internal enum LpStatus
{
    Optimal,
    Infeasible,
    Unbounded,

    /// <summary>The solver reached no verdict that it trusts.</summary>
    Failed,
}

/// <summary>A minimisation LP stored by rows. Entries go to the latest row.</summary>
internal sealed class LinearProgram
{
    public List<double> Cost { get; } = [];

    public List<double> Lower { get; } = [];

    public List<double> Upper { get; } = [];

    public List<double> RowLower { get; } = [];

    public List<double> RowUpper { get; } = [];

    public List<int> RowStart { get; } = [];

    public List<int> Column { get; } = [];

    public List<double> Value { get; } = [];

    public double Offset { get; set; }

    public int Columns => Cost.Count;

    public int Rows => RowLower.Count;

    public int RowEnd(int row) => row + 1 < Rows ? RowStart[row + 1] : Column.Count;

    public int AddColumn(double cost, double lower, double upper)
    {
        Cost.Add(cost);
        Lower.Add(lower);
        Upper.Add(upper);
        return Columns - 1;
    }

    public int AddRow(double lower, double upper)
    {
        RowLower.Add(lower);
        RowUpper.Add(upper);
        RowStart.Add(Column.Count);
        return Rows - 1;
    }

    public void AddEntry(int column, double value)
    {
        if (value == 0)
            return;
        Column.Add(column);
        Value.Add(value);
    }

    public LinearProgram Copy()
    {
        var copy = new LinearProgram { Offset = Offset };
        foreach (var (to, from) in new[] { (copy.Cost, Cost), (copy.Lower, Lower), (copy.Upper, Upper), (copy.RowLower, RowLower), (copy.RowUpper, RowUpper), (copy.Value, Value) })
            to.AddRange(from);
        copy.RowStart.AddRange(RowStart);
        copy.Column.AddRange(Column);
        return copy;
    }

    public void ClearObjective()
    {
        Offset = 0;
        System.Runtime.InteropServices.CollectionsMarshal.AsSpan(Cost).Clear();
    }
}
