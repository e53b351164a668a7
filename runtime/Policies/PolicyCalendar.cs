using System.Globalization;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Runtime.Policies;

/// <summary>Finds a stored policy's stage by the time at which it ends: by date, or from the start if neither side has dates.</summary>
internal static class PolicyCalendar
{
    public const double Tolerance = 1e-6;

    /// <summary>Each stage's end, in hours from the start.</summary>
    public static double[] Ends(CaseData data)
    {
        double hour = 0;
        return Array.ConvertAll(data.Stages, stage => Math.Round(hour += stage.StepHours.Sum(), 7));
    }

    /// <summary>The policy's stage that ends at an hour of a study; null if none does.</summary>
    public static PolicyStage? Find(PolicyData policy, DateOnly? start, double hour)
    {
        double own = OwnHour(policy, start, hour);
        return Array.Find(policy.Stages, stage => Math.Abs(stage.Hour - own) < Tolerance);
    }

    public static StudyException NotFound(PolicyData policy, DateOnly? start, double hour)
    {
        double own = OwnHour(policy, start, hour);
        IEnumerable<string> nearest = policy.Stages.OrderBy(stage => Math.Abs(stage.Hour - own)).Take(2).OrderBy(stage => stage.Hour).Select(stage => Show(start, hour + stage.Hour - own));
        return PolicyStates.Mismatch(policy, $"has no stage that ends when this horizon does, at {Show(start, hour)}", $"Let the horizon end with one of its stages, such as at {string.Join(" or ", nearest)}.");
    }

    private static string Show(DateOnly? start, double hour) =>
        start is { } day && Math.Abs(hour) < 1e7 ? day.ToDateTime(TimeOnly.MinValue).AddHours(hour).ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture) : $"hour {hour:G10}";

    /// <summary>An hour of a study, counted from the policy's start, or from that of its cycle.</summary>
    public static double OwnHour(PolicyData policy, DateOnly? start, double hour)
    {
        if (policy.Start is null != start is null)
            throw PolicyStates.Mismatch(policy, start is null ? "has dates, but this horizon has none" : "has no dates, but this horizon has", "Give both horizons a 'start', or neither.");
        double own = hour + 24.0 * (start?.DayNumber - policy.Start?.DayNumber ?? 0);
        if (policy.CycleHours is not { } cycle)
            return own;

        // A cycle of whole years follows the calendar, so that leap days do not shift it.
        DateTime origin = (policy.Start ?? default).ToDateTime(TimeOnly.MinValue);
        int years = (int)Math.Min(Math.Round(cycle / 8766), 9999 - origin.Year);
        if (policy.Start is not null && years > 0 && Math.Abs((origin.AddYears(years) - origin).TotalHours - cycle) < Tolerance)
        {
            DateTime time = origin.AddHours(own);
            own = (time.AddYears((int)Math.Floor((double)(time.Year - origin.Year) / years) * -years) - origin).TotalHours;
            if (own < Tolerance)
                own = (origin.AddHours(own).AddYears(years) - origin).TotalHours;
        }
        return own - cycle * Math.Ceiling(own / cycle - 1 - Tolerance / cycle);
    }
}
