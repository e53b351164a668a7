using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Results.Records;

/// <summary>When a step starts.</summary>
/// <param name="Text">In ISO 8601, on the local clock.</param>
/// <param name="Time">In UTC if the horizon has a zone, and otherwise on its clock.</param>
internal sealed record StepTime(string Text, DateTime Time);

/// <summary>When the steps of the results start. A position counts stages from 0, and on through the cycles of a cyclic horizon.</summary>
internal sealed class StepTimes
{
    /// <summary>The last column of the tables, if the horizon has a start.</summary>
    public const string Header = "start_time";

    private readonly CaseData data;

    /// <summary>The stages' starts and the horizon's end, in hours.</summary>
    private readonly double[] edges;

    private readonly Dictionary<int, StepTime[]> byPosition = [];

    private StepTimes(CaseData data, Clock clock)
    {
        this.data = data;
        Clock = clock;
        edges = new double[data.Stages.Length + 1];
        foreach (var (t, stage) in data.Stages.Index())
            edges[t + 1] = edges[t] + stage.StepHours.Sum();
    }

    public Clock Clock { get; }

    /// <summary>Null if the horizon has no start.</summary>
    public static StepTimes? Of(CaseData data) => data.Clock is { } clock ? new StepTimes(data, clock) : null;

    /// <summary>The hour at which a stage starts. A cycle of whole years, or of a zone's whole days, repeats by the calendar.</summary>
    public double HourOf(int position)
    {
        var (cycle, t) = Math.DivRem(position, data.Stages.Length);
        if (cycle == 0)
            return edges[t];

        DateTime inFirstCycle = Clock.CalendarTimeAt(edges[t]);
        long years = (long)cycle * Clock.WholeYearsIn(edges[^1]);
        if (years > 0 && inFirstCycle.Year + years <= DateTime.MaxValue.Year)
            return Clock.HourOf(inFirstCycle.AddYears((int)years));
        long days = (long)cycle * Clock.WholeDaysIn(edges[^1]);
        if (days > 0 && days < (DateTime.MaxValue - inFirstCycle).Days)
            return Clock.HourOf(inFirstCycle.AddDays(days));
        return cycle * edges[^1] + edges[t];
    }

    /// <summary>Load blocks have no order, so each has the start of its stage.</summary>
    public StepTime[] StepsOf(int position)
    {
        if (byPosition.TryGetValue(position, out StepTime[]? known))
            return known;
        double[] stepHours = data.Stages[position % data.Stages.Length].StepHours;
        var times = new StepTime[stepHours.Length];
        double hour = HourOf(position);
        for (int step = 0; step < times.Length; step++)
        {
            DateTime time = DateTime.SpecifyKind(Clock.WithinCalendar(Clock.UtcAt(hour)), DateTimeKind.Utc);
            times[step] = new StepTime(Clock.Format(hour), time);
            if (data.Blocks.Length == 0)
                hour += stepHours[step];
        }
        byPosition[position] = times;
        return times;
    }
}
