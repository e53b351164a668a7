using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Results.Records;
using Parquet;
using Parquet.Schema;

namespace HydroDsl.Runtime.Results.Output;

/// <summary>Takes the rows of one kind's results. NaN is an empty cell.</summary>
internal interface ITableWriter
{
    void Write(int scenario, int stage, string block, string name, ReadOnlySpan<double> cells);
}

internal sealed class CsvTableWriter : ITableWriter
{
    private readonly TextWriter to;

    public CsvTableWriter(OutputFolder folder, ResultTable table)
    {
        to = folder.Create(table.Kind + ".csv");
        to.Write($"scenario,stage,block,name,{string.Join(',', table.Headers.Select(Csv.Text))}\n");
    }

    public void Write(int scenario, int stage, string block, string name, ReadOnlySpan<double> cells)
    {
        Span<char> start = stackalloc char[24];
        start.TryWrite($"{scenario},{stage},", out int length);
        to.Write(start[..length]);
        to.Write(Csv.Text(block));
        to.Write(',');
        to.Write(Csv.Text(name));
        foreach (double cell in cells)
            Csv.WriteCell(to, cell);
        to.Write('\n');
    }
}

/// <summary>The same columns as the CSV file, in row groups of bounded size.</summary>
internal sealed class ParquetTableWriter : ITableWriter, IDisposable
{
    private const int GroupRows = 100_000;

    private readonly Stream stream;
    private readonly ParquetWriter writer;
    private readonly DataField[] fields;
    private readonly int[] scenarios = new int[GroupRows], stages = new int[GroupRows];
    private readonly List<string> blocks = [], names = [];
    private readonly double?[][] columns;

    public ParquetTableWriter(Stream stream, ResultTable table)
    {
        this.stream = stream;
        fields = [new DataField<int>("scenario"), new DataField<int>("stage"), new DataField<string>("block"), new DataField<string>("name"), .. table.Headers.Select(h => new DataField<double?>(h))];
        columns = Array.ConvertAll(table.Headers, _ => new double?[GroupRows]);
        writer = Wait(() => ParquetWriter.CreateAsync(new ParquetSchema(fields), stream));
    }

    public void Write(int scenario, int stage, string block, string name, ReadOnlySpan<double> cells)
    {
        int row = names.Count;
        (scenarios[row], stages[row]) = (scenario, stage);
        blocks.Add(block);
        names.Add(name);
        for (int k = 0; k < cells.Length; k++)
            columns[k][row] = double.IsNaN(cells[k]) ? null : cells[k];
        if (names.Count == GroupRows)
            Wait(WriteGroup);
    }

    public void Dispose()
    {
        if (!stream.CanWrite)
            return;
        using (stream)
        {
            Wait(async () =>
            {
                await WriteGroup().ConfigureAwait(false);
                await writer.DisposeAsync().ConfigureAwait(false);
                return true;
            });
        }
    }

    /// <summary>The library is asynchronous only. Running it on the pool keeps a caller's synchronisation context from blocking it.</summary>
    private static T Wait<T>(Func<Task<T>> work) => Task.Run(work).GetAwaiter().GetResult();

    private async Task<bool> WriteGroup()
    {
        int rows = names.Count;
        if (rows == 0)
            return false;
        using ParquetRowGroupWriter group = writer.CreateRowGroup();
        await group.WriteAsync<int>(fields[0], scenarios.AsMemory(0, rows)).ConfigureAwait(false);
        await group.WriteAsync<int>(fields[1], stages.AsMemory(0, rows)).ConfigureAwait(false);
        await group.WriteAsync(fields[2], blocks).ConfigureAwait(false);
        await group.WriteAsync(fields[3], names).ConfigureAwait(false);
        for (int k = 0; k < columns.Length; k++)
            await group.WriteAsync<double>(fields[4 + k], columns[k].AsMemory(0, rows)).ConfigureAwait(false);
        blocks.Clear();
        names.Clear();
        return true;
    }
}
