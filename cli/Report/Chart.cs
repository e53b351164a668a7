namespace HydroDsl.Cli.Report;

/// <summary>One series that <c>report.js</c> draws.</summary>
/// <param name="Style">Words that the script knows, parted by spaces: line, step, band, bars, dots and so on, or a kind's colour.</param>
internal sealed record Trace(string Name, string Style, double[] Y)
{
    /// <summary>Null for that of the view.</summary>
    public double[]? X { get; init; }

    /// <summary>A text for each point.</summary>
    public string[]? Labels { get; init; }

    /// <summary>For the style "spans", where each span ends.</summary>
    public double[]? SpanEnds { get; init; }

    /// <summary>For the style "spans", how strongly each is filled, from 0 to 1.</summary>
    public double[]? SpanShades { get; init; }
}

/// <summary>One choice in a chart's menu.</summary>
internal sealed record View(string Name, string YTitle, double[]? X, List<Trace> Traces);

/// <summary>One figure of the report.</summary>
/// <param name="XTitle">Null for the axis of time.</param>
internal sealed record Chart(string Id, string Title, string? XTitle, List<View> Views)
{
    /// <summary>A chart with no menu, whose traces have their own x values if they need any.</summary>
    public Chart(string id, string title, string? xTitle, string yTitle, List<Trace> traces)
        : this(id, title, xTitle, [new View("", yTitle, null, traces)]) { }

    public string Caption { get; init; } = "";

    /// <summary>The names along the vertical axis, from the top, if it has names rather than numbers.</summary>
    public string[]? Rows { get; init; }
}
