using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>A series' timestamps in the order of time, and whether they cover the horizon.</summary>
internal sealed class Timestamps
{
    private readonly MomentValue[] cells;
    private readonly Timeline timeline;
    private readonly long[] ticks;
    private readonly int[] order;
    private readonly DateTime start, end;

    public Timestamps(MomentValue[] cells, Timeline timeline)
    {
        (this.cells, this.timeline) = (cells, timeline);
        (start, end) = (StartOf(0), StartOf(timeline.Stages));
        (ticks, order) = (Array.ConvertAll(cells, cell => cell.Moment.Ticks), [.. Enumerable.Range(0, cells.Length)]);
        int sorted = 1;
        while (sorted < ticks.Length && ticks[sorted - 1] <= ticks[sorted])
            sorted++;
        if (sorted < ticks.Length)
            Array.Sort(ticks, order);
    }

    private DateTime this[int k] => new(ticks[k]);

    /// <summary>The rows that the horizon reaches, and the hours between which each holds.</summary>
    public (int[] Rows, double[] Edges, Problem? Problem) Cover()
    {
        int first = Array.FindLastIndex(ticks, time => time <= start.Ticks), last = Array.FindLastIndex(ticks, time => time < end.Ticks);
        if (first < 0)
            return Fault($"The horizon starts at {DateStyle.Show(start)}, but {(ticks.Length == 0 ? "there are no timestamps" : $"the first timestamp is {Show(0)}")}.", "A timestamp marks the start of its interval. Add the missing rows, or start later.");
        for (int k = Math.Max(1, first); k <= last; k++)
        {
            if (ticks[k] == ticks[k - 1])
                return Fault($"A timestamp repeats: {Show(k - 1)}, and {Show(k)}.", "Remove one of the rows. Where clocks go back, write the times in standard time or with their offsets, as in 02:00+01:00.");
        }

        bool byStage = ticks.Length - timeline.Stages is 0 or 1 && Enumerable.Range(0, ticks.Length).All(t => this[t] == StartOf(t));
        if (!byStage && Gap(first, last) is { } gap)
            return ([], [], gap);
        var edges = new double[last - first + 2];
        for (int k = first + 1; k <= last; k++)
            edges[k - first] = (this[k] - start).TotalHours;
        edges[^1] = timeline.Edges[^1];
        return (order[first..(last + 1)], edges, null);
    }

    private static (int[], double[], Problem) Fault(string fault, string remedy) => ([], [], Problems.BadTimes(fault, remedy));

    /// <summary>The lower median of the distances between neighbours that differ.</summary>
    private static long Usual(long[] times)
    {
        var steps = new long[times.Length];
        int count = 0;
        for (int k = 1; k < times.Length; k++)
        {
            if (times[k] > times[k - 1])
                steps[count++] = times[k] - times[k - 1];
        }
        if (steps.AsSpan(0, count).ContainsAnyExcept(steps[0]))
            Array.Sort(steps, 0, count);
        return steps[(count - 1) / 2];
    }

    private DateTime StartOf(int stage) => timeline.TimeAt(0).AddSeconds(Math.Round(3600 * timeline.Edges[stage]));

    private Problem? Gap(int first, int last)
    {
        bool monthly = Enumerable.Range(0, ticks.Length).All(k => this[k].Day == this[0].Day && this[k].TimeOfDay == this[0].TimeOfDay);
        long step = Usual(monthly ? Array.ConvertAll(ticks, time => 12L * new DateTime(time).Year + new DateTime(time).Month) : ticks);
        if (step == 0)
            return Problems.BadTimes($"The only timestamp, {Show(0)}, does not say how long its value holds.", "Give a row for each interval of the horizon.");
        string interval = monthly ? Phrase.Count(step, "month") : $"{Phrase.Number(TimeSpan.FromTicks(step).TotalHours)} h";
        for (int k = first; k <= last; k++)
        {
            DateTime due = (monthly ? 31 * TimeSpan.TicksPerDay : 1) * step > DateTime.MaxValue.Ticks - ticks[k] ? DateTime.MaxValue : monthly ? this[k].AddMonths((int)step) : this[k].AddTicks(step);
            if (k == last ? due >= end : due == this[k + 1])
                continue;
            return k + 1 == ticks.Length
                ? Problems.BadTimes($"The timestamps, {interval} apart, end with {Show(k)}, but the horizon runs to {DateStyle.Show(end)}.", "Add the missing rows, or end the horizon sooner.")
                : due < this[k + 1] ? Problems.BadTimes($"The timestamps are {interval} apart, but have a gap at {DateStyle.Show(due)}: after {Show(k)} comes {Show(k + 1)}.", "Add the missing rows. Where clocks go forward, write the times in standard time or with their offsets.")
                : Problems.BadTimes($"The timestamps are {interval} apart, but after {Show(k)} comes {Show(k + 1)}.", "Space them evenly, each at the start of its interval.");
        }
        return null;
    }

    private string Show(int k) => DateStyle.Show(this[k]) + (cells[order[k]].Cell is { } cell ? $" in line {cell.Table.Rows[cell.Row].Line} of {cell.Table.Path}" : "");
}
