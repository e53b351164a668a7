using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Results.Records;

/// <summary>The results of one kind of part: its columns, and for each stage the rows.</summary>
internal sealed record ResultTable(string Kind, (string Name, string Unit)[] Columns, ResultRow[][] RowsByStage)
{
    public string[] Headers { get; } = Array.ConvertAll(Columns, HeaderOf);

    private static string HeaderOf((string Name, string Unit) column) =>
        column.Unit.Length == 0 ? column.Name : $"{column.Name} [{column.Unit}]";
}

/// <summary>One part's row of a table, in one stage.</summary>
/// <param name="Reports">For each column, the index of the stage's report that fills it, or -1.</param>
internal sealed record ResultRow(string Name, int[] Reports);

/// <summary>Arranges the stages' reports in one table per kind.</summary>
internal static class ResultLayout
{
    public static ResultTable[] Of(CaseData data, StageProblem[] stages)
    {
        // Kinds and their columns keep the order in which they are first reported.
        IEnumerable<Report> reports = stages.SelectMany(stage => stage.Reports);
        OrderedDictionary<PartKind, List<(string Name, string Unit)>> columnsByKind = [];
        foreach (Report report in reports)
        {
            PartKind kind = data.Parts[report.Part].Kind;
            if (!columnsByKind.ContainsKey(kind))
                columnsByKind[kind] = [];
            List<(string, string)> columns = columnsByKind[kind];
            if (!columns.Contains((report.Name, report.Unit)))
                columns.Add((report.Name, report.Unit));
        }

        List<ResultTable> tables = [];
        foreach (var (kind, columns) in columnsByKind)
        {
            ResultRow[][] rowsByStage = Array.ConvertAll(stages, stage => Rows(data, stage, kind, columns));
            (string, string)[] shown = [.. columns.Select(column => (column.Name, data.InCurrency(column.Unit)))];
            tables.Add(new ResultTable(kind.Name, shown, rowsByStage));
        }
        return [.. tables];
    }

    private static ResultRow[] Rows(CaseData data, StageProblem stage, PartKind kind, List<(string Name, string Unit)> columns)
    {
        SortedDictionary<int, ResultRow> rowsByPart = [];
        foreach (var (index, report) in stage.Reports.Index())
        {
            PartData part = data.Parts[report.Part];
            if (part.Kind != kind)
                continue;
            if (!rowsByPart.TryGetValue(report.Part, out ResultRow? row))
            {
                row = new ResultRow(part.Name, [.. Enumerable.Repeat(-1, columns.Count)]);
                rowsByPart[report.Part] = row;
            }
            row.Reports[columns.IndexOf((report.Name, report.Unit))] = index;
        }
        return [.. rowsByPart.Values];
    }
}
