using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>One equally likely scenario for each year of history in which the horizon could have started.</summary>
internal sealed class HistoryBinder
{
    private readonly Entity scenarios;
    private readonly History history;
    private readonly Timeline timeline;
    private readonly Level level;
    private readonly int firstMonth;

    /// <summary>For each slice of the horizon, how far into a scenario's stretch of the records it lies.</summary>
    private readonly int[] offsets;

    private HistoryBinder(Entity scenarios, History history, Timeline timeline)
    {
        this.scenarios = scenarios;
        this.history = history;
        this.timeline = timeline;
        level = history.Start is null ? Level.Stage : Level.Month;
        firstMonth = history.FirstMonthOf(timeline);
        Slices slices = timeline.SlicesOf(level);
        int OffsetOf(int slice) => history.Start is null ? slice : History.MonthOf(timeline.TimeAt(slices.Middle(slice))) - firstMonth;
        offsets = [.. Enumerable.Range(0, slices.Count).Select(OffsetOf)];
    }

    /// <summary>Null after an error.</summary>
    public static ScenarioSet? Bind(Entity scenarios, Timeline? timeline) =>
        History.Bind(scenarios, timeline) is { } history ? new HistoryBinder(scenarios, history, timeline!).Bind() : null;

    private ScenarioSet? Bind()
    {
        List<Outcome> years = [];
        List<string> withGaps = [];
        int firstInSeason = (firstMonth - history.FirstSeason + History.MonthsPerYear) % History.MonthsPerYear;
        for (int from = firstInSeason; from + offsets[^1] < history.Length; from += history.Period)
        {
            int year = history.Start is { } start ? (start + from) / History.MonthsPerYear : from / history.Period + 1;
            string name = $"Year[{year}]";
            if (StretchFrom(from) is { } data)
                years.Add(new Outcome(name, 0, timeline.Stages - 1, data));
            else
                withGaps.Add(name);
        }

        if (years.Count == 0)
        {
            string shortage = $"no stretch of {offsets[^1] + 1} values without gaps that starts in the horizon's season";
            history.Records[0].Site.Report(Problems.ShortHistory(shortage));
            return null;
        }
        if (withGaps.Count > 0)
        {
            string verb = withGaps.Count == 1 ? "is" : "are";
            string message = $"{Phrase.List(withGaps, "and")} would run into a gap in the records, and {verb} left out.";
            scenarios.Site.Report(Problems.NoEffect(message, "Fill the gaps to use every year."));
        }
        double[] probabilities = [.. Enumerable.Repeat(1.0 / years.Count, years.Count)];
        return ScenarioSet.Fan([.. years], probabilities, timeline.Stages);
    }

    /// <summary>Every record from a position on, laid over the horizon; null if one has a gap there.</summary>
    private Dictionary<Slot, Data>? StretchFrom(int from)
    {
        scenarios.Site.Workspace.Charge((long)offsets.Length * history.Records.Length / 4, scenarios.Site);
        Dictionary<Slot, Data> data = [];
        foreach (HistoricalRecord record in history.Records)
        {
            double[] values = Array.ConvertAll(offsets, offset => record.Values[from + offset]);
            if (values.Contains(double.NaN))
                return null;
            data.Add(record.Slot, new Series(timeline, level, 1, values, Measure.Of(record.Unit)));
        }
        return data;
    }
}
