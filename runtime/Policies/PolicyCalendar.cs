using System.Globalization;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Runtime.Policies;

/// <summary>Finds a stored policy's stage by the time at which it ends: by date, or from the start if neither side has dates.</summary>
internal static class PolicyCalendar
{
    /// <summary>Two times that differ by fewer hours than this are the same.</summary>
    public const double Tolerance = 1e-6;

    /// <summary>Hours are rounded to these, so that steps such as thirds of an hour add up to whole ones.</summary>
    private const int HourDecimals = 7;

    private const double MeanHoursPerYear = 8766;

    /// <summary>A time further from the start, over a thousand years, may have no date.</summary>
    private const double MaxDatedHours = 1e7;

    /// <summary>Each stage's end, in hours from the start.</summary>
    public static double[] Ends(CaseData data)
    {
        var ends = new double[data.Stages.Length];
        double hour = 0;
        for (int t = 0; t < ends.Length; t++)
        {
            hour += data.Stages[t].StepHours.Sum();
            ends[t] = Math.Round(hour, HourDecimals);
        }
        return ends;
    }

    /// <summary>The policy's stage that ends at an hour of a study; null if none does.</summary>
    public static PolicyStage? Find(PolicyData policy, DateOnly? start, double hour)
    {
        double policyHour = PolicyHour(policy, start, hour);
        return Array.Find(policy.Stages, stage => Math.Abs(stage.Hour - policyHour) < Tolerance);
    }

    /// <summary>The failure for an hour at which no stage of a policy ends. It names the two nearest that one does.</summary>
    public static StudyException NotFound(PolicyData policy, DateOnly? start, double hour)
    {
        double policyHour = PolicyHour(policy, start, hour);
        IEnumerable<PolicyStage> nearest = policy.Stages.OrderBy(stage => Math.Abs(stage.Hour - policyHour)).Take(2);
        IEnumerable<string> times = nearest.OrderBy(stage => stage.Hour).Select(stage => Show(start, hour + stage.Hour - policyHour));
        string fault = $"has no stage that ends when this horizon does, at {Show(start, hour)}";
        string remedy = $"Let the horizon end with one of its stages, such as at {string.Join(" or ", times)}.";
        return PolicyStates.Mismatch(policy, fault, remedy);
    }

    /// <summary>An hour of a study, counted from the policy's start, or from that of its cycle.</summary>
    public static double PolicyHour(PolicyData policy, DateOnly? start, double hour)
    {
        if (policy.Start.HasValue != start.HasValue)
        {
            string fault = start is null ? "has dates, but this horizon has none" : "has no dates, but this horizon has";
            throw PolicyStates.Mismatch(policy, fault, "Give both horizons a 'start', or neither.");
        }
        int daysLater = start?.DayNumber - policy.Start?.DayNumber ?? 0;
        double policyHour = hour + 24.0 * daysLater;
        if (policy.CycleHours is not { } cycleHours)
            return policyHour;

        if (policy.Start is { } firstDay)
            policyHour = FoldByYears(firstDay.ToDateTime(TimeOnly.MinValue), cycleHours, policyHour);

        // The end of a cycle belongs to it, and not to the next.
        double earlierCycles = Math.Ceiling(policyHour / cycleHours - 1 - Tolerance / cycleHours);
        return policyHour - cycleHours * earlierCycles;
    }

    /// <summary>
    /// A cycle of whole years follows the calendar, so that leap days do not shift it. Any other leaves the hour as it is.
    /// </summary>
    private static double FoldByYears(DateTime origin, double cycleHours, double hour)
    {
        int years = (int)Math.Min(Math.Round(cycleHours / MeanHoursPerYear), DateTime.MaxValue.Year - origin.Year);
        bool isWholeYears = years > 0 && Math.Abs((origin.AddYears(years) - origin).TotalHours - cycleHours) < Tolerance;
        if (!isWholeYears)
            return hour;

        DateTime time = origin.AddHours(hour);
        int cycles = (int)Math.Floor((double)(time.Year - origin.Year) / years);
        double folded = (time.AddYears(-cycles * years) - origin).TotalHours;
        return folded < Tolerance ? (origin.AddHours(folded).AddYears(years) - origin).TotalHours : folded;
    }

    private static string Show(DateOnly? start, double hour)
    {
        if (start is { } day && Math.Abs(hour) < MaxDatedHours)
            return day.ToDateTime(TimeOnly.MinValue).AddHours(hour).ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);
        return $"hour {hour:G10}";
    }
}
