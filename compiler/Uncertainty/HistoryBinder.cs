using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>One equally likely scenario for each year of history in which the horizon could have started.</summary>
internal static class HistoryBinder
{
    public static ScenarioSet? Bind(Entity scenarios, Timeline? timeline)
    {
        if (History.Bind(scenarios, timeline) is not { } history)
            return null;

        // For each slice of the horizon, how far into a scenario's stretch of the records it lies.
        Level level = history.Start is null ? Level.Stage : Level.Month;
        Slices slices = timeline!.SlicesOf(level);
        int firstMonth = history.Start is null ? 0 : History.MonthOf(timeline.TimeAt(0));
        int[] offsets = [.. Enumerable.Range(0, slices.Count).Select(k => history.Start is null ? k : History.MonthOf(timeline.TimeAt(slices.Middle(k))) - firstMonth)];

        List<Outcome> years = [];
        List<string> gaps = [];
        for (int from = (firstMonth - history.FirstSeason + 12) % 12; from + offsets[^1] < history.Length; from += history.Period)
        {
            string name = $"Year[{(history.Start + from) / 12 ?? from / history.Period + 1}]";
            scenarios.Site.Workspace.Charge((long)offsets.Length * history.Records.Length / 4, scenarios.Site);
            Dictionary<Slot, Data> data = history.Records.ToDictionary(
                record => record.Slot, Data (record) => new Series(timeline, level, 1, Array.ConvertAll(offsets, offset => record.Values[from + offset]), Measure.Of(record.Unit)));
            if (data.Values.Any(series => ((Series)series).Values.Contains(double.NaN)))
                gaps.Add(name);
            else
                years.Add(new Outcome(name, 0, timeline.Stages - 1, data));
        }
        if (years.Count == 0)
        {
            history.Records[0].Site.Report(Problems.ShortHistory($"no stretch of {offsets[^1] + 1} values without gaps that starts in the horizon's season"));
            return null;
        }
        if (gaps.Count > 0)
            scenarios.Site.Report(Problems.NoEffect($"{Phrase.List(gaps, "and")} would run into a gap in the records, and {(gaps.Count == 1 ? "is" : "are")} left out.", "Fill the gaps to use every year."));

        int[] all = [.. Enumerable.Range(0, years.Count)];
        Branch[][] onward = Array.ConvertAll(all, k => new Branch[] { new(k, 1, k) });
        return new ScenarioSet([.. years], [.. Enumerable.Repeat(all, timeline.Stages)], [[Array.ConvertAll(all, k => new Branch(k, 1.0 / all.Length, k))], .. Enumerable.Repeat(onward, timeline.Stages - 1)])
        {
            Nodes = [.. Enumerable.Repeat(years.Select(year => year.Name).ToArray(), timeline.Stages)],
            IsEnumerable = true,
        };
    }
}
