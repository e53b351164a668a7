using System.Text;
using System.Text.RegularExpressions;

namespace HydroDsl.Tests.Import;

/// <summary>Damages a file as slips of the hand, editors and broken copies do.</summary>
internal sealed partial class Mutator(Random random, string[] words)
{
    private static readonly string[] Numbers =
    [
        "0",
        "1",
        "2",
        "-1",
        "5",
        "12",
        "13",
        "999",
        "9999",
        "0.5",
        "-0.5",
        "1e-9",
        "1e9",
        "1e12",
        "1e300",
        "1e-300",
        "2147483648",
        "NaN",
        "",
    ];

    private static readonly float[] Singles = [0, -1, 1, 1e-30f, 1e11f, -1e11f, float.NaN, float.PositiveInfinity];

    public byte[] OfText(byte[] bytes)
    {
        string text = Encoding.Latin1.GetString(bytes);
        for (int edits = random.Next(1, 3); edits > 0 && text.Length > 0; edits--)
            text = Edit(text);
        return Encoding.Latin1.GetBytes(text);
    }

    public byte[] OfBinary(byte[] bytes)
    {
        if (random.Next(20) == 0)
            return bytes[..random.Next(bytes.Length)];

        // Most of a register is zeros that nothing reads, so aim near what is not.
        byte[] damaged = [.. bytes];
        int[] filled = [.. Enumerable.Range(0, bytes.Length).Where(at => bytes[at] != 0)];
        int place = Math.Min(bytes.Length - 4, Pick(filled) / 4 * 4 + 4 * random.Next(3));
        byte[] value = random.Next(3) switch
        {
            0 => BitConverter.GetBytes(Pick(Singles)),
            1 => BitConverter.GetBytes(Pick([0, -1, 1, 3, 6, 100_000, int.MaxValue, int.MinValue])),
            _ => BitConverter.GetBytes(random.Next()),
        };
        value.CopyTo(damaged, place);
        return damaged;
    }

    [GeneratedRegex(@"-?\d+\.?\d*")]
    private static partial Regex Number();

    private T Pick<T>(IReadOnlyList<T> items) => items[random.Next(items.Count)];

    private string Edit(string text)
    {
        int at = random.Next(text.Length);
        List<string> lines = [.. text.Split('\n')];
        int line = random.Next(lines.Count);
        switch (random.Next(12))
        {
            case 0:
                return text[..at];
            case 1:
                return text.Remove(at, Math.Min(text.Length - at, random.Next(1, 9)));
            case 2:
                return text.Remove(at, 1).Insert(at, $"{(char)random.Next(256)}");
            case 3:
                return text.Insert(at, Pick(words));
            case 4:
                return text.Insert(at, string.Concat(Enumerable.Repeat(Pick(words), Pick([2, 300, 5000]))));
            case 5:
                lines.RemoveAt(line);
                return string.Join('\n', lines);
            case 6:
                lines.Insert(random.Next(2) == 0 ? line : random.Next(lines.Count), lines[line]);
                return string.Join('\n', lines);
            default:
                return ReplaceNumber(text);
        }
    }

    /// <summary>Keeps the columns after it in place where the new number fits, so that it gets past the layout to the meaning.</summary>
    private string ReplaceNumber(string text)
    {
        MatchCollection numbers = Number().Matches(text);
        if (numbers.Count == 0)
            return text;
        Match old = Pick(numbers);
        string number = (random.Next(4) == 0 ? Pick(numbers).Value : Pick(Numbers)).PadLeft(old.Length);
        int spaces = old.Index - text.AsSpan(0, old.Index).TrimEnd(' ').Length;
        int start = old.Index - Math.Clamp(number.Length - old.Length, 0, Math.Max(0, spaces - 1));
        return text[..start] + number + text[(old.Index + old.Length)..];
    }
}
