using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Results.Records;

/// <summary>The results of one kind of part: its columns, and for each stage the rows.</summary>
internal sealed record ResultTable(string Kind, (string Name, string Unit)[] Columns, ResultRow[][] RowsByStage)
{
    public string[] Headers { get; } = Array.ConvertAll(Columns, column => column.Unit.Length == 0 ? column.Name : $"{column.Name} [{column.Unit}]");
}

/// <param name="Reports">For each column, the index of the stage's report that fills it, or -1.</param>
internal sealed record ResultRow(string Name, int[] Reports);

/// <summary>Arranges the stages' reports in one table per kind.</summary>
internal static class ResultLayout
{
    public static ResultTable[] Of(CaseData data, StageProblem[] stages)
    {
        OrderedDictionary<string, List<(string Name, string Unit)>> columns = [];
        foreach (Report report in stages.SelectMany(stage => stage.Reports))
        {
            if (!columns.TryGetValue(data.Parts[report.Part].KindName, out var list))
                columns[data.Parts[report.Part].KindName] = list = [];
            if (!list.Contains((report.Name, report.Unit)))
                list.Add((report.Name, report.Unit));
        }
        return [.. columns.Select(kind => new ResultTable(
            kind.Key,
            [.. kind.Value],
            Array.ConvertAll(stages, stage => Rows(data, stage, kind.Key, kind.Value))))];
    }

    private static ResultRow[] Rows(CaseData data, StageProblem stage, string kind, List<(string Name, string Unit)> columns)
    {
        SortedDictionary<int, ResultRow> rows = [];
        for (int r = 0; r < stage.Reports.Length; r++)
        {
            Report report = stage.Reports[r];
            if (data.Parts[report.Part].KindName != kind)
                continue;
            if (!rows.TryGetValue(report.Part, out ResultRow? row))
                rows[report.Part] = row = new ResultRow(data.Parts[report.Part].Name, [.. columns.Select(_ => -1)]);
            row.Reports[columns.IndexOf((report.Name, report.Unit))] = r;
        }
        return [.. rows.Values];
    }
}
