using System.Text;
using System.Text.Json;
using HydroDsl.Cli.Output;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Output;

namespace HydroDsl.Cli.Report;

/// <summary>
/// <c>report.html</c>: the chart library, the run's numbers and the script that draws them, in one file. A case's text is only in the
/// JSON, whose writer escapes every character that means something in HTML. It holds no timings, so equal runs give equal bytes.
/// </summary>
internal sealed class ReportPage(CaseData data)
{
    /// <summary>The page may load nothing from anywhere.</summary>
    private const string ContentSecurityPolicy =
        "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:";

    private const string Head = $"""
        <!doctype html>
        <html lang="en">
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="{ContentSecurityPolicy}">
        <title>HydroDsl report</title>
        <style>

        """;

    /// <summary>The duration curves of a study that works them out itself.</summary>
    private const string CurveFile = "curve.csv";

    /// <param name="pathOf">Gives the path of a result file by its name; null if the run wrote none.</param>
    public void Write(RunSummary summary, Func<string, string?> pathOf, Stream page)
    {
        page.Write(Encoding.UTF8.GetBytes(Head));
        CopyResource("report.css", page);
        page.Write("</style>\n<body>\n"u8);
        page.Write("<noscript>This report needs JavaScript. Its numbers are in the tables beside it.</noscript>\n"u8);
        page.Write("<script type=\"application/json\" id=\"data\">"u8);
        using (var json = new Utf8JsonWriter(page))
            WriteData(json, summary, pathOf);
        page.Write("</script>\n<script>\n"u8);
        CopyResource("plotly.js", page);
        page.Write("\n</script>\n<script>\n"u8);
        CopyResource("report.js", page);
        page.Write("</script>\n</body>\n</html>\n"u8);
    }

    private static void CopyResource(string resource, Stream page)
    {
        using Stream content = typeof(ReportPage).Assembly.GetManifestResourceStream(resource)!;
        content.CopyTo(page);
    }

    private static void WriteFacts(Utf8JsonWriter json, RunSummary summary)
    {
        // Adding zero drops the sign of a negative zero.
        string Money(double value) => $"{value + 0.0:N0} {SummaryFacts.Currency(summary)}";

        json.WriteStartObject("facts");
        json.WriteString("Status", SummaryFacts.InWords(summary.StatusName));
        if (summary.Objective is { } objective)
            json.WriteString("Objective", Money(objective));
        if (SummaryFacts.DistinctExpectedCost(summary) is { } mean)
            json.WriteString("Expected cost", Money(mean));
        if (summary.Simulation is { HalfWidth: > 0 and var halfWidth, Count: var count })
            json.WriteString($"95 % interval, {count:N0} simulations", $"± {Money(halfWidth)}");
        if (summary.Bound is { } bound && bound != summary.Objective)
            json.WriteString("Lower bound", Money(bound));
        if (summary.Gap is { } gap && double.IsFinite(gap))
            json.WriteString("Gap", $"{100 * gap:0.####} %");
        if (SummaryFacts.AuditCounts(summary) is var (checks, failed))
            json.WriteString("Audit", failed == 0 ? $"{checks:N0} checks passed" : $"{failed:N0} of {checks:N0} checks failed");
        json.WriteEndObject();
    }

    private void WriteData(Utf8JsonWriter json, RunSummary summary, Func<string, string?> pathOf)
    {
        var time = new TimeAxis(data);
        string caseName = Path.GetFileNameWithoutExtension(data.Files[0]);
        IEnumerable<string> faults = summary.Message is { } message ? [message] : summary.Warnings;

        json.WriteStartObject();
        json.WriteString("title", $"{caseName}: {data.Study.Name} ({data.Study.Traits.Name})");
        json.WriteString("start", time.Origin);
        json.WriteString("timeTitle", time.Title);
        WriteFacts(json, summary);
        ChartJson.WriteTexts(json, "faults", faults.Concat(summary.FindingTexts));
        ChartJson.WriteTexts(json, "notes", summary.Notes);
        json.WriteStartArray("charts");
        foreach (Chart chart in Charts(summary, time, pathOf).OfType<Chart>())
        {
            ChartJson.Write(json, chart);
            json.Flush();
        }
        json.WriteEndArray();
        json.WriteEndObject();
    }

    /// <summary>In the order of the page, with null for each that this run has nothing for.</summary>
    private Chart?[] Charts(RunSummary summary, TimeAxis time, Func<string, string?> pathOf)
    {
        var results = new RunResults(data, time, pathOf);
        var overTime = new TimeCharts(data, time, results);
        var power = new PowerCharts(data, time, results);
        var plants = new PlantCharts(time, results);
        return
        [
            SummaryCharts.Costs(summary),
            SummaryCharts.Convergence(pathOf(OutputFolder.ConvergenceFile), SummaryFacts.Currency(summary)),
            power.Generation(),
            overTime.Storage(),
            overTime.Prices(),
            overTime.WaterValues(),
            overTime.Flows(),
            SummaryCharts.StudyDurations(pathOf(CurveFile)) ?? power.Durations(),
            plants.Production(),
            plants.Loading(),
            plants.Commitment(),
            new CascadeDiagram(data.Parts).Draw(),
        ];
    }
}
