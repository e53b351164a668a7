using System.Globalization;
using System.Text.Json;

namespace HydroDsl.Cli.Report;

/// <summary>What <c>report.js</c> draws. Each has a style that the script knows: line, step, band, area, bars, dots and so on.</summary>
internal sealed record Trace(string Name, string Style, double[] Y)
{
    /// <summary>Null for that of the view.</summary>
    public double[]? X { get; init; }

    public string[]? Labels { get; init; }

    /// <summary>Where spans end, and how strongly each is filled.</summary>
    public (double[] Ends, double[] Shades)? Spans { get; init; }
}

/// <summary>One choice in a chart's menu.</summary>
internal sealed record View(string Name, string YTitle, double[]? X, List<Trace> Traces);

/// <param name="XTitle">Null for the axis of time.</param>
internal sealed record Chart(string Id, string Title, string? XTitle, List<View> Views)
{
    public string Caption { get; init; } = "";

    /// <summary>The names along the vertical axis, from the top, if it has names rather than numbers.</summary>
    public string[]? Rows { get; init; }

    public static string Titled(string variable, string unit) => $"{variable.Replace('_', ' ')} [{unit}]";

    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("id", Id);
        json.WriteString("title", Title);
        json.WriteString("caption", Caption);
        json.WriteString("xTitle", XTitle);
        Write(json, "rows", Rows);
        json.WriteStartArray("views");
        foreach (View view in Views)
        {
            json.WriteStartObject();
            json.WriteString("name", view.Name);
            json.WriteString("yTitle", view.YTitle);
            Write(json, "x", view.X, "G10");
            json.WriteStartArray("traces");
            foreach (Trace trace in view.Traces)
                Write(json, trace);
            json.WriteEndArray();
            json.WriteEndObject();
        }
        json.WriteEndArray();
        json.WriteEndObject();
    }

    public static void Write(Utf8JsonWriter json, string name, IEnumerable<string>? texts)
    {
        if (texts is null)
            return;
        json.WriteStartArray(name);
        foreach (string text in texts)
            json.WriteStringValue(text);
        json.WriteEndArray();
    }

    private static void Write(Utf8JsonWriter json, Trace trace)
    {
        json.WriteStartObject();
        json.WriteString("name", trace.Name);
        json.WriteString("style", trace.Style);
        Write(json, "x", trace.X, "G10");
        Write(json, "y", trace.Y, "G7");
        Write(json, "labels", trace.Labels);
        Write(json, "ends", trace.Spans?.Ends, "G10");
        Write(json, "shades", trace.Spans?.Shades, "G3");
        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, string name, double[]? values, string format)
    {
        if (values is null)
            return;
        Span<byte> text = stackalloc byte[32];
        json.WriteStartArray(name);
        foreach (double value in values)
        {
            if (double.IsFinite(value) && value.TryFormat(text, out int length, format, CultureInfo.InvariantCulture))
                json.WriteRawValue(text[..length], skipInputValidation: true);
            else
                json.WriteNullValue();
        }
        json.WriteEndArray();
    }
}
