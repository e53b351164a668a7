using System.Collections.Concurrent;
using HydroDsl.Runtime.Contract;
using NodaTime;
using NodaTime.TimeZones;

namespace HydroDsl.Compiler.Time;

/// <summary>The IANA time zones. Nothing else uses Noda Time, so a case without a zone does not load it.</summary>
internal static class TimeZones
{
    /// <summary>The rules are listed up to the start of this year, so a horizon with a zone must end by then.</summary>
    public const int EndYear = 2500;

    private static readonly ConcurrentDictionary<string, ZoneRules> Known = new();

    /// <summary>Null if there is no zone of that name.</summary>
    public static ZoneRules? Find(string name)
    {
        if (Known.TryGetValue(name, out ZoneRules? known))
            return known;
        if (DateTimeZoneProviders.Tzdb.GetZoneOrNull(name) is not { } zone)
            return null;
        ZoneInterval[] intervals = [.. zone.GetZoneIntervals(Instant.FromUtc(1, 1, 1, 0, 0), Instant.FromUtc(EndYear, 1, 1, 0, 0))];
        IEnumerable<ClockChange> changes = intervals
            .Zip(intervals.Skip(1))
            .Where(pair => pair.First.WallOffset != pair.Second.WallOffset)
            .Select(pair => new ClockChange(pair.Second.Start.ToDateTimeUtc(), pair.Second.WallOffset.Seconds));
        return Known.GetOrAdd(name, new ZoneRules(name, intervals[0].WallOffset.Seconds, [.. changes]));
    }

    /// <summary>The zone that a faulty name may mean: one in other letters, that of a city, or a near spelling.</summary>
    public static string? Meant(string name)
    {
        IReadOnlyList<string> names = DateTimeZoneProviders.Tzdb.Ids;
        string spelled = name.Trim().Replace(' ', '_');
        bool IsNamed(string zone) => $"/{zone}".EndsWith($"/{spelled}", StringComparison.OrdinalIgnoreCase);
        return names.Where(IsNamed).MinBy(zone => zone.Length) ?? Phrase.Nearest(spelled, names.Where(zone => zone.Contains('/')));
    }
}
