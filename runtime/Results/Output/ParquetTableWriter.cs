using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Records;
using Parquet;
using Parquet.Schema;

namespace HydroDsl.Runtime.Results.Output;

/// <summary>The same columns as the CSV file, in row groups of bounded size.</summary>
internal sealed class ParquetTableWriter : ITableWriter, IDisposable
{
    private const int GroupRows = 100_000;

    /// <summary>The columns before the results: scenario, stage, block and name.</summary>
    private const int KeyFields = 4;

    private readonly Stream stream;
    private readonly ParquetWriter writer;
    private readonly DataField[] fields;
    private readonly int[] scenarios = new int[GroupRows];
    private readonly int[] stages = new int[GroupRows];
    private readonly List<string> blocks = [];
    private readonly List<string> names = [];
    private readonly double?[][] columns;

    /// <summary>Null if the horizon has no start.</summary>
    private readonly DateTime[]? startTimes;

    public ParquetTableWriter(Stream stream, ResultTable table, Clock? clock)
    {
        this.stream = stream;
        fields =
        [
            new DataField<int>("scenario"),
            new DataField<int>("stage"),
            new DataField<string>("block"),
            new DataField<string>("name"),
            .. table.Headers.Select(header => new DataField<double?>(header)),
        ];
        if (clock is not null)
        {
            bool isInstant = clock.Zone is not null;
            fields = [.. fields, new DateTimeDataField(StepTimes.Header, DateTimeFormat.Timestamp, isInstant, DateTimeTimeUnit.Millis)];
            startTimes = new DateTime[GroupRows];
        }
        columns = Array.ConvertAll(table.Headers, _ => new double?[GroupRows]);
        writer = Wait(() => ParquetWriter.CreateAsync(new ParquetSchema(fields), stream));
    }

    public void Write(int scenario, int stage, string block, string name, ReadOnlySpan<double> cells, StepTime? start)
    {
        int row = names.Count;
        scenarios[row] = scenario;
        stages[row] = stage;
        blocks.Add(block);
        names.Add(name);
        if (start is not null)
            startTimes![row] = start.Time;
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
            Wait(WriteGroup);
            Wait(() => writer.DisposeAsync().AsTask());
        }
    }

    /// <summary>
    /// The library is asynchronous only. Running it on the pool keeps a caller's synchronisation context from blocking it.
    /// </summary>
    private static T Wait<T>(Func<Task<T>> work) => Task.Run(work).GetAwaiter().GetResult();

    private static void Wait(Func<Task> work) => Task.Run(work).GetAwaiter().GetResult();

    private async Task WriteGroup()
    {
        int rows = names.Count;
        if (rows == 0)
            return;
        using ParquetRowGroupWriter group = writer.CreateRowGroup();
        await group.WriteAsync<int>(fields[0], scenarios.AsMemory(0, rows)).ConfigureAwait(false);
        await group.WriteAsync<int>(fields[1], stages.AsMemory(0, rows)).ConfigureAwait(false);
        await group.WriteAsync(fields[2], blocks).ConfigureAwait(false);
        await group.WriteAsync(fields[3], names).ConfigureAwait(false);
        for (int k = 0; k < columns.Length; k++)
            await group.WriteAsync<double>(fields[KeyFields + k], columns[k].AsMemory(0, rows)).ConfigureAwait(false);
        if (startTimes is not null)
            await group.WriteAsync<DateTime>(fields[^1], startTimes.AsMemory(0, rows)).ConfigureAwait(false);
        blocks.Clear();
        names.Clear();
    }
}
