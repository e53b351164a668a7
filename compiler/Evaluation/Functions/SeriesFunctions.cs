using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Functions;

/// <summary>The functions that lay a list over the horizon. Only the values that the horizon reaches have to be known.</summary>
internal static class SeriesFunctions
{
    public static Value ByStage(Value list, Site site)
    {
        if (Read("by_stage", list, site) is not var (items, timeline))
            return ErrorValue.Instance;
        if (items.Length < timeline.Stages)
        {
            string needed = $"a value for each of the {Phrase.Count(timeline.Stages, "stage")}";
            return site.Report(Problems.SeriesLength("by_stage", items.Length, needed));
        }
        return Build(items[..timeline.Stages], timeline, Level.Stage, stage => stage, site);
    }

    public static Value Cycle(Value list, Site site)
    {
        if (Read("cycle", list, site) is not var (items, timeline))
            return ErrorValue.Instance;
        if (items.Length == 0)
            return site.Report(Problems.SeriesLength("cycle", 0, "at least one value"));
        Value[] reached = items[..Math.Min(items.Length, timeline.Stages)];
        return Build(reached, timeline, Level.Stage, stage => stage % items.Length, site);
    }

    public static Value Monthly(Value list, Site site)
    {
        if (Read("monthly", list, site) is not var (items, timeline))
            return ErrorValue.Instance;
        if (items.Length != 12)
            return site.Report(Problems.SeriesLength("monthly", items.Length, "12 values, January first"));
        if (timeline.Start is null)
            return site.Report(Problems.NeedsStart("monthly(…)"));
        Slices months = timeline.SlicesOf(Level.Month);
        Level level = months.Count == timeline.Stages ? Level.Stage : Level.Month;
        return Build(items, timeline, level, slice => timeline.TimeAt(months.Middle(slice)).Month - 1, site);
    }

    public static Value Hourly(Value list, Site site)
    {
        if (Read("hourly", list, site) is not var (items, timeline))
            return ErrorValue.Instance;
        if (items.Length < timeline.HourCount)
        {
            string needed = $"a value for each of the horizon's {timeline.HourCount:N0} hours";
            return site.Report(Problems.SeriesLength("hourly", items.Length, needed));
        }
        int HourOf(int slice) => (int)timeline.SlicesOf(Level.Hour).Middle(slice);
        return Build(items[..(int)timeline.HourCount], timeline, Level.Hour, HourOf, site);
    }

    /// <summary>Each block's value may itself vary by stage.</summary>
    public static Value ByBlock(Value list, Site site)
    {
        if (Read("by_block", list, site) is not var (items, timeline))
            return ErrorValue.Instance;
        int blocks = timeline.Blocks.Length;
        if (blocks == 0)
            return site.Report(Problems.NeedsBlocks());
        if (items.Length != blocks)
        {
            string needed = $"one value for each of the {Phrase.Count(blocks, "block")}";
            return site.Report(Problems.SeriesLength("by_block", items.Length, needed));
        }

        // To check that the dimensions agree, a number stands in for each series.
        Value[] byBlock = Array.ConvertAll(items, item => item is ListValue ? Lists.PerStage(item, site) : item);
        Value[] standIns = Array.ConvertAll(byBlock, item => item is Series series ? new Quantity(0, series.Measure) : item);
        if (Lists.Numbers(standIns, site, "by_block(…)") is not var (_, measure))
            return ErrorValue.Instance;

        // The first operand is the block's own number, and picks among the others.
        double[] blockNumbers = [.. Enumerable.Range(0, timeline.Stages * blocks).Select(i => (double)(i % blocks))];
        var block = new Series(timeline, Level.Stage, blocks, blockNumbers, default);
        return Arithmetic.Combine([block, .. byBlock.Cast<Data>()], measure, point => point[1 + (int)point[0]], blocks, site);
    }

    /// <summary>The list's items, and the timeline to lay them over; null after an error.</summary>
    private static (Value[] Items, Timeline Timeline)? Read(string function, Value list, Site site)
    {
        if (Lists.Items(list, site, $"{function}(…)") is not { } items)
            return null;
        return site.Workspace.Horizons.Timeline(site) is { } timeline ? (items, timeline) : null;
    }

    /// <param name="itemOf">For a slice of the level, the position of its item.</param>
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
