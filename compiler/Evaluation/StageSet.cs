using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Stages of the horizon, counted from 0, in rising order.</summary>
internal sealed class StageSet(int[] stages) : Value
{
    public int[] Stages => stages;

    /// <summary>Whether one of its dates lies inside a stage, and so was moved to an edge.</summary>
    public bool IsRounded { get; private init; }

    /// <summary>Whether it names an end after the horizon's.</summary>
    public bool IsCutShort { get; private init; }

    public override string Sort => "a set of stages";

    /// <summary>Reads a stage's number, a range of numbers or dates, or a list of these. A range is cut at the horizon's end.</summary>
    public static Value Bind(Value value, Site site, string subject)
    {
        if (site.Workspace.Horizons.Timeline(site) is not { } timeline)
            return ErrorValue.Instance;
        var builder = new Builder(timeline, site, subject);
        foreach (Value item in Lists.ItemsOrSelf(value))
        {
            ErrorValue? error = builder.Add(item);
            if (error is not null)
                return error;
        }
        return builder.Build();
    }

    public override string ToString()
    {
        if (stages.Length == 0)
            return "no stage";

        // Within a run of consecutive stages, a stage less its position is the same.
        var runs = stages.Index().GroupBy(stage => stage.Item - stage.Index, stage => stage.Item + 1);
        string list = Phrase.List(runs.Select(run => run.Count() > 1 ? $"{run.First()} .. {run.Last()}" : $"{run.First()}"), "and");
        return stages.Length > 1 ? $"stages {list}" : $"stage {list}";
    }

    /// <summary>Gathers the stages of each item. The methods that add return an error, or null if all is well.</summary>
    private sealed class Builder(Timeline timeline, Site site, string subject)
    {
        private readonly SortedSet<int> stages = [];
        private bool isRounded;
        private bool isCutShort;

        public StageSet Build() => new([.. stages]) { IsRounded = isRounded, IsCutShort = isCutShort && stages.Count > 0 };

        public ErrorValue? Add(Value item)
        {
            const string WriteRange =
                "Write its first day and the day after its last, as in 2028-03-01 .. 2030-01-01, or leave the end open.";
            return item switch
            {
                RangeValue { From: MomentValue start } dates => AddDates(start, dates.To),
                RangeValue numbers => AddNumbers(numbers.From, numbers.To),
                MomentValue => site.Reject(item, subject, "a range", WriteRange),
                _ => AddNumbers(item, item),
            };
        }

        private ErrorValue? AddNumbers(Value first, Value? last)
        {
            if (Lists.Integer(first, site, subject) is not { } from)
                return ErrorValue.Instance;
            double? end = last is null ? timeline.Stages : Lists.Integer(last, site, subject);
            if (end is not { } to)
                return ErrorValue.Instance;
            if (from < 1)
                return site.Report(Problems.OutOfRange("A stage's number", "at least 1", Phrase.Number(from)));
            if (last is not null && from <= to && from > timeline.Stages)
            {
                string message = $"The horizon ends with stage {timeline.Stages}, so stage {Phrase.Number(from)} is never reached.";
                site.Report(Problems.NoEffect(message, "Check the number, or lengthen the horizon."));
            }

            isCutShort |= to > timeline.Stages;
            for (double stage = from; stage <= Math.Min(to, timeline.Stages); stage++)
                stages.Add((int)stage - 1);
            site.Workspace.Charge((long)Math.Clamp(to - from, 1, timeline.Stages), site);
            return null;
        }

        /// <summary>Adds the stages whose middles lie from one date up to, but not on, the other.</summary>
        private ErrorValue? AddDates(MomentValue first, Value? end)
        {
            if (end is not (null or MomentValue))
                return site.Reject(end, $"The end of {subject}", "a date, as its start is", "Give two dates or two stage numbers.");
            if (timeline.Start is null)
            {
                const string Message = "These dates cannot be placed, since the horizon has no start.";
                return site.Report(Problems.Conflict(Message, "Add one to it, as in start = 2027-01-01, or give stage numbers."));
            }
            var last = (MomentValue?)end;
            if (last is not null && HourOf(last) < HourOf(first))
                return site.Report(Problems.Conflict("This range ends before it starts.", "Put the earlier date first."));

            site.Workspace.Charge(timeline.Stages, site);
            double from = HourOf(first);
            double to = last is null ? double.PositiveInfinity : HourOf(last);
            Slices slices = timeline.SlicesOf(Level.Stage);
            stages.UnionWith(Enumerable.Range(0, timeline.Stages).Where(t => slices.Middle(t) >= from && slices.Middle(t) < to));
            isRounded |= IsInsideStage(from) || IsInsideStage(to);
            isCutShort |= last is not null && to > timeline.Edges[^1] + Timeline.Tolerance;
            return null;
        }

        private double HourOf(MomentValue date) => timeline.HourOf(LocalTimes.Of(date, timeline.Clock!.Zone));

        private bool IsInsideStage(double hour) =>
            hour > 0 && hour < timeline.Edges[^1] && !Array.Exists(timeline.Edges, edge => Math.Abs(edge - hour) < Timeline.Tolerance);
    }
}
