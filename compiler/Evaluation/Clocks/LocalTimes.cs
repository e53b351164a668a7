using System.Globalization;
using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Evaluation.Clocks;

/// <summary>Puts a case's dates on the clock of its time zone.</summary>
internal static class LocalTimes
{
    /// <summary>A date as it is written, unless it is from a cell with an offset and there is a zone to convert it to.</summary>
    public static DateTime Of(MomentValue moment, ZoneRules? zone)
    {
        if (zone is null || moment.Cell is not { } cell)
            return moment.Moment;
        var stamp = Stamp.Of(moment, item: 0, cell.Table.DatesIn(cell.Column).Style);
        return stamp.HasOffset ? Stamp.Time(stamp.Start + zone.OffsetAt(stamp.Start)) : moment.Moment;
    }

    /// <summary>Gives the clock that starts at a time, or why none does. Midnight always means the beginning of its day.</summary>
    public static (Clock? Clock, Problem? Problem) Starting(MomentValue start, ZoneRules? zone)
    {
        DateTime time = Of(start, zone);
        int occurrences = zone?.Occurrences(time.Ticks) ?? 1;
        if (zone is null || occurrences == 1 || time.TimeOfDay == TimeSpan.Zero)
            return (new Clock(time, zone), null);

        var (before, after) = zone.OffsetsAround(time.Ticks);
        long change = zone.Between(time.Ticks - Stamp.Day, time.Ticks + Stamp.Day).Changes[0].At.Ticks;
        string ClockAt(long offset) => Stamp.Time(change + offset).ToString("HH:mm", CultureInfo.InvariantCulture);
        Problem problem =
            occurrences == 0
                ? Problems.SkippedStart(DateStyle.Show(time), zone.Name, ClockAt(before), ClockAt(after))
                : Problems.RepeatedStart(DateStyle.Show(time), zone.Name, ClockAt(before), ClockAt(after));
        return (null, problem);
    }

    /// <summary>What is wrong with the name of a zone; null if nothing is.</summary>
    public static Problem? FaultOf(string zone) => TimeZones.Find(zone) is null ? Problems.UnknownZone(zone, TimeZones.Meant(zone)) : null;
}
