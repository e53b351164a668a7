using HydroDsl.Cli.Output;
using HydroDsl.Runtime;

namespace HydroDsl.Cli.Report;

/// <summary>The charts of the run as a whole. Each is null if the run has nothing for it.</summary>
internal static class SummaryCharts
{
    private const int MaxPoints = 2000;

    public static Chart? Costs(RunSummary summary)
    {
        if (summary.Costs.Count == 0)
            return null;
        List<string> headings = [];
        List<double> costs = [];
        foreach (var (heading, cost) in summary.Costs)
        {
            headings.Add(SummaryFacts.InWords(heading));
            costs.Add(cost);
        }
        var bars = new Trace("cost", "bars", [.. costs]);
        string xTitle = $"expected discounted cost [{SummaryFacts.Currency(summary)}]";
        return new Chart("costs", "Cost", xTitle, yTitle: "", [bars]) { Rows = [.. headings] };
    }

    /// <summary>Every column of costs in the convergence table, against its first column.</summary>
    public static Chart? Convergence(string? path, string currency)
    {
        if (path is null)
            return null;
        using var table = new ResultReader(path);
        string[] headers = table.Headers;
        string costUnit = $" [{currency}]";
        bool IsCost(int column) => headers[column].EndsWith(costUnit, StringComparison.Ordinal);
        List<double[]> rows = Thin(table.ReadNumbers(column => column == 0 || IsCost(column)));

        List<Trace> traces = [];
        for (int column = 1; column < headers.Length; column++)
        {
            if (!IsCost(column))
                continue;

            // The cost of a forward pass is a sample, so it scatters.
            string name = headers[column][..^costUnit.Length];
            string style = name.StartsWith("forward", StringComparison.Ordinal) ? "dots" : "line";
            traces.Add(new Trace(SummaryFacts.InWords(name), style, Column(rows, column)));
        }
        if (rows.Count == 0 || traces.Count == 0)
            return null;

        bool hasUnit = headers[0].Contains('[', StringComparison.Ordinal);
        string xTitle = hasUnit ? headers[0] : $"{headers[0]} [number]";
        return new Chart("convergence", "Convergence", xTitle, [new View("", "cost" + costUnit, Column(rows, 0), traces)]);
    }

    /// <summary>The duration curves of a study that works them out itself, as htcoor does, with a view for each stage.</summary>
    public static Chart? StudyDurations(string? path)
    {
        if (path is null)
            return null;
        using var table = new ResultReader(path);
        List<double[]> allRows = table.ReadNumbers(_ => true);
        List<View> views = [];
        foreach (IGrouping<double, double[]> stage in allRows.GroupBy(row => row[0]))
        {
            List<double[]> rows = [.. stage];
            double[] Values(string header) => Column(rows, Array.IndexOf(table.Headers, header));

            double[] power = Values("power [MW]");
            List<Trace> curves =
            [
                new Trace("load", "line", power) { X = Values("load_duration [h]") },
                new Trace("load after peak shaving", "line", power) { X = Values("shaved_load_duration [h]") },
                new Trace("generation", "line", power) { X = Values("duration [h]") },
            ];
            views.Add(new View($"Stage {stage.Key}", "power [MW]", null, curves));
        }
        return new Chart("durations", "Duration curves", "duration [h]", views);
    }

    /// <summary>Evenly spaced rows, counted from the end, so that the last is among them.</summary>
    private static List<double[]> Thin(List<double[]> rows)
    {
        int stride = rows.Count / MaxPoints + 1;
        List<double[]> kept = [];
        for (int i = rows.Count - 1; i >= 0; i -= stride)
            kept.Add(rows[i]);
        kept.Reverse();
        return kept;
    }

    private static double[] Column(List<double[]> rows, int column)
    {
        var values = new double[rows.Count];
        for (int i = 0; i < values.Length; i++)
            values[i] = rows[i][column];
        return values;
    }
}
