using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>One stage of one scenario while it is checked, with the stages before it.</summary>
/// <param name="history">By position in the scenario.</param>
internal readonly struct Replay(Tally tally, Sheet[] sheets, StageRecord[] history, int position)
{
    public Tally Tally => tally;

    public StageRecord Record { get; } = history[position];

    public Sheet Sheet { get; } = sheets[history[position].Stage];

    public int Steps => Sheet.Hours.Length;

    public bool IsFirst => position == 0;

    public Replay Earlier => new(tally, sheets, history, position - 1);

    public double Cell(int column, int step) => Record.Cells[column * Steps + step];

    public double LastCell(int column) => Cell(column, Steps - 1);

    public double Value(Given data, int step = 0) => data[Record.Draw, step];

    public double Value(ResultSum sum, int step, ref double size) => sum.At(Record, Steps, step, ref size);

    /// <summary>A sum over the steps. <paramref name="size"/> grows by the largest term of each.</summary>
    public double Total(ResultSum sum, ref double size)
    {
        double total = 0;
        for (int step = 0; step < Steps; step++)
        {
            double largest = 0;
            total += Value(sum, step, ref largest);
            size += largest;
        }
        return total;
    }
}
