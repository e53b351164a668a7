using System.Globalization;
using System.Text.Json;

namespace HydroDsl.Cli.Report;

/// <summary>Writes charts in the form that <c>report.js</c> reads.</summary>
internal static class ChartJson
{
    /// <summary>Enough digits to tell the minutes of a long horizon apart.</summary>
    private const string PositionFormat = "G10";

    /// <summary>Results are held in single precision.</summary>
    private const string ValueFormat = "G7";

    private const string ShadeFormat = "G3";
    private const int MaxNumberBytes = 32;

    public static void Write(Utf8JsonWriter json, Chart chart)
    {
        json.WriteStartObject();
        json.WriteString("id", chart.Id);
        json.WriteString("title", chart.Title);
        json.WriteString("caption", chart.Caption);
        json.WriteString("xTitle", chart.XTitle);
        WriteTexts(json, "rows", chart.Rows);
        json.WriteStartArray("views");
        foreach (View view in chart.Views)
            WriteView(json, view);
        json.WriteEndArray();
        json.WriteEndObject();
    }

    /// <summary>Writes nothing for null.</summary>
    public static void WriteTexts(Utf8JsonWriter json, string name, IEnumerable<string>? texts)
    {
        if (texts is null)
            return;
        json.WriteStartArray(name);
        foreach (string text in texts)
            json.WriteStringValue(text);
        json.WriteEndArray();
    }

    private static void WriteView(Utf8JsonWriter json, View view)
    {
        json.WriteStartObject();
        json.WriteString("name", view.Name);
        json.WriteString("yTitle", view.YTitle);
        WriteNumbers(json, "x", view.X, PositionFormat);
        json.WriteStartArray("traces");
        foreach (Trace trace in view.Traces)
            WriteTrace(json, trace);
        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WriteTrace(Utf8JsonWriter json, Trace trace)
    {
        json.WriteStartObject();
        json.WriteString("name", trace.Name);
        json.WriteString("style", trace.Style);
        WriteNumbers(json, "x", trace.X, PositionFormat);
        WriteNumbers(json, "y", trace.Y, ValueFormat);
        WriteTexts(json, "labels", trace.Labels);
        WriteNumbers(json, "ends", trace.SpanEnds, PositionFormat);
        WriteNumbers(json, "shades", trace.SpanShades, ShadeFormat);
        json.WriteEndObject();
    }

    /// <summary>Writes nothing for null. A number that is not finite becomes null, which leaves a gap in a line.</summary>
    private static void WriteNumbers(Utf8JsonWriter json, string name, double[]? values, string format)
    {
        if (values is null)
            return;
        Span<byte> text = stackalloc byte[MaxNumberBytes];
        json.WriteStartArray(name);
        foreach (double value in values)
        {
            if (!double.IsFinite(value))
            {
                json.WriteNullValue();
                continue;
            }
            value.TryFormat(text, out int length, format, CultureInfo.InvariantCulture);
            json.WriteRawValue(text[..length], skipInputValidation: true);
        }
        json.WriteEndArray();
    }
}
