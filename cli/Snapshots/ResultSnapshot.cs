using System.Globalization;
using System.Text;
using System.Text.Json;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Runtime.Results.Output;
using nietras.SeparatedValues;

namespace HydroDsl.Cli.Snapshots;

/// <summary>A run's costs and mean results, rounded, and without what varies from run to run.</summary>
internal static class ResultSnapshot
{
    /// <summary>Anything smaller is a solver's noise.</summary>
    private const int Decimals = 4;

    public static string Of(string folder)
    {
        using JsonDocument json = JsonDocument.Parse(File.ReadAllBytes(Path.Combine(folder, OutputFolder.SummaryFile)));
        var text = new StringBuilder();
        void Line(string line) => text.Append(Phrase.Visible(line)).Append('\n');

        Line($"status = {json.RootElement.GetProperty("status")}");
        foreach (JsonProperty field in json.RootElement.EnumerateObject())
        {
            if (field is { Name: "objective" or "bound" or "expected_cost", Value.ValueKind: JsonValueKind.Number })
                Line($"{field.Name} = {Round(field.Value.GetDouble())} $");
            foreach (JsonProperty cost in field.Name == "costs" ? field.Value.EnumerateObject() : Enumerable.Empty<JsonProperty>())
                Line($"cost of {cost.Name} = {Round(cost.Value.GetDouble())} $");
        }
        foreach (var variable in Means(Path.Combine(folder, OutputFolder.StatisticsFile)).GroupBy(row => row.Subject))
        {
            Line("");
            foreach (var (subject, time, value) in variable)
                Line($"{subject}, {time} = {value}");
        }
        return text.ToString();
    }

    private static string Round(double value) =>
        (double.Parse(Math.Round(value, Decimals).ToString("G6", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) + 0.0).ToString("0.####", CultureInfo.InvariantCulture);

    /// <summary>None if the study only trains a policy.</summary>
    private static List<(string Subject, string Time, string Value)> Means(string path)
    {
        List<(string, string, string)> means = [];
        if (!File.Exists(path))
            return means;
        using SepReader reader = Sep.New(',').Reader(options => options with { Unescape = true }).FromFile(path);
        foreach (SepReader.Row row in reader)
        {
            string name = row["name"].ToString(), block = row["block"].ToString();
            means.Add((
                $"{(name.Length > 0 ? name + "." : "")}{row["variable"].ToString()}",
                $"stage {row["stage"].ToString()}{(block.Length > 0 ? $", block {block}" : "")}",
                $"{Round(double.Parse(row["mean"].Span, CultureInfo.InvariantCulture))} {row["unit"].ToString()}".TrimEnd()));
        }
        return means;
    }
}
