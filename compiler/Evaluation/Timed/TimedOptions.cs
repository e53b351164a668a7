using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Evaluation.Timed;

/// <summary>Where rows go when the table's clock and the horizon's do not change together.</summary>
internal enum ClockRule
{
    /// <summary>They follow one another in real time.</summary>
    Elapsed,

    /// <summary>They stay at the hours of their timestamps.</summary>
    Local,
}

/// <summary>The named arguments of <c>by_time(…)</c>. Null is what the case leaves unsaid.</summary>
internal sealed record TimedOptions
{
    private const double LongestShiftSeconds = 366 * 24 * 3600;

    private static readonly NamedOptions<TimedOptions> All = new("by_time(…)")
    {
        { "hour", "a column of hours", (o, v) => v is ListValue hours ? o with { Hours = hours } : null },
        { "hour_ending", "a column of hours", (o, v) => v is ListValue hours ? o with { HoursEnding = hours } : null },
        { "shift", "a duration of up to a year", (o, v) => ShiftOf(v) is { } ticks ? o with { Shift = ticks } : null },
        { "per", "a period such as 1 h, 1 day or 1 month", (o, v) => Period.OfCalendar(v) is { } per ? o with { Per = per } : null },
        { "gaps", "\"hold\" or one value", (o, v) => v is Quantity or TextValue { Text: "hold" } ? o with { Gaps = v } : null },
        { "clock", "\"elapsed\" or \"local\"", (o, v) => RuleOf(v) is { } rule ? o with { Clock = rule } : null },
        { "timezone", "a time zone such as \"UTC\" or \"Europe/Oslo\"", (o, v) => ZoneOf(v) is { } zone ? o with { Zone = zone } : null },
    };

    public ListValue? Hours { get; init; }

    public ListValue? HoursEnding { get; init; }

    /// <summary>In ticks.</summary>
    public long? Shift { get; init; }

    public Period? Per { get; init; }

    /// <summary>The value for times that have none, or the text "hold".</summary>
    public Value? Gaps { get; init; }

    public ClockRule? Clock { get; init; }

    /// <summary>The zone of the timestamps that have no offset.</summary>
    public ZoneRules? Zone { get; init; }

    /// <summary>Null after an error.</summary>
    public static TimedOptions? Bind(CallExpression call, Scope scope)
    {
        TimedOptions? options = All.Bind(new TimedOptions(), call, scope);
        if (options is not { Hours: not null, HoursEnding: not null })
            return options;
        new Site(call.Span, scope).Report(Problems.Conflict("by_time(…) takes either 'hour' or 'hour_ending'.", "Keep one of the two."));
        return null;
    }

    private static long? ShiftOf(Value value) =>
        value is Quantity span && span.Measure.Fits(ModelUnits.Hours) && Math.Abs(span.Number) <= LongestShiftSeconds
            ? Stamp.TicksOf(span.Number)
            : null;

    private static ZoneRules? ZoneOf(Value value) => value is TextValue name ? TimeZones.Find(name.Text) : null;

    private static ClockRule? RuleOf(Value value) =>
        (value as TextValue)?.Text switch
        {
            "elapsed" => ClockRule.Elapsed,
            "local" => ClockRule.Local,
            _ => null,
        };
}
