using System.Runtime.CompilerServices;

namespace HydroDsl.Compiler.Tables;

/// <summary>A date as a cell spells it, before the order of its three numbers is known.</summary>
/// <param name="Order">The order, if the spelling shows it.</param>
/// <param name="Offset">The time zone's, if it is written.</param>
internal readonly record struct WrittenDate(int A, int B, int C, DateOrder? Order, bool HasCentury, TimeSpan Time, TimeSpan? Offset)
{
    /// <summary>In English, Portuguese and Spanish. Three letters or more name a month.</summary>
    private static readonly string[] Months =
    [
        "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december",
        "janeiro", "fevereiro", "março", "abril", "maio", "junho", "julho", "agosto", "setembro", "outubro", "novembro", "dezembro",
        "enero", "febrero", "marzo", "abril", "mayo", "junio", "julio", "agosto", "septiembre", "octubre", "noviembre", "diciembre",
    ];

    /// <summary>Null if the text is not spelled like a date. A month without a day is its first day.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static WrittenDate? Read(ReadOnlySpan<char> text)
    {
        (TimeSpan time, TimeSpan? offset) = (default, null);
        if (text.IndexOf(':') is >= 0 and int colon)
        {
            int start = text[..colon].LastIndexOfAny(' ', 'T');
            if (start < 0 || !ReadClock(text[(start + 1)..], out time, out offset))
                return null;
            text = text[..start];
        }

        Span<int> values = stackalloc int[3], digits = stackalloc int[3];
        int count = 0, named = -1;
        for (int i = 0; i < text.Length;)
        {
            if (text[i] is '-' or '/' or '.' or ',' or ' ')
            {
                i++;
                continue;
            }
            int from = i;
            if (count == 3)
                return null;
            if (char.IsAsciiDigit(text[i]))
            {
                (values[count], digits[count]) = (Number(text, ref i), i - from);
            }
            else
            {
                while (i < text.Length && char.IsLetter(text[i]))
                    i++;
                if (named >= 0 || (values[named = count] = Month(text[from..i])) == 0)
                    return null;
            }
            count++;
        }

        return (count, digits[0], digits[1], digits[2]) switch
        {
            (1, 8, _, _) => new(values[0] / 10000, values[0] / 100 % 100, values[0] % 100, DateOrder.Ymd, true, time, offset),
            (2, 4, <= 2, _) => new(values[0], values[1], 1, DateOrder.Ymd, true, time, offset),
            (2, <= 2, 4, _) => new(values[1], values[0], 1, DateOrder.Ymd, true, time, offset),
            (3, 4, <= 2, 1 or 2) => new(values[0], values[1], values[2], DateOrder.Ymd, true, time, offset),
            (3, <= 2, <= 2, 4 or 2) => new(values[0], values[1], values[2], named == 0 ? DateOrder.Mdy : digits[2] == 4 && (named == 1 || text.Contains('.')) ? DateOrder.Dmy : null, digits[2] == 4, time, offset),
            _ => null,
        };
    }

    /// <summary>The clock time as written; null if there is no such day in that order. A year of two digits is from 2000 on.</summary>
    public DateTime? In(DateOrder order)
    {
        var (year, month, day) = (Order ?? order) switch { DateOrder.Dmy => (C, B, A), DateOrder.Mdy => (C, A, B), _ => (A, B, C) };
        if (HasCentury && Order is null && order == DateOrder.Ymd)
            return null;
        year += HasCentury ? 0 : 2000;
        return year is > 1 and < 9999 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month) ? new DateTime(year, month, day) + Time : null;
    }

    private static int Month(ReadOnlySpan<char> word)
    {
        for (int k = 0; k < Months.Length && word.Length >= 3; k++)
        {
            if (Months[k].AsSpan().StartsWith(word, StringComparison.OrdinalIgnoreCase))
                return k % 12 + 1;
        }
        return 0;
    }

    /// <summary>Reads digits; -1 if there are none. Beyond eight, the value is of no use, and is not kept.</summary>
    private static int Number(ReadOnlySpan<char> text, ref int i)
    {
        int from = i, value = 0;
        for (; i < text.Length && char.IsAsciiDigit(text[i]); i++)
            value = i - from < 8 ? 10 * value + text[i] - '0' : value;
        return i == from ? -1 : value;
    }

    private static bool ReadClock(ReadOnlySpan<char> text, out TimeSpan time, out TimeSpan? offset)
    {
        (time, offset) = (default, null);
        int i = 0, hour = Number(text, ref i), second = 0;
        if (text[i++] != ':')
            return false;
        int minute = Number(text, ref i);
        if (text[i..] is [':', ..])
        {
            i++;
            second = Number(text, ref i);
        }

        // Only a fraction that is all zeros is passed over.
        ReadOnlySpan<char> rest = (text[i..] is ['.', .. var fraction] ? fraction.TrimStart('0') : text[i..]).Trim();
        if (rest is ['A' or 'a' or 'P' or 'p', 'M' or 'm', ..] && hour is >= 1 and <= 12)
        {
            hour = hour % 12 + (rest[0] is 'P' or 'p' ? 12 : 0);
            rest = rest[2..].Trim();
        }
        if (hour is < 0 or > 24 || minute is < 0 or > 59 || second is < 0 or > 59 || (hour == 24 && minute + second > 0))
            return false;
        time = new TimeSpan(hour, minute, second);
        offset = rest switch
        {
            "Z" or "UTC" or "GMT" => TimeSpan.Zero,
            ['+' or '-', _, _] => Zone(rest[0], rest[1..], "00"),
            ['+' or '-', _, _, _, _] or ['+' or '-', _, _, ':', _, _] => Zone(rest[0], rest[1..3], rest[^2..]),
            _ => null,
        };
        return offset is not null || rest.IsEmpty;
    }

    private static TimeSpan? Zone(char sign, ReadOnlySpan<char> hours, ReadOnlySpan<char> minutes) =>
        byte.TryParse(hours, out byte h) && byte.TryParse(minutes, out byte m) && h < 24 && m < 60 ? (sign == '-' ? -1 : 1) * new TimeSpan(h, m, 0) : null;
}
