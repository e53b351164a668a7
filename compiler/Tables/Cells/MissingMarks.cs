namespace HydroDsl.Compiler.Tables.Cells;

/// <summary>The texts and numbers that a case says stand for no value.</summary>
internal sealed record MissingMarks(string[] Texts, double[] Numbers)
{
    /// <summary>Whether a text is one of those that agencies and programs write in place of a number.</summary>
    public static bool IsUsual(ReadOnlySpan<char> text) =>
        text is "N/A" or "n/a" or "#N/A" or "n/e" or "N/E" or "-" or "--" or "–" or "—" or "NaN" or "nan" or "NULL" or "null";

    /// <summary>Whether a number is one of those that records of gauges have in place of a reading.</summary>
    public static bool IsSentinel(double number) => number is -999 or -9999 or -99999 or -999999;

    public bool Has(ReadOnlySpan<char> text)
    {
        foreach (string mark in Texts)
        {
            if (text.SequenceEqual(mark))
                return true;
        }
        return false;
    }

    public bool Equals(MissingMarks? other) =>
        other is not null && Texts.SequenceEqual(other.Texts) && Numbers.SequenceEqual(other.Numbers);

    public override int GetHashCode() => HashCode.Combine(Texts.Length, Numbers.Length);
}
