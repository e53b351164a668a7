using System.Globalization;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Runtime.Policies;

/// <summary>
/// Finds a stored policy's stage by the time at which it ends: by the instant if both sides have a zone, else by the local clock, or
/// from the start if neither side has dates.
/// </summary>
internal static class PolicyCalendar
{
    /// <summary>Two times that differ by fewer hours than this are the same.</summary>
    public const double Tolerance = 1e-6;

    /// <summary>Hours are rounded to these, so that steps such as thirds of an hour add up to whole ones.</summary>
    private const int HourDecimals = 7;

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
    public static PolicyStage? Find(PolicyData policy, CaseData study, double hour)
    {
        double policyHour = PolicyHour(policy, study, hour);
        return Array.Find(policy.Stages, stage => Math.Abs(stage.Hour - policyHour) < Tolerance);
    }

    /// <summary>The failure for an hour at which no stage of a policy ends. It names the two nearest that one does.</summary>
    public static StudyException NotFound(PolicyData policy, CaseData study, double hour)
    {
        double policyHour = PolicyHour(policy, study, hour);
        IEnumerable<PolicyStage> nearest = policy.Stages.OrderBy(stage => Math.Abs(stage.Hour - policyHour)).Take(2);
        IEnumerable<string> times = nearest.OrderBy(stage => stage.Hour).Select(stage => Show(study.Clock, hour + stage.Hour - policyHour));
        string fault = $"has no stage that ends when this horizon does, at {Show(study.Clock, hour)}";
        string remedy = $"Let the horizon end with one of its stages, such as at {string.Join(" or ", times)}.";
        return PolicyStates.Mismatch(policy, fault, remedy);
    }

    /// <summary>An hour of a study, counted from the policy's start, or from that of its cycle.</summary>
    public static double PolicyHour(PolicyData policy, CaseData study, double hour)
    {
        RequireComparable(policy, study);
        Clock? clock = policy.Clock;
        double policyHour = clock is null ? hour : Translate(hour, from: study.Clock!, to: clock);
        if (policy.CycleHours is not { } cycleHours)
            return policyHour;

        if (clock is not null)
            policyHour = FoldByCalendar(clock, cycleHours, policyHour);

        // The end of a cycle belongs to it, and not to the next.
        double earlierCycles = Math.Ceiling(policyHour / cycleHours - 1 - Tolerance / cycleHours);
        return policyHour - cycleHours * earlierCycles;
    }

    /// <summary>Refuses a policy whose money or times cannot be those of a study.</summary>
    private static void RequireComparable(PolicyData policy, CaseData study)
    {
        string stored = policy.Currency ?? MoneyText.Dollars;
        string own = study.Currency ?? MoneyText.Dollars;
        if (stored != own)
        {
            string fault = $"has its costs in {policy.Currency ?? "dollars"}, but this case has them in {study.Currency ?? "dollars"}";
            throw PolicyStates.Mismatch(policy, fault, $"Train it again in {own}, or give this horizon currency = \"{stored}\".");
        }
        if (policy.Start.HasValue != study.Start.HasValue)
        {
            string fault = study.Start is null ? "has dates, but this horizon has none" : "has no dates, but this horizon has";
            throw PolicyStates.Mismatch(policy, fault, "Give both horizons a 'start', or neither.");
        }
    }

    private static double Translate(double hour, Clock from, Clock to)
    {
        bool hasOneZone = from.Zone is null != to.Zone is null;
        return hasOneZone ? to.HourOf(from.CalendarTimeAt(hour)) : hour + new TimeSpan(from.StartInUtc - to.StartInUtc).TotalHours;
    }

    /// <summary>
    /// A cycle of whole years follows the calendar, so that leap days do not shift it, and so does one of a zone's whole days, so that
    /// summer time does not. Any other leaves the hour as it is.
    /// </summary>
    private static double FoldByCalendar(Clock clock, double cycleHours, double hour)
    {
        int years = clock.WholeYearsIn(cycleHours);
        if (years > 0)
        {
            DateTime time = clock.TimeAt(hour);
            int cycles = (int)Math.Floor((double)(time.Year - clock.Start.Year) / years);
            double folded = clock.HourOf(time.AddYears(-cycles * years));
            return folded < Tolerance ? clock.HourOf(clock.TimeAt(folded).AddYears(years)) : folded;
        }

        long cycleTicks = clock.WholeDaysIn(cycleHours) * TimeSpan.TicksPerDay;
        if (cycleTicks <= 0)
            return hour;
        long sinceStart = (clock.CalendarTimeAt(hour) - clock.Start).Ticks;
        return clock.HourOf(clock.Start.AddTicks((sinceStart % cycleTicks + cycleTicks) % cycleTicks));
    }

    private static string Show(Clock? clock, double hour)
    {
        if (clock is not null && Math.Abs(hour) < MaxDatedHours)
            return clock.SecondAt(hour).ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);
        return $"hour {hour:G10}";
    }
}
