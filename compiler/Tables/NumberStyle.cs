using System.Globalization;

namespace HydroDsl.Compiler.Tables;

/// <summary>How one table writes its numbers.</summary>
/// <param name="GroupsThousands">Whether some number shows beyond doubt that the other mark separates thousands.</param>
internal sealed record NumberStyle(char DecimalMark, bool GroupsThousands)
{
    private const int Longest = 64;

    private char OtherMark => DecimalMark == '.' ? ',' : '.';

    /// <summary>
    /// Lets the whole file's numbers decide. A number such as 1,234 fits either mark and has no say unless there is no other;
    /// the problem is then a warning. Numbers that need different marks are an error.
    /// </summary>
    public static (NumberStyle Style, Problem? Problem) Detect(string path, TableRow[] rows, bool isCommaSeparated)
    {
        NumberStyle point = new('.', true), comma = new(',', true);
        (string Text, int Line)? needsPoint = null, needsComma = null, either = null;
        bool groups = false;
        foreach (TableRow row in rows)
        {
            foreach (string cell in row.Cells)
            {
                if (!cell.AsSpan().ContainsAny('.', ','))
                    continue;
                var (byPoint, byComma) = (point.Read(cell) is not null, comma.Read(cell) is not null);
                if (byPoint && byComma)
                    either ??= (cell, row.Line);
                else if (byPoint)
                    (needsPoint, groups) = (needsPoint ?? (cell, row.Line), groups || cell.Contains(',', StringComparison.Ordinal));
                else if (byComma && !isCommaSeparated)
                    (needsComma, groups) = (needsComma ?? (cell, row.Line), groups || cell.Contains('.', StringComparison.Ordinal));
            }
        }

        if (needsPoint is { } p && needsComma is { } c)
            return (point, Problems.BadTable(path, $"mixes decimal marks: {p.Text} in line {p.Line}, and {c.Text} in line {c.Line}", "Use one decimal mark throughout."));
        if (isCommaSeparated || needsPoint is not null || needsComma is not null || either is not { } e)
            return (new NumberStyle(needsComma is null ? '.' : ',', groups), null);
        char mark = e.Text.Contains(',', StringComparison.Ordinal) ? ',' : '.';
        return (new NumberStyle(mark, false), Problems.AmbiguousDecimals(path, e.Text, mark));
    }

    /// <summary>Null if the text is not a finite number in this style.</summary>
    public double? Read(ReadOnlySpan<char> text)
    {
        if (text.Length is 0 or > Longest)
            return null;
        Span<char> plain = stackalloc char[Longest];
        int length = 0, sign = text[0] is '-' or '+' or '−' ? 1 : 0, sinceGroup = -1;
        bool whole = true;
        foreach (char c in text)
        {
            if (whole && (char.IsWhiteSpace(c) || (GroupsThousands && c == OtherMark)))
            {
                if (sinceGroup < 0 ? length - sign is < 1 or > 3 || plain[sign] == '0' : sinceGroup != 3)
                    return null;
                sinceGroup = 0;
                continue;
            }
            whole &= char.IsAsciiDigit(c) || length < sign;
            sinceGroup += whole && sinceGroup >= 0 ? 1 : 0;
            if (c == OtherMark)
                return null;
            plain[length++] = c == DecimalMark ? '.' : c == '−' ? '-' : c;
        }
        const NumberStyles Styles = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        return sinceGroup is -1 or 3 && double.TryParse(plain[..length], Styles, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value : null;
    }
}
