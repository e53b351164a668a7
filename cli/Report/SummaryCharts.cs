using HydroDsl.Runtime;

namespace HydroDsl.Cli.Report;

/// <summary>The charts of the run as a whole.</summary>
internal static class SummaryCharts
{
    private const int MostPoints = 2000;

    public static Chart? Costs(RunSummary summary)
    {
        List<string> headings = [];
        List<double> costs = [];
        for (int k = 0; k < summary.Costs.Count; k++)
        {
            headings.Add(summary.Costs[k].Key.Replace('_', ' '));
            costs.Add(summary.Costs[k].Value);
        }
        return costs.Count == 0 ? null : new Chart("costs", "Cost", "expected discounted cost [$]", [new View("", "", null, [new Trace("cost", "bars", [.. costs])])]) { Rows = [.. headings] };
    }

    /// <summary>Every column in $, against the first column.</summary>
    public static Chart? Convergence(string? path)
    {
        if (path is null)
            return null;
        using var table = new CsvRows(path);
        List<double[]> rows = [];
        while (table.Next())
        {
            rows.Add(new double[table.Headers.Length]);
            for (int k = 0; k < table.Headers.Length; k++)
                rows[^1][k] = table.Headers[k].EndsWith("[$]", StringComparison.Ordinal) || k == 0 ? table.Number(k) : double.NaN;
        }

        int stride = rows.Count / MostPoints + 1;
        double[] Column(int k)
        {
            var values = new double[(rows.Count + stride - 1) / stride];
            for (int i = 0; i < values.Length; i++)
                values[^(i + 1)] = rows[^(i * stride + 1)][k];
            return values;
        }

        List<Trace> traces = [];
        for (int k = 1; k < table.Headers.Length; k++)
        {
            if (table.Headers[k].EndsWith("[$]", StringComparison.Ordinal))
                traces.Add(new Trace(table.Headers[k][..^4].Replace('_', ' '), table.Headers[k].StartsWith("forward", StringComparison.Ordinal) ? "dots" : "line", Column(k)));
        }
        string along = table.Headers[0].Contains('[', StringComparison.Ordinal) ? table.Headers[0] : $"{table.Headers[0]} [number]";
        return rows.Count == 0 || traces.Count == 0 ? null : new Chart("convergence", "Convergence", along, [new View("", "cost [$]", Column(0), traces)]);
    }

    /// <summary>The duration curves of an htcoor study, with a view for each stage.</summary>
    public static Chart? Covering(string? path)
    {
        if (path is null)
            return null;
        using var table = new CsvRows(path);
        int power = Array.IndexOf(table.Headers, "power [MW]");
        List<double[]> rows = [];
        while (table.Next())
            rows.Add([.. table.Headers.Select((_, k) => table.Number(k))]);
        (string Header, string Name)[] curves = [("load_duration [h]", "load"), ("shaved_load_duration [h]", "load after peak shaving"), ("duration [h]", "generation")];
        return new Chart("durations", "Duration curves", "duration [h]",
        [
            .. rows.GroupBy(row => row[0]).Select(stage => new View($"Stage {stage.Key}", "power [MW]", null,
                [.. curves.Select(curve => new Trace(curve.Name, "line", [.. stage.Select(row => row[power])]) { X = [.. stage.Select(row => row[Array.IndexOf(table.Headers, curve.Header)])] })])),
        ]);
    }
}
