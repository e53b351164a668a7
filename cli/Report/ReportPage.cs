using System.Text;
using System.Text.Json;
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
    private const string Head = """
        <!doctype html>
        <html lang="en">
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:">
        <title>HydroDsl report</title>
        <style>

        """;

    public void Write(RunSummary summary, Func<string, string?> pathOf, Stream page)
    {
        page.Write(Encoding.UTF8.GetBytes(Head));
        Copy("report.css", page);
        page.Write("</style>\n<body>\n<noscript>This report needs JavaScript. Its numbers are in the tables beside it.</noscript>\n<script type=\"application/json\" id=\"data\">"u8);
        using (var json = new Utf8JsonWriter(page))
            WriteData(json, summary, pathOf);
        page.Write("</script>\n<script>\n"u8);
        Copy("plotly.js", page);
        page.Write("\n</script>\n<script>\n"u8);
        Copy("report.js", page);
        page.Write("</script>\n</body>\n</html>\n"u8);
    }

    private static void Copy(string resource, Stream page)
    {
        using Stream content = typeof(ReportPage).Assembly.GetManifestResourceStream(resource)!;
        content.CopyTo(page);
    }

    private static void WriteFacts(Utf8JsonWriter json, RunSummary summary)
    {
        json.WriteStartObject("facts");
        json.WriteString("Status", summary.StatusName.Replace('_', ' '));
        if (summary.Objective is { } objective)
            json.WriteString("Objective", $"{objective + 0.0:N0} $");
        if (summary.ExpectedCost is { } mean && !(Math.Abs(mean - summary.Objective ?? double.NaN) <= 1e-7 * Math.Abs(mean)))
            json.WriteString("Expected cost", $"{mean + 0.0:N0} $");
        if (summary.Simulation is { HalfWidth: > 0 and var half, Count: var count })
            json.WriteString($"95 % interval, {count:N0} simulations", $"± {half:N0} $");
        if (summary.Bound is { } bound && bound != summary.Objective)
            json.WriteString("Lower bound", $"{bound + 0.0:N0} $");
        if (summary.Gap is { } gap && double.IsFinite(gap))
            json.WriteString("Gap", $"{100 * gap:0.####} %");
        if (summary.Sections.GetValueOrDefault("audit") is [("checks", { } checks), ("failed", { } failed), ..])
            json.WriteString("Audit", failed == 0 ? $"{checks:N0} checks passed" : $"{failed:N0} of {checks:N0} checks failed");
        json.WriteEndObject();
    }

    private void WriteData(Utf8JsonWriter json, RunSummary summary, Func<string, string?> pathOf)
    {
        var clock = new Clock(data);
        var results = new RunResults(data, clock, pathOf);
        var (time, power, plants) = (new TimeCharts(data, clock, results), new PowerCharts(data, clock, results), new PlantCharts(clock, results));
        json.WriteStartObject();
        json.WriteString("title", $"{Path.GetFileNameWithoutExtension(data.Files[0])}: {data.Study.Name} ({data.Study.MethodName})");
        json.WriteString("start", data.Start?.ToString("O"));
        json.WriteString("timeTitle", clock.Title);
        WriteFacts(json, summary);
        Chart.Write(json, "faults", [.. summary.Message is { } message ? [message] : summary.Warnings, .. summary.FindingTexts]);
        Chart.Write(json, "notes", summary.Notes);
        json.WriteStartArray("charts");
        Chart?[] charts =
        [
            SummaryCharts.Costs(summary), SummaryCharts.Convergence(pathOf(OutputFolder.ConvergenceFile)), power.Generation(), time.Storage(), time.Prices(), time.WaterValues(),
            time.Flows(), SummaryCharts.Covering(pathOf("curve.csv")) ?? power.Durations(), plants.Production(), plants.Loading(), plants.Commitment(), CascadeDiagram.Of(data),
        ];
        foreach (Chart? chart in charts)
        {
            chart?.Write(json);
            json.Flush();
        }
        json.WriteEndArray();
        json.WriteEndObject();
    }
}
