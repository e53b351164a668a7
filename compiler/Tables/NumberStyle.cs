using System.Globalization;
using System.Runtime.CompilerServices;

namespace HydroDsl.Compiler.Tables;

/// <summary>How one table writes its numbers.</summary>
/// <param name="GroupsThousands">Whether some number shows beyond doubt that the other mark separates thousands.</param>
internal sealed record NumberStyle(char DecimalMark, bool GroupsThousands)
{
    public static readonly NumberStyle Point = new('.', GroupsThousands: true);
    public static readonly NumberStyle Comma = new(',', GroupsThousands: true);

    private const int MaxLength = 64;
    private const int DigitsPerGroup = 3;
    private const char MinusSign = '−';
    private const NumberStyles PlainNumber = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private char OtherMark => DecimalMark == '.' ? ',' : '.';

    /// <summary>
    /// Lets the numbers of the given columns decide, unless the case states the mark. A number such as 1,234 fits either mark and has
    /// no say. If there is no other, that is an error; but a lone column with points is as any program writes it, and only a warning.
    /// </summary>
    public static (NumberStyle Style, Problem? Problem) Detect(Table table, IEnumerable<int> columns)
    {
        if (table.Options.Decimal is { } stated)
            return (stated == '.' ? Point : Comma, null);

        NumberEvidence seen = NumberEvidence.None;
        foreach (int column in columns)
            seen = seen.With(table.NumbersIn(column));
        if (seen is { NeedsPoint: not null, NeedsComma: not null })
        {
            string fault = $"mixes decimal marks: {seen.NeedsPoint}, and {seen.NeedsComma}";
            const string Remedy = "Use one decimal mark throughout, or read a column that holds no numbers 'as text'.";
            return (Point, Problems.BadTable(table.Path, fault, Remedy));
        }

        var style = new NumberStyle(seen.NeedsComma is null ? '.' : ',', seen.GroupsThousands);
        bool isSettled = table.Separator == ',' || seen.NeedsPoint is not null || seen.NeedsComma is not null;
        if (isSettled || seen.FitsEither is null)
            return (style, null);
        return (style, AmbiguityOf(table, seen.FitsEither));
    }

    /// <summary>Null if the text is not a finite number in this style.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double? Read(ReadOnlySpan<char> text)
    {
        if (text.Length is 0 or > MaxLength)
            return null;

        // The number is copied in the form that .NET reads: without separators of thousands, and with '.' and '-'.
        Span<char> plain = stackalloc char[MaxLength];
        int length = 0;
        int signLength = text[0] is '-' or '+' or MinusSign ? 1 : 0;
        bool isInIntegerPart = true;
        bool isGrouped = false;
        int digitsInGroup = 0;
        foreach (char c in text)
        {
            if (isInIntegerPart && SeparatesThousands(c))
            {
                // The first group has one to three digits and no leading zero. Every other has three.
                bool isGroupValid = isGrouped
                    ? digitsInGroup == DigitsPerGroup
                    : length - signLength is >= 1 and <= DigitsPerGroup && plain[signLength] != '0';
                if (!isGroupValid)
                    return null;
                isGrouped = true;
                digitsInGroup = 0;
                continue;
            }
            if (c == OtherMark)
                return null;

            isInIntegerPart &= char.IsAsciiDigit(c) || length < signLength;
            if (isInIntegerPart)
                digitsInGroup++;
            plain[length] = ToPlain(c);
            length++;
        }
        if (isGrouped && digitsInGroup != DigitsPerGroup)
            return null;

        bool isNumber = double.TryParse(plain[..length], PlainNumber, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    private static Problem AmbiguityOf(Table table, NumberExample example)
    {
        char mark = example.Text.Contains(',', StringComparison.Ordinal) ? ',' : '.';
        if (table.Separator == Splitter.None && mark == '.')
            return Problems.AmbiguousDecimals(table.Path, example.Text);
        string doubt = $"does not show whether '{mark}' is its decimal mark or separates thousands: all its numbers are like {example}";
        return Problems.Ambiguous(table.Path, doubt, Problems.StateDecimal);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool SeparatesThousands(char c) => char.IsWhiteSpace(c) || c is '\'' or '’' || (GroupsThousands && c == OtherMark);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private char ToPlain(char c)
    {
        if (c == DecimalMark)
            return '.';
        return c == MinusSign ? '-' : c;
    }
}
