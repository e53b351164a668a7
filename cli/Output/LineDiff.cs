using System.Text;
using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Output;

/// <summary>The difference between two texts, in the unified form.</summary>
internal static class LineDiff
{
    private const int Context = 2, MostLines = 80;

    /// <summary>Beyond this many changes, the shortest difference is no easier to read than any other.</summary>
    private const int MostChanges = 2000;

    /// <summary>Empty if they agree.</summary>
    public static string Print(string[] before, string[] after, Func<string, string, bool> same)
    {
        List<(char Mark, string Text, int Line)> lines = Align(before, after, same);
        var text = new StringBuilder();
        int printed = 0, previous = -2;
        for (int k = 0; k < lines.Count; k++)
        {
            if (Enumerable.Range(k - Context, 2 * Context + 1).All(near => near < 0 || near >= lines.Count || lines[near].Mark == ' '))
                continue;
            if (printed++ == MostLines)
                return text.Append($"… and {Phrase.Count(lines.Skip(k).Count(line => line.Mark != ' '), "more changed line")}\n").ToString();
            if (k != previous + 1)
                text.Append("@@ line ").Append(lines[k].Line + 1).Append(" @@\n");
            text.Append(lines[k].Mark).Append(Phrase.Visible(lines[k].Text)).Append('\n');
            previous = k;
        }
        return text.ToString();
    }

    /// <summary>Myers's greedy search: for each count of changes, the path that gets furthest on each diagonal.</summary>
    private static List<(char, string, int)> Align(string[] before, string[] after, Func<string, string, bool> same)
    {
        Dictionary<int, Step> furthest = [];
        for (int changes = 0; changes <= MostChanges; changes++)
        {
            for (int diagonal = -changes; diagonal <= changes; diagonal += 2)
            {
                Step? below = furthest.GetValueOrDefault(diagonal - 1), above = furthest.GetValueOrDefault(diagonal + 1);
                bool adds = below is null || below.End < above?.End;
                Step? from = adds ? above : below;
                int start = from is null ? 0 : from.End + (adds ? 0 : 1), x = start;
                while (x < before.Length && x - diagonal < after.Length && same(before[x], after[x - diagonal]))
                    x++;
                furthest[diagonal] = new Step(from, adds, diagonal, start, x);
                if (x >= before.Length && x - diagonal >= after.Length)
                    return Trace(furthest[diagonal], before, after);
            }
        }
        return [.. Enumerable.Range(0, Math.Max(before.Length, after.Length)).SelectMany(k => k < before.Length && k < after.Length && same(before[k], after[k])
            ? [(' ', before[k], k)]
            : before.Skip(k).Take(1).Select(line => ('-', line, k)).Concat(after.Skip(k).Take(1).Select(line => ('+', line, k))))];
    }

    private static List<(char, string, int)> Trace(Step last, string[] before, string[] after)
    {
        List<(char, string, int)> lines = [];
        for (Step? step = last; step is not null; step = step.From)
        {
            for (int x = step.End - 1; x >= step.Start; x--)
                lines.Add((' ', before[x], x));
            if (step.From is not null)
                lines.Add(step.Adds ? ('+', after[step.Start - step.Diagonal - 1], step.Start) : ('-', before[step.Start - 1], step.Start - 1));
        }
        lines.Reverse();
        return lines;
    }

    /// <summary>One change, and then the lines that agree, from <paramref name="Start"/> to <paramref name="End"/> of the text before.</summary>
    private sealed record Step(Step? From, bool Adds, int Diagonal, int Start, int End);
}
