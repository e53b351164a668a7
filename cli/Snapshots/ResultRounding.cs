using System.Globalization;
using System.Text.RegularExpressions;

namespace HydroDsl.Cli.Snapshots;

/// <summary>How a snapshot rounds results, and which differences that rounding can explain.</summary>
internal static partial class ResultRounding
{
    /// <summary>Anything smaller is a solver's noise.</summary>
    private const int Decimals = 4;

    private const double LastDecimal = 1e-4;
    private const int SignificantDigits = 6;

    /// <summary>In units of the last digit: one passes, and two do not.</summary>
    private const double MaxDifference = 1.5;

    private const string EqualsSign = " = ";

    private static readonly string SignificantFormat = $"G{SignificantDigits}";

    /// <summary>Rounds, and writes no exponent. Adding zero drops the sign of a negative zero.</summary>
    public static string Format(double value)
    {
        string significant = Math.Round(value, Decimals).ToString(SignificantFormat, CultureInfo.InvariantCulture);
        double rounded = double.Parse(significant, CultureInfo.InvariantCulture) + 0.0;
        return rounded.ToString("0.####", CultureInfo.InvariantCulture);
    }

    /// <summary>
    /// A result on the edge between two roundings may fall to either. This returns the current lines, with the stored line in place of
    /// each that differs from it by only one in the last digit. Lines that share a subject are paired in their order.
    /// </summary>
    public static string[] KeepStoredRounding(string[] stored, string[] current)
    {
        var storedBySubject = stored.GroupBy(SubjectOf).ToDictionary(lines => lines.Key, lines => new Queue<string>(lines));
        string[] settled = [.. current];
        for (int k = 0; k < current.Length; k++)
        {
            string subject = SubjectOf(current[k]);
            if (storedBySubject.GetValueOrDefault(subject) is not { Count: > 0 } unpaired)
                continue;
            string storedLine = unpaired.Dequeue();
            if (storedLine != current[k] && DifferByRounding(storedLine[subject.Length..], current[k][subject.Length..]))
                settled[k] = storedLine;
        }
        return settled;
    }

    /// <summary>What stands before the value, such as <c>Gas.power, stage 2</c>.</summary>
    private static string SubjectOf(string line)
    {
        int end = line.LastIndexOf(EqualsSign, StringComparison.Ordinal);
        return end < 0 ? line : line[..end];
    }

    private static bool DifferByRounding(string storedValue, string currentValue)
    {
        Match stored = NumberAndUnit().Match(storedValue);
        Match current = NumberAndUnit().Match(currentValue);
        if (!stored.Success || !current.Success || stored.Groups["unit"].Value != current.Groups["unit"].Value)
            return false;

        double x = double.Parse(stored.Groups["number"].Value, CultureInfo.InvariantCulture);
        double y = double.Parse(current.Groups["number"].Value, CultureInfo.InvariantCulture);
        double exponent = Math.Floor(Math.Log10(Math.Min(Math.Abs(x), Math.Abs(y))));
        double lastDigit = Math.Max(LastDecimal, Math.Pow(10, exponent - (SignificantDigits - 1)));
        return Math.Abs(x - y) <= MaxDifference * lastDigit;
    }

    [GeneratedRegex(@"^ = (?<number>-?[0-9]+(?:\.[0-9]+)?)(?<unit>.*)$")]
    private static partial Regex NumberAndUnit();
}
