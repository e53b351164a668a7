using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Results.Checks;

/// <summary>A result times a factor and a datum of the case.</summary>
/// <param name="Report">-1 for no result, so that the term is data alone.</param>
/// <param name="Datum">Null if it is the same in every step and outcome, and so is in the factor.</param>
internal readonly record struct Entry(int Report, double Factor, Datum? Datum);

/// <summary>One stage's results by part and column, and the case's data to set them against.</summary>
internal sealed class Sheet
{
    private readonly Dictionary<string, int>?[] columns;

    public Sheet(CaseData data, int stage, Report[] reports)
    {
        (Data, Stage, Reports, Hours) = (data, stage, reports, data.Stages[stage].StepHours);
        columns = new Dictionary<string, int>?[data.Parts.Length];
        for (int r = 0; r < reports.Length; r++)
            (columns[reports[r].Part] ??= [])[reports[r].Name] = r;
    }

    public CaseData Data { get; }

    public int Stage { get; }

    public Report[] Reports { get; }

    public double[] Hours { get; }

    /// <summary>-1 if the part has no such column in this stage.</summary>
    public int Find(int part, string column) => columns[part] is { } own && own.TryGetValue(column, out int report) ? report : -1;

    /// <summary>A datum that changes only by stage; <paramref name="otherwise"/> if the part has none.</summary>
    public double Constant(int part, string datum, double otherwise) => Data.Parts[part].Data.GetValueOrDefault(datum)?.Base.At(Stage, Data.Stages[Stage].FirstStep) ?? otherwise;

    /// <summary>Adds a column times a factor, if the part has the column and any datum that is named.</summary>
    public void Add(List<Entry> sum, int part, string? column, double factor, string? datum = null)
    {
        int report = column is null ? -1 : Find(part, column);
        Datum? values = datum is null ? null : Data.Parts[part].Data.GetValueOrDefault(datum);
        if ((column is null || report >= 0) && (datum is null || values is not null))
            sum.Add(values is { ByOutcome: null, Base.Grain: not Grain.Step } ? new Entry(report, factor * values.Base.At(Stage, 0), null) : new Entry(report, factor, values));
    }

    /// <summary>A sum in one step. <paramref name="size"/> grows to its largest term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Sum(Entry[] entries, StageRecord record, int step, ref double size)
    {
        double sum = 0, largest = size;
        double[] cells = record.Cells;
        int steps = Hours.Length;
        foreach (ref readonly Entry entry in entries.AsSpan())
        {
            double term = entry.Report < 0 ? entry.Factor : entry.Factor * cells[entry.Report * steps + step];
            if (entry.Datum is { } datum)
                term *= datum.In(Data.Stages[Stage].Draws[record.Draw]).At(Stage, Data.Stages[Stage].FirstStep + step);
            sum += term;
            largest = double.MaxNative(largest, Math.Abs(term));
        }
        size = largest;
        return sum;
    }
}
