using System.Runtime.CompilerServices;

namespace HydroDsl.Compiler.Tables;

/// <summary>A time of day as a cell spells it, from 00:00 to 24:00.</summary>
/// <param name="Offset">The time zone's, if it is written.</param>
/// <param name="IsSummer">
/// What a label such as (CEST) says. It gives no offset: some exports label only the rows around a change of the clock, and others
/// write CET all year round for a clock that does change.
/// </param>
internal readonly record struct WrittenTime(TimeSpan OfDay, TimeSpan? Offset, bool? IsSummer)
{
    /// <summary>Enough for a date such as 20270131, and too few to overflow.</summary>
    private const int MaxDigits = 8;

    /// <summary>Null if the text is not spelled like a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static WrittenTime? Read(ReadOnlySpan<char> text)
    {
        int i = 0;
        int hour = Number(text, ref i);
        if (text[i..] is not [':', ..])
            return null;
        i++;
        int minute = Number(text, ref i);
        int second = 0;
        if (text[i..] is [':', ..])
        {
            i++;
            second = Number(text, ref i);
        }

        // Only a fraction that is all zeros is passed over.
        ReadOnlySpan<char> rest = text[i..];
        if (rest is ['.', .. var fraction])
            rest = fraction.TrimStart('0');
        rest = rest.Trim();
        if (rest is ['A' or 'a' or 'P' or 'p', 'M' or 'm', ..] && hour is >= 1 and <= 12)
        {
            hour = hour % 12 + (rest[0] is 'P' or 'p' ? 12 : 0);
            rest = rest[2..].Trim();
        }

        bool isWithinDay = hour is >= 0 and <= 23 && minute is >= 0 and <= 59 && second is >= 0 and <= 59;
        bool isEndOfDay = hour == 24 && minute == 0 && second == 0;
        if (!isWithinDay && !isEndOfDay)
            return null;
        ReadOnlySpan<char> zone = rest is ['(', .. var label, ')'] ? label : rest;
        return InZone(new TimeSpan(hour, minute, second), zone);
    }

    /// <summary>Reads the digits at an index, and moves it past them; -1 if there are none. Only the first eight count.</summary>
    public static int Number(ReadOnlySpan<char> text, ref int i)
    {
        int from = i;
        int value = 0;
        while (i < text.Length && char.IsAsciiDigit(text[i]))
        {
            if (i - from < MaxDigits)
                value = 10 * value + text[i] - '0';
            i++;
        }
        return i == from ? -1 : value;
    }

    private static WrittenTime? InZone(TimeSpan time, ReadOnlySpan<char> zone) =>
        zone switch
        {
            "" or "CET/CEST" or "EET/EEST" or "WET/WEST" => new WrittenTime(time, Offset: null, IsSummer: null),
            "Z" or "UTC" or "GMT" => new WrittenTime(time, TimeSpan.Zero, IsSummer: null),
            "BST" => new WrittenTime(time, TimeSpan.FromHours(1), IsSummer: null),
            "CET" or "EET" or "WET" or "EST" or "CST" or "MST" or "PST" or "BRT" => new WrittenTime(time, Offset: null, IsSummer: false),
            "CEST" or "EEST" or "WEST" or "EDT" or "CDT" or "MDT" or "PDT" or "BRST" => new WrittenTime(time, Offset: null, IsSummer: true),
            ['+' or '-', _, _] => WithOffset(time, zone[0], zone[1..], "00"),
            ['+' or '-', _, _, _, _] or ['+' or '-', _, _, ':', _, _] => WithOffset(time, zone[0], zone[1..3], zone[^2..]),
            _ => null,
        };

    private static WrittenTime? WithOffset(TimeSpan time, char sign, ReadOnlySpan<char> hourDigits, ReadOnlySpan<char> minuteDigits)
    {
        if (!byte.TryParse(hourDigits, out byte hours) || hours >= 24)
            return null;
        if (!byte.TryParse(minuteDigits, out byte minutes) || minutes >= 60)
            return null;
        var offset = new TimeSpan(hours, minutes, 0);
        return new WrittenTime(time, sign == '-' ? -offset : offset, IsSummer: null);
    }
}
