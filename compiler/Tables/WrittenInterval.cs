namespace HydroDsl.Compiler.Tables;

/// <summary>A date, or an interval in one cell, such as "31.01.2027 13:00 - 31.01.2027 14:00" or "2027-01-31 13:00 - 14:00".</summary>
internal readonly record struct WrittenInterval(WrittenDate Start, WrittenDate? End)
{
    private const int MaxLength = 100;

    /// <summary>Null if the text is spelled like neither.</summary>
    public static WrittenInterval? Read(ReadOnlySpan<char> text)
    {
        if (WrittenDate.Read(text) is { } date)
            return new WrittenInterval(date, null);
        if (text.Length > MaxLength)
            return null;
        for (int mark = 1; mark < text.Length - 1; mark++)
        {
            // ISO 8601 joins two times with a slash.
            bool isDash = text[mark] is '-' or '–' && char.IsWhiteSpace(text[mark - 1]) && char.IsWhiteSpace(text[mark + 1]);
            bool isSlash = text[mark] == '/' && text[..mark].Contains(':');
            if ((isDash || isSlash) && WrittenDate.Read(text[..mark].TrimEnd()) is { } start)
                return Until(start, text[(mark + 1)..].TrimStart());
        }
        return null;
    }

    private static WrittenInterval? Until(WrittenDate start, ReadOnlySpan<char> text)
    {
        if (WrittenTime.Read(text) is { } time)
        {
            // An end at 00:00 is the midnight after the start.
            WrittenTime endTime = time.OfDay == TimeSpan.Zero ? time with { OfDay = TimeSpan.FromDays(1) } : time;
            return new WrittenInterval(start, start with { Time = endTime });
        }
        if (WrittenDate.Read(text) is not { } end)
            return null;

        // A last day without a time may be within the interval or not, so it is of no use.
        return new WrittenInterval(start, text.Contains(':') ? end : null);
    }
}
