using System.Text;
using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Output;

/// <summary>Prints the difference between two texts, much as a unified diff does.</summary>
internal static class LineDiff
{
    private const char Kept = ' ';
    private const char Removed = '-';
    private const char Added = '+';

    /// <summary>How many unchanged lines are shown on each side of a change.</summary>
    private const int ContextLines = 2;

    private const int MaxPrintedLines = 80;

    /// <summary>Empty if they agree.</summary>
    public static string Print(string[] before, string[] after)
    {
        if (before.SequenceEqual(after))
            return "";

        List<DiffLine> lines = Align(before, after);
        var text = new StringBuilder();
        int printed = 0;
        bool isInHunk = false;
        for (int k = 0; k < lines.Count; k++)
        {
            if (!IsNearChange(lines, k))
            {
                isInHunk = false;
                continue;
            }
            if (printed == MaxPrintedLines)
            {
                int changesLeft = lines.Skip(k).Count(line => line.Mark != Kept);
                text.Append($"… and {Phrase.Count(changesLeft, "more changed line")}\n");
                break;
            }

            if (!isInHunk)
                text.Append("@@ line ").Append(lines[k].IndexBefore + 1).Append(" @@\n");
            text.Append(lines[k].Mark).Append(Phrase.Visible(lines[k].Text)).Append('\n');
            isInHunk = true;
            printed++;
        }
        return text.ToString();
    }

    private static bool IsNearChange(List<DiffLine> lines, int index)
    {
        int last = Math.Min(lines.Count - 1, index + ContextLines);
        for (int k = Math.Max(0, index - ContextLines); k <= last; k++)
        {
            if (lines[k].Mark != Kept)
                return true;
        }
        return false;
    }

    /// <summary>All the lines of both texts. Between two kept lines, the removed ones come before the added ones.</summary>
    private static List<DiffLine> Align(string[] before, string[] after)
    {
        List<DiffLine> lines = [];
        var previous = new LineMatch(-1, -1);
        var end = new LineMatch(before.Length, after.Length);
        foreach (LineMatch match in LineMatcher.Match(before, after).Append(end))
        {
            for (int i = previous.Before + 1; i < match.Before; i++)
                lines.Add(new DiffLine(Removed, before[i], i));
            for (int j = previous.After + 1; j < match.After; j++)
                lines.Add(new DiffLine(Added, after[j], match.Before));
            if (match != end)
                lines.Add(new DiffLine(Kept, before[match.Before], match.Before));
            previous = match;
        }
        return lines;
    }

    /// <param name="IndexBefore">Where it stands, or would stand, in the text before.</param>
    private readonly record struct DiffLine(char Mark, string Text, int IndexBefore);
}
