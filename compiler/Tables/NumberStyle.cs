using System.Globalization;
using System.Runtime.CompilerServices;

namespace HydroDsl.Compiler.Tables;

/// <summary>How one table writes its numbers.</summary>
/// <param name="GroupsThousands">Whether some number shows beyond doubt that the other mark separates thousands.</param>
internal sealed record NumberStyle(char DecimalMark, bool GroupsThousands)
{
    public static readonly NumberStyle Point = new('.', true), Comma = new(',', true);

    private const int Longest = 64;

    private char OtherMark => DecimalMark == '.' ? ',' : '.';

    /// <summary>
    /// Lets the numbers of the given columns decide, unless the case states the mark. A number such as 1,234 fits either mark and has
    /// no say. If there is no other, that is an error; but a lone column with points is as any program writes it, and only a warning.
    /// </summary>
    public static (NumberStyle Style, Problem? Problem) Detect(Table table, IEnumerable<int> columns)
    {
        if (table.Options.Decimal is { } stated)
            return (stated == '.' ? Point : Comma, null);
        NumberEvidence seen = columns.Aggregate(NumberEvidence.None, (all, column) => all.With(table.NumbersIn(column)));
        if (seen is { NeedsPoint: { } p, NeedsComma: { } c })
            return (Point, Problems.BadTable(table.Path, $"mixes decimal marks: {p.Text} in line {p.Line}, and {c.Text} in line {c.Line}", "Use one decimal mark throughout, or read a column that holds no numbers 'as text'."));
        var style = new NumberStyle(seen.NeedsComma is null ? '.' : ',', seen.Groups);
        if (table.Separator == ',' || seen is not { NeedsPoint: null, NeedsComma: null, Either: { } e })
            return (style, null);
        char mark = e.Text.Contains(',', StringComparison.Ordinal) ? ',' : '.';
        return (style, table.Separator == Splitter.None && mark == '.'
            ? Problems.AmbiguousDecimals(table.Path, e.Text)
            : Problems.Ambiguous(table.Path, $"does not show whether '{mark}' is its decimal mark or separates thousands: all its numbers are like {e.Text} in line {e.Line}", Problems.StateDecimal));
    }

    /// <summary>Null if the text is not a finite number in this style.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double? Read(ReadOnlySpan<char> text)
    {
        if (text.Length is 0 or > Longest)
            return null;
        Span<char> plain = stackalloc char[Longest];
        int length = 0, sign = text[0] is '-' or '+' or '−' ? 1 : 0, sinceGroup = -1;
        bool whole = true;
        foreach (char c in text)
        {
            if (whole && (char.IsWhiteSpace(c) || c is '\'' or '’' || (GroupsThousands && c == OtherMark)))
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
