using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Evaluation.Clocks;

/// <summary>
/// Lays stages end to end. Months follow the calendar, and so do days under a time zone. Months are counted from where a run of them
/// began, so that a start on the 31st comes back to the 31st.
/// </summary>
/// <param name="clock">Null if the horizon has no start.</param>
internal sealed class StageEnds(Clock? clock)
{
    private const int LastEndYear = 9999;

    /// <summary>A little more than the mean month's hours, to tell beforehand that adding months would leave the calendar.</summary>
    private const double MaxMeanHoursPerMonth = 731;

    /// <summary>One second.</summary>
    private const double MinStageHours = 1 / 3600.0;

    private readonly int endYear = clock?.Zone is null ? LastEndYear : TimeZones.EndYear;

    /// <summary>Where the latest run of months began, by the calendar. The clock may skip that very time.</summary>
    private DateTime runStart = clock?.Start ?? default;

    private double monthsInRun;

    /// <summary>The end of the latest stage, in hours from the start.</summary>
    public double Last { get; private set; }

    private double MaxHours => (new DateTime(endYear, 1, 1) - (clock?.Start ?? default)).TotalHours;

    /// <summary>Adds a stage. Returns what is wrong with its length, or null if nothing is.</summary>
    public Problem? Add(Quantity span)
    {
        double previous = Last;
        if (span.Measure.Dimension == ModelUnits.Hours.Dimension)
        {
            AddDuration(span);
        }
        else
        {
            monthsInRun += span.Number * (span.Measure.Dimension == ModelUnits.Years.Dimension ? 12 : 1);
            if (clock is null)
                return Problems.NeedsStart("A step in months or years");
            if (!double.IsInteger(monthsInRun))
                return Problems.OutOfRange("A calendar step", "a whole number of months", span.ToString());
            bool leavesCalendar = (runStart - clock.Start).TotalHours + monthsInRun * MaxMeanHoursPerMonth > MaxHours;
            Last = leavesCalendar ? double.PositiveInfinity : clock.HourOf(runStart.AddMonths((int)monthsInRun));
        }

        if (Last > MaxHours)
            return Problems.OutOfRange("The horizon's end", $"before the year {endYear}", "later");
        return Last - previous < MinStageHours - Timeline.Tolerance ? Problems.OutOfRange("'step'", "at least 1 s", span.ToString()) : null;
    }

    private void AddDuration(Quantity span)
    {
        double hours = ModelUnits.Hours.Express(span.Number);
        Last += hours;
        if (clock is null || Last > MaxHours)
            return;

        double days = hours / TimeSpan.HoursPerDay;
        if (clock.Zone is not null && !span.IsElapsedTime && double.IsInteger(days))
        {
            runStart = runStart.AddMonths((int)monthsInRun).AddDays(days);
            Last = clock.HourOf(runStart);
        }
        else
        {
            runStart = clock.TimeAt(Last);
        }
        monthsInRun = 0;
    }
}
