using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Results.Output;

namespace HydroDsl.Cli.Report;

/// <summary>One variable of one part, by slot.</summary>
/// <param name="Quantiles">At 5, 25, 75 and 95 %; empty for a single scenario.</param>
internal sealed record Track(int Id, PartData Part, string Variable, string Unit, float[] Mean, float[][] Quantiles)
{
    public string Title => Chart.Titled(Variable, Unit);

    /// <summary>The name, or just the index if that is a text: <c>Furnas</c> for <c>Plant["Furnas"]</c>.</summary>
    public string Label => Short(Part.Name);

    public static string Short(string name) => name.Split('"') is [[.., '['], var index, "]"] && index.Any(char.IsLetter) ? index : name;
}

/// <summary>The columns that the report draws: from the statistics if there are any, and else from the tables of the one scenario.</summary>
internal sealed class RunResults
{
    private static readonly string[] Fanned = ["storage", "price", "water_value", "flow"];
    private static readonly string[] Drawn = [.. Fanned, "power", "exact_power", "load", "deficit", "sale", "purchase", "on", "units_on", "loading"];

    private readonly CaseData data;
    private readonly Clock clock;

    /// <summary>By a name as it is written in a cell, the parts that have it.</summary>
    private readonly Dictionary<string, int> parts = [];

    /// <summary>By variable, then by part.</summary>
    private readonly Track?[]?[] tracks = new Track?[]?[Drawn.Length];

    public RunResults(CaseData data, Clock clock, Func<string, string?> pathOf)
    {
        (this.data, this.clock) = (data, clock);
        HashSet<string> kinds = [];
        for (int p = 0; p < data.Parts.Length; p++)
        {
            parts[$"{data.Parts[p].KindName},{Csv.Text(data.Parts[p].Name)}"] = p;
            kinds.Add(data.Parts[p].KindName);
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

    /// <summary>In the order of the parts; of the given kinds, or of all.</summary>
    public List<Track> Of(string variable, params string[] kinds) =>
        [.. (tracks[Array.IndexOf(Drawn, variable)] ?? []).OfType<Track>().Where(track => kinds.Length == 0 || Array.IndexOf(kinds, track.Part.KindName) >= 0)];

    public Track? Find(string variable, int part) => tracks[Array.IndexOf(Drawn, variable)]?[part];

    private static int VariableOf(ReadOnlySpan<char> name)
    {
        int variable = Drawn.Length - 1;
        while (variable >= 0 && !name.SequenceEqual(Drawn[variable]))
            variable--;
        return variable;
    }

    private void ReadStatistics(string path)
    {
        using var rows = new CsvRows(path);
        while (rows.Next())
        {
            if (VariableOf(rows[4]) is not (>= 0 and int variable) || !parts.TryGetValue($"{rows[0]},{rows[3]}", out int part))
                continue;
            Track track = tracks[variable]?[part] ?? Open(variable, part, rows.Text(5), variable < Fanned.Length ? 4 : 0);
            int slot = SlotOf(rows);
            track.Mean[slot] = (float)rows.Number(6);
            for (int k = 0; k < track.Quantiles.Length; k++)
                track.Quantiles[k][slot] = (float)rows.Number(k < 2 ? 9 + k : 10 + k);
            HasSpread |= rows[7] is not "0";
        }
    }

    private void ReadTable(string path, string kind)
    {
        using var rows = new CsvRows(path);
        while (rows.Next())
        {
            if (!parts.TryGetValue($"{kind},{rows[3]}", out int part))
                continue;
            int slot = SlotOf(rows);
            for (int column = 4; column < rows.Headers.Length; column++)
            {
                string header = rows.Headers[column];
                int space = header.IndexOf(' ', StringComparison.Ordinal);
                if (VariableOf(space < 0 ? header : header.AsSpan(0, space)) is >= 0 and int variable && !rows[column].IsEmpty)
                    (tracks[variable]?[part] ?? Open(variable, part, space < 0 ? "" : header[(space + 2)..^1], 0)).Mean[slot] = (float)rows.Number(column);
            }
        }
    }

    private int SlotOf(CsvRows rows) => clock.FirstSlot[(int)rows.Number(1) - 1] + (clock.HasBlocks ? Array.IndexOf(data.Blocks, rows.Text(2)) : (int)rows.Number(2) - 1);

    private Track Open(int variable, int part, string unit, int quantiles)
    {
        var all = new float[1 + quantiles][];
        for (int k = 0; k < all.Length; k++)
            Array.Fill(all[k] = new float[clock.Hours.Length], float.NaN);
        return (tracks[variable] ??= new Track?[data.Parts.Length])[part] = new Track(part, data.Parts[part], Drawn[variable], unit, all[0], all[1..]);
    }
}
