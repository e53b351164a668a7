using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Stages of the horizon, counted from 0, in rising order.</summary>
internal sealed class StageSet(int[] stages) : Value
{
    public int[] Stages => stages;

    /// <summary>Whether a date of it lies within a stage.</summary>
    public bool IsRounded { get; private init; }

    /// <summary>Whether it names an end after the horizon's.</summary>
    public bool IsCutShort { get; private init; }

    public override string Sort => "a set of stages";

    /// <summary>Reads a stage's number, a range of numbers or dates, or a list of these. A range is cut at the horizon's end.</summary>
    public static Value Bind(Value value, Site site, string subject)
    {
        if (site.Workspace.Horizons.Timeline(site) is not { } timeline)
            return ErrorValue.Instance;
        SortedSet<int> stages = [];
        bool isRounded = false;
        bool isCutShort = false;
        foreach (Value item in value is ListValue list ? list.Items : [value])
        {
            var (first, last) = item is RangeValue range ? (range.From, range.To) : (item, item);
            if (item is RangeValue { From: DateValue start })
            {
                if (Between(start, last, timeline, site, subject) is not { } dated)
                    return ErrorValue.Instance;
                stages.UnionWith(dated);
                isRounded |= IsWithinStage(start, timeline) || (last is DateValue end && IsWithinStage(end, timeline));
                isCutShort |= last is DateValue late && HourOf(late, timeline) > timeline.Edges[^1] + Timeline.Tolerance;
                continue;
            }
            if (item is DateValue)
                return site.Reject(item, subject, "a range", "Write its first day and the day after its last, as in 2028-03-01 .. 2030-01-01, or leave the end open.");
            if (Lists.Whole(first, site, subject) is not { } from || (last is null ? timeline.Stages : Lists.Whole(last, site, subject)) is not { } to)
                return ErrorValue.Instance;
            if (from < 1)
                return site.Report(Problems.OutOfRange("A stage's number", "at least 1", Phrase.Number(from)));
            if (last is not null && from <= to && from > timeline.Stages)
                site.Report(Problems.NoEffect($"The horizon ends with stage {timeline.Stages}, so stage {Phrase.Number(from)} is never reached.", "Check the number, or lengthen the horizon."));
            isCutShort |= to > timeline.Stages;
            for (double stage = from; stage <= Math.Min(to, timeline.Stages); stage++)
                stages.Add((int)stage - 1);
            site.Workspace.Charge((long)Math.Clamp(to - from, 1, timeline.Stages), site);
        }
        return new StageSet([.. stages]) { IsRounded = isRounded, IsCutShort = isCutShort && stages.Count > 0 };
    }

    public override string ToString()
    {
        IEnumerable<string> runs = stages.Index().GroupBy(s => s.Item - s.Index, s => s.Item + 1).Select(run => run.Count() > 1 ? $"{run.First()} .. {run.Last()}" : $"{run.First()}");
        return stages.Length == 0 ? "no stage" : $"stage{(stages.Length > 1 ? "s" : "")} {Phrase.List(runs, "and")}";
    }

    private static double HourOf(DateValue day, Timeline timeline) => 24.0 * (day.Date.DayNumber - timeline.Start!.Value.DayNumber);

    private static bool IsWithinStage(DateValue day, Timeline timeline)
    {
        double hour = HourOf(day, timeline);
        return hour > 0 && hour < timeline.Edges[^1] && !Array.Exists(timeline.Edges, edge => Math.Abs(edge - hour) < Timeline.Tolerance);
    }

    /// <summary>The stages whose middles lie from one date up to, but not on, the other. Null after an error.</summary>
    private static IEnumerable<int>? Between(DateValue first, Value? end, Timeline timeline, Site site, string subject)
    {
        if (end is not (null or DateValue))
            site.Reject(end, $"The end of {subject}", "a date, as its start is", "Give two dates or two stage numbers.");
        else if (timeline.Start is null)
            site.Report(Problems.Conflict("These dates cannot be placed, since the horizon has no start.", "Add one to it, as in start = 2027-01-01, or give stage numbers."));
        else if (end is DateValue last && last.Date < first.Date)
            site.Report(Problems.Conflict("This range ends before it starts.", "Put the earlier date first."));
        else
        {
            double Hour(Value? date) => date is DateValue day ? HourOf(day, timeline) : double.PositiveInfinity;
            site.Workspace.Charge(timeline.Stages, site);
            return Enumerable.Range(0, timeline.Stages).Where(t => timeline.SlicesOf(Level.Stage).Middle(t) is var middle && middle >= Hour(first) && middle < Hour(end));
        }
        return null;
    }
}
