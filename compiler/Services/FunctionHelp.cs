namespace HydroDsl.Compiler.Services;

/// <summary>How a function or a curve is called.</summary>
/// <param name="KeepsUnit">Whether its result has the unit of its arguments.</param>
internal sealed record FunctionHelp(string Name, string[] Parameters, string Help, bool KeepsUnit = false)
{
    private static readonly FunctionHelp[] Builtins =
    [
        new(
            "csv",
            ["path", "COLUMN as unit, …"],
            "A table. `COLUMN as text` keeps a column as text, `COLUMN as date` reads dates, "
                + "and `* as unit` covers all the others. Options such as `sheet` and `decimal` say how it was saved."
        ),
        new("cvar", ["tail = share", "weight = share"], "The risk measure (1 − weight) × mean + weight × mean of the worst tail."),
        new("sum", ["list"], "The sum of a list's values.", KeepsUnit: true),
        new("min", ["a", "b, …"], "The least of its arguments, or of one list.", KeepsUnit: true),
        new("max", ["a", "b, …"], "The greatest of its arguments, or of one list.", KeepsUnit: true),
        new("count", ["list"], "How many values a list has, or rows a table."),
        new("mod", ["a", "b"], "The remainder of a divided by b.", KeepsUnit: true),
        new("known", ["cell"], "Whether a table's cell has a value: false if it is empty or NA."),
        new("row", ["r"], "A row's number, from 1."),
        new("date", ["year", "month", "day"], "The date of three numbers, or the dates of three columns."),
        new("polynomial", ["x", "coefficients"], "A polynomial of a plain number, with the constant first."),
        new("interpolate", ["x", "xs", "ys"], "Linear interpolation between points, continued past the ends."),
        new("by_stage", ["list"], "A series from the start of a list that may be longer than the horizon.", KeepsUnit: true),
        new("cycle", ["list"], "A series that repeats a list, stage by stage.", KeepsUnit: true),
        new("monthly", ["list"], "A series of 12 values that follows the calendar, January first.", KeepsUnit: true),
        new("by_block", ["list"], "A series with one value for each load block.", KeepsUnit: true),
        new(
            "by_time",
            ["times", "values"],
            "A series from timestamps, each the start of an interval, and their values. "
                + "The options `hour`, `hour_ending`, `shift`, `per`, `gaps` and `clock` say how the rows lie in time."
        ),
        new(
            "previous",
            ["x", "count", "before = values"],
            "x that many steps earlier, or stages if x is by stage. `before` gives its values before the horizon, the latest last.",
            KeepsUnit: true
        ),
        new(
            "change",
            ["x", "before = value"],
            "How fast x has changed since the step before: their difference over the time between them."
        ),
        new(
            "total",
            ["x", "per = length", "during = range"],
            "x over the horizon, or over each window. A rate is integrated over time, and anything else is summed."
        ),
        new("average", ["x", "per = length", "during = range"], "The mean of x over the horizon, or over each window.", KeepsUnit: true),
        new("hourly", ["list"], "A series with one value for each hour from the start.", KeepsUnit: true),
    ];

    public string Usage => $"{Name}({string.Join(", ", Parameters)})";

    public static FunctionHelp? Find(string name) => Array.Find(Builtins, function => function.Name == name);
}
