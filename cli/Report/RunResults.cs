using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Output;

namespace HydroDsl.Cli.Report;

/// <summary>The columns that the report draws: from the statistics if there are any, and else from the one scenario's tables.</summary>
internal sealed class RunResults
{
    // Result columns that only the report reads back.
    public const string ExactPower = "exact_power";
    public const string Loading = "loading";
    public const string UnitsOn = "units_on";

    // The statistics and the table of a kind both have these columns.
    private const int StageColumn = 1;
    private const int BlockColumn = 2;
    private const int NameColumn = 3;

    // In the table of a kind, the variables follow.
    private const int FirstVariableColumn = 4;

    // The other columns of the statistics.
    private const int KindColumn = 0;
    private const int VariableColumn = 4;
    private const int UnitColumn = 5;
    private const int MeanColumn = 6;
    private const int DeviationColumn = 7;

    /// <summary>p05, p25, p75 and p95.</summary>
    private static readonly int[] QuantileColumns = [9, 10, 12, 13];

    /// <summary>The variables whose quantiles are drawn too.</summary>
    private static readonly string[] Fanned = [ResultColumns.Storage, ResultColumns.Price, ResultColumns.WaterValue, ResultColumns.Flow];

    private static readonly string[] Drawn =
    [
        .. Fanned,
        ResultColumns.Power,
        ExactPower,
        ResultColumns.Load,
        ResultColumns.Deficit,
        ResultColumns.Sale,
        ResultColumns.Purchase,
        ResultColumns.On,
        UnitsOn,
        Loading,
    ];

    private readonly CaseData data;
    private readonly TimeAxis time;

    /// <summary>By <see cref="KeyOf"/>.</summary>
    private readonly Dictionary<string, int> partIds = [];

    /// <summary>By the variable's index in <see cref="Drawn"/>, then by part. Null where the results have nothing.</summary>
    private readonly Track?[]?[] tracks = new Track?[]?[Drawn.Length];

    /// <param name="pathOf">Gives the path of a result file by its name; null if the run wrote none.</param>
    public RunResults(CaseData data, TimeAxis time, Func<string, string?> pathOf)
    {
        this.data = data;
        this.time = time;
        HashSet<string> kinds = [];
        for (int partId = 0; partId < data.Parts.Length; partId++)
        {
            PartData part = data.Parts[partId];
            partIds[KeyOf(part.Kind.Name, part.Name)] = partId;
            kinds.Add(part.Kind.Name);
        }

        if (pathOf(OutputFolder.StatisticsFile) is { } statistics)
        {
            ReadStatistics(statistics);
            return;
        }
        foreach (string kind in kinds)
        {
            if (pathOf(kind + ".csv") is { } table)
                ReadTable(table, kind);
        }
    }

    /// <summary>Whether the scenarios differ in something that is drawn.</summary>
    public bool HasSpread { get; private set; }

    /// <summary>A variable's tracks in the order of the parts; of the given kinds, or of all.</summary>
    public List<Track> Of(string variable, params ReadOnlySpan<PartKind> kinds)
    {
        List<Track> found = [];
        foreach (Track? track in tracks[IndexOfVariable(variable)] ?? [])
        {
            if (track is not null && (kinds.IsEmpty || track.Part.Kind.IsAny(kinds)))
                found.Add(track);
        }
        return found;
    }

    public Track? Find(string variable, int partId) => tracks[IndexOfVariable(variable)]?[partId];

    private static string KeyOf(ReadOnlySpan<char> kind, ReadOnlySpan<char> name) => string.Concat(kind, ",", name);

    /// <summary>-1 if it is not drawn.</summary>
    private static int IndexOfVariable(ReadOnlySpan<char> name)
    {
        for (int variable = 0; variable < Drawn.Length; variable++)
        {
            if (name.SequenceEqual(Drawn[variable]))
                return variable;
        }
        return -1;
    }

    /// <summary>Takes apart a header such as <c>power [MW]</c>, or one without a unit.</summary>
    private static (string Variable, string Unit) SplitHeader(string header)
    {
        int space = header.IndexOf(" [", StringComparison.Ordinal);
        return space < 0 ? (header, "") : (header[..space], header[(space + 2)..^1]);
    }

    /// <summary>The statistics have a row for each variable, part and slot.</summary>
    private void ReadStatistics(string path)
    {
        using var row = new ResultReader(path);
        while (row.Next())
        {
            int variable = IndexOfVariable(row[VariableColumn]);
            if (variable < 0)
                continue;
            int partId = partIds.GetValueOrDefault(KeyOf(row[KindColumn], row[NameColumn]), -1);
            if (partId < 0)
                continue;

            int quantiles = variable < Fanned.Length ? QuantileColumns.Length : 0;
            Track track = tracks[variable]?[partId] ?? AddTrack(variable, partId, row[UnitColumn].ToString(), quantiles);
            int slot = SlotOf(row);
            track.Mean[slot] = (float)row.Number(MeanColumn);
            for (int k = 0; k < quantiles; k++)
                track.Quantiles[k][slot] = (float)row.Number(QuantileColumns[k]);
            HasSpread |= row[DeviationColumn] is not "0";
        }
    }

    /// <summary>The table of a kind has a row for each part and slot, and a column for each variable.</summary>
    private void ReadTable(string path, string kind)
    {
        using var row = new ResultReader(path);
        List<DrawnColumn> columns = [];
        for (int column = FirstVariableColumn; column < row.Headers.Length; column++)
        {
            var (name, unit) = SplitHeader(row.Headers[column]);
            int variable = IndexOfVariable(name);
            if (variable >= 0)
                columns.Add(new DrawnColumn(column, variable, unit));
        }

        while (row.Next())
        {
            int partId = partIds.GetValueOrDefault(KeyOf(kind, row[NameColumn]), -1);
            if (partId < 0)
                continue;
            int slot = SlotOf(row);
            foreach (DrawnColumn column in columns)
            {
                if (row[column.Index].IsEmpty)
                    continue;
                Track track = tracks[column.Variable]?[partId] ?? AddTrack(column.Variable, partId, column.Unit, quantiles: 0);
                track.Mean[slot] = (float)row.Number(column.Index);
            }
        }
    }

    /// <summary>A table counts stages and steps from 1, and gives a load block by its name.</summary>
    private int SlotOf(ResultReader row)
    {
        int stage = (int)row.Number(StageColumn) - 1;
        int step = time.HasBlocks ? Array.IndexOf(data.Blocks, row[BlockColumn].ToString()) : (int)row.Number(BlockColumn) - 1;
        return time.FirstSlot[stage] + step;
    }

    private Track AddTrack(int variable, int partId, string unit, int quantiles)
    {
        var quantileSeries = new float[quantiles][];
        for (int k = 0; k < quantiles; k++)
            quantileSeries[k] = EmptySeries();

        var track = new Track(partId, data.Parts[partId], Drawn[variable], unit, EmptySeries(), quantileSeries);
        tracks[variable] ??= new Track?[data.Parts.Length];
        tracks[variable]![partId] = track;
        return track;
    }

    private float[] EmptySeries()
    {
        var series = new float[time.Slots];
        Array.Fill(series, float.NaN);
        return series;
    }

    private sealed record DrawnColumn(int Index, int Variable, string Unit);
}
