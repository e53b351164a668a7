using System.Runtime.InteropServices;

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

    /// <summary>Where each row starts in <see cref="Column"/> and <see cref="Value"/>. See also <see cref="RowEnd"/>.</summary>
    public List<int> RowStart { get; } = [];

    public List<int> Column { get; } = [];

    public List<double> Value { get; } = [];

    /// <summary>The constant term of the objective.</summary>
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
        copy.Cost.AddRange(Cost);
        copy.Lower.AddRange(Lower);
        copy.Upper.AddRange(Upper);
        copy.RowLower.AddRange(RowLower);
        copy.RowUpper.AddRange(RowUpper);
        copy.RowStart.AddRange(RowStart);
        copy.Column.AddRange(Column);
        copy.Value.AddRange(Value);
        return copy;
    }

    public void ClearObjective()
    {
        Offset = 0;
        CollectionsMarshal.AsSpan(Cost).Clear();
    }
}
