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

    public ParquetTableWriter(Stream stream, ResultTable table)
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
        columns = Array.ConvertAll(table.Headers, _ => new double?[GroupRows]);
        writer = Wait(() => ParquetWriter.CreateAsync(new ParquetSchema(fields), stream));
    }

    public void Write(int scenario, int stage, string block, string name, ReadOnlySpan<double> cells)
    {
        int row = names.Count;
        scenarios[row] = scenario;
        stages[row] = stage;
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
        blocks.Clear();
        names.Clear();
    }
}
