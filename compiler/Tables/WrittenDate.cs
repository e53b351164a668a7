using System.Globalization;
using System.Runtime.CompilerServices;
using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables;

/// <summary>A date as a cell spells it, before the order of its three numbers is known.</summary>
/// <param name="Order">The order, if the spelling shows it.</param>
internal readonly record struct WrittenDate(int First, int Second, int Third, DateOrder? Order, bool HasCentury, WrittenTime Time)
{
    private const int MaxParts = 3;
    private const int MinNameLength = 3;
    private const int CenturyOfShortYears = 2000;
    private const char NoBreakSpace = '\u00A0';

    // A year short of the limits of DateTime, so that no offset or interval can pass them.
    private const int MinYear = 2;
    private const int MaxYear = 9998;

    // Four digits alone are a year only in this range.
    private const int MinLoneYear = 1800;
    private const int MaxLoneYear = 2200;

    /// <summary>In English, Portuguese, Spanish, Norwegian and German. Three letters or more name a month.</summary>
    private static readonly string[] Months =
    [
        .. "january february march april may june july august september october november december".Split(' '),
        .. "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro".Split(' '),
        .. "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre".Split(' '),
        .. "januar februar mars april mai juni juli august september oktober november desember".Split(' '),
        .. "januar februar märz april mai juni juli august september oktober november dezember".Split(' '),
    ];

    private static readonly string[] Weekdays = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

    /// <summary>Null if the text is not spelled like a date. A year, a month or a week is its first day.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static WrittenDate? Read(ReadOnlySpan<char> text)
    {
        WrittenTime time = default;
        int colon = text.IndexOf(':');
        if (colon >= 0)
        {
            int endOfDate = text[..colon].LastIndexOfAny(' ', 'T', NoBreakSpace);
            if (endOfDate < 0 || WrittenTime.Read(text[(endOfDate + 1)..]) is not { } clock)
                return null;
            time = clock;
            text = text[..endOfDate];
        }
        return text is [_, _, _, _, '-', 'W', _, _] ? OfWeek(text, time) : OfParts(text, time);
    }

    /// <summary>A quick way for 2027-01-31 13:00 and 2027-01-31 13:00:00, which long tables mostly have. Null for anything else.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static DateTime? ReadUsual(ReadOnlySpan<char> text)
    {
        static int Number(ReadOnlySpan<char> digits) =>
            int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : -1;

        if (text is not [_, _, _, _, '-', _, _, '-', _, _, ' ' or 'T', _, _, ':', _, _, .. "" or ":00"])
            return null;
        int year = Number(text[..4]);
        int month = Number(text[5..7]);
        int day = Number(text[8..10]);
        int hour = Number(text[11..13]);
        int minute = Number(text[14..16]);
        bool isValid = IsDay(year, month, day) && hour is >= 0 and <= 23 && minute is >= 0 and <= 59;
        return isValid ? new DateTime(year, month, day, hour, minute, 0) : null;
    }

    /// <summary>The clock time as written; null if there is no such day in that order. A year of two digits is from 2000 on.</summary>
    public DateTime? In(DateOrder order)
    {
        bool endsWithYear = HasCentury && Order is null;
        if (endsWithYear && order == DateOrder.Ymd)
            return null;

        var (year, month, day) = Arranged(Order ?? order);
        if (!HasCentury)
            year += CenturyOfShortYears;
        return IsDay(year, month, day) ? new DateTime(year, month, day) + Time.OfDay : null;
    }

    private (int Year, int Month, int Day) Arranged(DateOrder order) =>
        order switch
        {
            DateOrder.Dmy => (Third, Second, First),
            DateOrder.Mdy => (Third, First, Second),
            _ => (First, Second, Third),
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsDay(int year, int month, int day) =>
        year is >= MinYear and <= MaxYear && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month);

    private static WrittenDate YearFirst(int year, int month, int day, WrittenTime time) =>
        new(year, month, day, DateOrder.Ymd, HasCentury: true, time);

    /// <summary>Reads up to three numbers, of which one may be a month's name. A weekday may stand before them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static WrittenDate? OfParts(ReadOnlySpan<char> text, WrittenTime time)
    {
        // Each part's value, and how many digits it has. A name has none.
        Span<int> values = stackalloc int[MaxParts];
        Span<int> digits = stackalloc int[MaxParts];
        int count = 0;
        int namedPart = -1;
        int i = 0;
        while (i < text.Length)
        {
            if (text[i] is '-' or '/' or '.' or ',' or ' ' or NoBreakSpace)
            {
                i++;
                continue;
            }
            if (count == MaxParts)
                return null;

            int from = i;
            if (char.IsAsciiDigit(text[i]))
            {
                values[count] = WrittenTime.Number(text, ref i);
                digits[count] = i - from;
            }
            else
            {
                while (i < text.Length && char.IsLetter(text[i]))
                    i++;
                if (from == 0 && IndexIn(Weekdays, text[..i]) >= 0)
                    continue;
                int month = IndexIn(Months, text[from..i]);
                if (namedPart >= 0 || month < 0)
                    return null;
                namedPart = count;
                values[count] = month % 12 + 1;
            }
            count++;
        }

        bool hasCentury = digits[2] == 4;
        DateOrder? shownOrder = OrderShownBy(text, namedPart, hasCentury);
        return (count, digits[0], digits[1], digits[2]) switch
        {
            (1, 4, _, _) when values[0] is >= MinLoneYear and <= MaxLoneYear => YearFirst(values[0], 1, 1, time), // 2027
            (1, 8, _, _) => YearFirst(values[0] / 10000, values[0] / 100 % 100, values[0] % 100, time), // 20270131
            (2, 4, <= 2, _) => YearFirst(values[0], values[1], 1, time), // 2027-01
            (2, <= 2, 4, _) => YearFirst(values[1], values[0], 1, time), // Jan 2027
            (3, 4, <= 2, 1 or 2) => YearFirst(values[0], values[1], values[2], time), // 2027-01-31
            (3, <= 2, <= 2, 4 or 2) => new WrittenDate(values[0], values[1], values[2], shownOrder, hasCentury, time), // 31/01/2027
            _ => null,
        };
    }

    /// <summary>"Jan 31, 27" has its month first. "31 Jan 2027" and "31.01.2027" have their day first.</summary>
    private static DateOrder? OrderShownBy(ReadOnlySpan<char> text, int namedPart, bool hasCentury)
    {
        if (namedPart == 0)
            return DateOrder.Mdy;
        return hasCentury && (namedPart == 1 || text.Contains('.')) ? DateOrder.Dmy : null;
    }

    /// <summary>The Monday of a week such as 2027-W05, by ISO 8601.</summary>
    private static WrittenDate? OfWeek(ReadOnlySpan<char> text, WrittenTime time)
    {
        if (!ushort.TryParse(text[..4], out ushort year) || !byte.TryParse(text[^2..], out byte week))
            return null;
        if (year is < MinYear or > MaxYear || week < 1 || week > ISOWeek.GetWeeksInYear(year))
            return null;
        DateTime monday = ISOWeek.ToDateTime(year, week, DayOfWeek.Monday);
        return YearFirst(monday.Year, monday.Month, monday.Day, time);
    }

    private static int IndexIn(string[] names, ReadOnlySpan<char> word)
    {
        if (word.Length < MinNameLength)
            return -1;
        for (int k = 0; k < names.Length; k++)
        {
            if (names[k].AsSpan().StartsWith(word, StringComparison.OrdinalIgnoreCase))
                return k;
        }
        return -1;
    }
}
