using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Output;

/// <summary>Writes a kind's results to the CSV file of its name.</summary>
internal sealed class CsvTableWriter : ITableWriter
{
    /// <summary>Room for two integers and their commas.</summary>
    private const int MaxPrefixLength = 24;

    private readonly TextWriter to;

    public CsvTableWriter(OutputFolder folder, ResultTable table, bool hasTimes)
    {
        to = folder.CreateVerbatim(table.Kind + ".csv");
        string[] headers = hasTimes ? [.. table.Headers, StepTimes.Header] : table.Headers;
        to.Write($"scenario,stage,block,name,{string.Join(',', headers.Select(Csv.Text))}\n");
    }

    public void Write(int scenario, int stage, string block, string name, ReadOnlySpan<double> cells, StepTime? start)
    {
        Span<char> prefix = stackalloc char[MaxPrefixLength];
        prefix.TryWrite($"{scenario},{stage},", out int length);
        to.Write(prefix[..length]);
        to.Write(Csv.Text(block));
        to.Write(',');
        to.Write(Csv.Text(name));
        foreach (double cell in cells)
            Csv.WriteCell(to, cell);
        Csv.EndRow(to, start?.Text);
    }
}
