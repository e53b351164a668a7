using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Functions;

/// <summary>The functions that lay a list over the horizon. Only the values that the horizon reaches have to be known.</summary>
internal static class SeriesFunctions
{
    public static Value ByStage(Value list, Site site) => Lay("by_stage", list, site, (items, timeline) => items.Length < timeline.Stages
        ? site.Report(Problems.SeriesLength("by_stage", items.Length, $"a value for each of the {Phrase.Count(timeline.Stages, "stage")}"))
        : Build(items[..timeline.Stages], timeline, Level.Stage, stage => stage, site));

    public static Value Cycle(Value list, Site site) => Lay("cycle", list, site, (items, timeline) => items.Length == 0
        ? site.Report(Problems.SeriesLength("cycle", 0, "at least one value"))
        : Build(items[..Math.Min(items.Length, timeline.Stages)], timeline, Level.Stage, stage => stage % items.Length, site));

    public static Value Monthly(Value list, Site site) => Lay("monthly", list, site, (items, timeline) =>
    {
        if (items.Length != 12)
            return site.Report(Problems.SeriesLength("monthly", items.Length, "12 values, January first"));
        if (timeline.Start is null)
            return site.Report(Problems.NeedsStart("monthly(…)"));
        Slices months = timeline.SlicesOf(Level.Month);
        return Build(items, timeline, months.Count == timeline.Stages ? Level.Stage : Level.Month, slice => timeline.TimeAt(months.Middle(slice)).Month - 1, site);
    });

    public static Value Hourly(Value list, Site site) => Lay("hourly", list, site, (items, timeline) => items.Length < timeline.WholeHours
        ? site.Report(Problems.SeriesLength("hourly", items.Length, $"a value for each of the horizon's {timeline.WholeHours:N0} hours"))
        : Build(items[..(int)timeline.WholeHours], timeline, Level.Hour, slice => (int)timeline.SlicesOf(Level.Hour).Middle(slice), site));

    /// <summary>Each block's value may itself vary by stage.</summary>
    public static Value ByBlock(Value list, Site site) => Lay("by_block", list, site, (items, timeline) =>
    {
        int blocks = timeline.Blocks.Length;
        if (blocks == 0)
            return site.Report(Problems.NeedsBlocks());
        if (items.Length != blocks)
            return site.Report(Problems.SeriesLength("by_block", items.Length, $"one value for each of the {Phrase.Count(blocks, "block")}"));
        items = Array.ConvertAll(items, item => item is ListValue ? Lists.PerStage(item, site) : item);
        if (Lists.Numbers(Array.ConvertAll(items, item => item is Series series ? new Quantity(0, series.Measure) : item), site, "by_block(…)") is not var (_, measure))
            return ErrorValue.Instance;
        var block = new Series(timeline, Level.Stage, blocks, [.. Enumerable.Range(0, timeline.Stages * blocks).Select(i => (double)(i % blocks))], default);
        return Arithmetic.Combine([block, .. items.Cast<Data>()], measure, point => point[1 + (int)point[0]], blocks, site);
    });

    private static Value Lay(string function, Value list, Site site, Func<Value[], Timeline, Value> lay) =>
        Lists.Items(list, site, $"{function}(…)") is { } items && site.Workspace.Horizons.Timeline(site) is { } timeline ? lay(items, timeline) : ErrorValue.Instance;

    private static Value Build(Value[] items, Timeline timeline, Level level, Func<int, int> itemOf, Site site)
    {
        if (Lists.Numbers(items, site, "A series") is not var (numbers, measure))
            return ErrorValue.Instance;
        var values = new double[timeline.SlicesOf(level).Count];
        site.Workspace.Charge(values.Length / 4, site);
        for (int slice = 0; slice < values.Length; slice++)
            values[slice] = numbers[itemOf(slice)];
        return new Series(timeline, level, 1, values, measure);
    }
}
