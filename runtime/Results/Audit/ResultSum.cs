using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>A result times a factor and, if that varies, a number of the case.</summary>
/// <param name="Report"><see cref="ResultSum.NoColumn"/> for a term that is data alone.</param>
internal readonly record struct Entry(int Report, double Factor, Given? Varying);

/// <summary>A linear sum of one stage's results and data.</summary>
internal sealed class ResultSum
{
    public const int NoColumn = -1;

    private readonly List<Entry> entries = [];

    public IReadOnlyList<Entry> Entries => entries;

    public ResultSum Plus(int column, Given? factor = null)
    {
        factor ??= 1;
        if (factor.Constant is not { } constant)
            entries.Add(new Entry(column, 1, factor));
        else if (constant != 0)
            entries.Add(new Entry(column, constant, null));
        return this;
    }

    public ResultSum Minus(int column, Given? factor = null) => Plus(column, -(factor ?? 1));

    public ResultSum PlusData(Given data) => Plus(NoColumn, data);

    public ResultSum MinusData(Given data) => Plus(NoColumn, -data);

    public ResultSum Plus(ResultSum other, Given factor)
    {
        foreach (Entry entry in other.entries)
            Plus(entry.Report, entry.Factor * (entry.Varying ?? 1) * factor);
        return this;
    }

    /// <summary>The sum in one step. <paramref name="size"/> grows to its largest term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double At(StageRecord record, int steps, int step, ref double size)
    {
        double sum = 0;
        double largest = size;
        double[] cells = record.Cells;
        foreach (ref readonly Entry entry in CollectionsMarshal.AsSpan(entries))
        {
            double term = entry.Report == NoColumn ? entry.Factor : entry.Factor * cells[entry.Report * steps + step];
            if (entry.Varying is { } data)
                term *= data[record.Draw, step];
            sum += term;
            largest = double.MaxNative(largest, Math.Abs(term));
        }
        size = largest;
        return sum;
    }
}
