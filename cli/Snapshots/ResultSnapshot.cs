using System.Globalization;
using System.Text;
using System.Text.Json;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Output;
using nietras.SeparatedValues;

namespace HydroDsl.Cli.Snapshots;

/// <summary>A run's costs and mean results, rounded, and without what varies from run to run.</summary>
internal static class ResultSnapshot
{
    public static string Of(string folder)
    {
        List<string> lines = ReadSummary(Path.Combine(folder, OutputFolder.SummaryFile));
        List<Mean> means = ReadMeans(Path.Combine(folder, OutputFolder.StatisticsFile));
        foreach (IGrouping<string, Mean> variable in means.GroupBy(mean => mean.Subject))
        {
            lines.Add("");
            lines.AddRange(variable.Select(mean => $"{mean.Subject}, {mean.Time} = {mean.Value}"));
        }

        var text = new StringBuilder();
        foreach (string line in lines)
            text.Append(Phrase.Visible(line)).Append('\n');
        return text.ToString();
    }

    private static List<string> ReadSummary(string path)
    {
        using JsonDocument json = JsonDocument.Parse(File.ReadAllBytes(path));
        string currency = json.RootElement.TryGetProperty("currency", out JsonElement code) ? code.ToString() : MoneyText.Symbol;
        string Money(JsonProperty field) => $"{ResultRounding.Format(field.Value.GetDouble())} {currency}";

        List<string> lines = [$"status = {json.RootElement.GetProperty("status")}"];
        foreach (JsonProperty field in json.RootElement.EnumerateObject())
        {
            if (field is { Name: "objective" or "bound" or "expected_cost", Value.ValueKind: JsonValueKind.Number })
                lines.Add($"{field.Name} = {Money(field)}");
            else if (field.Name == "costs")
                lines.AddRange(field.Value.EnumerateObject().Select(cost => $"cost of {cost.Name} = {Money(cost)}"));
        }
        return lines;
    }

    /// <summary>None if the study only trains a policy.</summary>
    private static List<Mean> ReadMeans(string path)
    {
        List<Mean> means = [];
        if (!File.Exists(path))
            return means;
        using SepReader reader = Sep.New(',').Reader(options => options with { Unescape = true }).FromFile(path);
        foreach (SepReader.Row row in reader)
        {
            string part = row["name"].ToString();
            string variable = row["variable"].ToString();
            string stage = row["stage"].ToString();
            string block = row["block"].ToString();
            string unit = row["unit"].ToString();
            double mean = double.Parse(row["mean"].Span, CultureInfo.InvariantCulture);

            string subject = part.Length > 0 ? $"{part}.{variable}" : variable;
            string time = block.Length > 0 ? $"stage {stage}, block {block}" : $"stage {stage}";
            string value = $"{ResultRounding.Format(mean)} {unit}".TrimEnd();
            means.Add(new Mean(subject, time, value));
        }
        return means;
    }

    private sealed record Mean(string Subject, string Time, string Value);
}
