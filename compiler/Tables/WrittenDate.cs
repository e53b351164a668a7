using System.Globalization;
using System.Runtime.CompilerServices;
using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables;

/// <summary>A date as a cell spells it, before the order of its three numbers is known.</summary>
/// <param name="Order">The order, if the spelling shows it.</param>
internal readonly record struct WrittenDate(int A, int B, int C, DateOrder? Order, bool HasCentury, WrittenTime Time)
{
    /// <summary>In English, Portuguese, Spanish, Norwegian and German. Three letters or more name a month.</summary>
    private static readonly string[] Months =
    [
        "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december",
        "janeiro", "fevereiro", "março", "abril", "maio", "junho", "julho", "agosto", "setembro", "outubro", "novembro", "dezembro",
        "enero", "febrero", "marzo", "abril", "mayo", "junio", "julio", "agosto", "septiembre", "octubre", "noviembre", "diciembre",
        "januar", "februar", "mars", "april", "mai", "juni", "juli", "august", "september", "oktober", "november", "desember",
        "januar", "februar", "märz", "april", "mai", "juni", "juli", "august", "september", "oktober", "november", "dezember",
    ];

    private static readonly string[] Weekdays = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

    /// <summary>Null if the text is not spelled like a date. A year, a month or a week is its first day.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static WrittenDate? Read(ReadOnlySpan<char> text)
    {
        WrittenTime time = default;
        if (text.IndexOf(':') is >= 0 and int colon)
        {
            int start = text[..colon].LastIndexOfAny(' ', 'T', '\u00A0');
            if (start < 0 || WrittenTime.Read(text[(start + 1)..]) is not { } clock)
                return null;
            time = clock;
            text = text[..start];
        }
        if (text is [_, _, _, _, '-', 'W', _, _])
            return OfWeek(text, time);

        Span<int> values = stackalloc int[3], digits = stackalloc int[3];
        int count = 0, named = -1;
        for (int i = 0; i < text.Length;)
        {
            if (text[i] is '-' or '/' or '.' or ',' or ' ' or '\u00A0')
            {
                i++;
                continue;
            }
            int from = i;
            if (count == 3)
                return null;
            if (char.IsAsciiDigit(text[i]))
            {
                values[count] = WrittenTime.Number(text, ref i);
                digits[count++] = i - from;
                continue;
            }
            while (i < text.Length && char.IsLetter(text[i]))
                i++;
            if (from == 0 && IndexIn(Weekdays, text[..i]) >= 0)
                continue;
            int month = IndexIn(Months, text[from..i]);
            if (named >= 0 || month < 0)
                return null;
            named = count;
            values[count++] = month % 12 + 1;
        }

        bool hasCentury = digits[2] == 4;
        DateOrder? shown = named == 0 ? DateOrder.Mdy : hasCentury && (named == 1 || text.Contains('.')) ? DateOrder.Dmy : null;
        return (count, digits[0], digits[1], digits[2]) switch
        {
            (1, 4, _, _) when values[0] is >= 1800 and <= 2200 => new(values[0], 1, 1, DateOrder.Ymd, true, time),
            (1, 8, _, _) => new(values[0] / 10000, values[0] / 100 % 100, values[0] % 100, DateOrder.Ymd, true, time),
            (2, 4, <= 2, _) => new(values[0], values[1], 1, DateOrder.Ymd, true, time),
            (2, <= 2, 4, _) => new(values[1], values[0], 1, DateOrder.Ymd, true, time),
            (3, 4, <= 2, 1 or 2) => new(values[0], values[1], values[2], DateOrder.Ymd, true, time),
            (3, <= 2, <= 2, 4 or 2) => new(values[0], values[1], values[2], shown, hasCentury, time),
            _ => null,
        };
    }

    /// <summary>A quick way for 2027-01-31 13:00 and 2027-01-31 13:00:00, which long tables mostly have. Null for anything else.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static DateTime? ReadUsual(ReadOnlySpan<char> text)
    {
        static bool TryPart(ReadOnlySpan<char> digits, int least, int most, out int part) =>
            int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out part) && part >= least && part <= most;
        return text is [_, _, _, _, '-', _, _, '-', _, _, ' ' or 'T', _, _, ':', _, _, .. "" or ":00"]
            && TryPart(text[..4], 2, 9998, out int year)
            && TryPart(text[5..7], 1, 12, out int month)
            && TryPart(text[8..10], 1, DateTime.DaysInMonth(year, month), out int day)
            && TryPart(text[11..13], 0, 23, out int hour)
            && TryPart(text[14..16], 0, 59, out int minute)
            ? new DateTime(year, month, day, hour, minute, 0)
            : null;
    }

    /// <summary>The clock time as written; null if there is no such day in that order. A year of two digits is from 2000 on.</summary>
    public DateTime? In(DateOrder order)
    {
        var (year, month, day) = (Order ?? order) switch { DateOrder.Dmy => (C, B, A), DateOrder.Mdy => (C, A, B), _ => (A, B, C) };
        if (HasCentury && Order is null && order == DateOrder.Ymd)
            return null;
        year += HasCentury ? 0 : 2000;
        bool exists = year is > 1 and < 9999 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month);
        return exists ? new DateTime(year, month, day) + Time.OfDay : null;
    }

    /// <summary>The Monday of a week such as 2027-W05, by ISO 8601.</summary>
    private static WrittenDate? OfWeek(ReadOnlySpan<char> text, WrittenTime time)
    {
        if (!ushort.TryParse(text[..4], out ushort year) || !byte.TryParse(text[^2..], out byte week))
            return null;
        if (year is <= 1 or >= 9999 || week < 1 || week > ISOWeek.GetWeeksInYear(year))
            return null;
        DateTime monday = ISOWeek.ToDateTime(year, week, DayOfWeek.Monday);
        return new WrittenDate(monday.Year, monday.Month, monday.Day, DateOrder.Ymd, true, time);
    }

    private static int IndexIn(string[] names, ReadOnlySpan<char> word)
    {
        for (int k = 0; k < names.Length && word.Length >= 3; k++)
        {
            if (names[k].AsSpan().StartsWith(word, StringComparison.OrdinalIgnoreCase))
                return k;
        }
        return -1;
    }
}
