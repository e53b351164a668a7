using System.Text;
using DiffPlex;
using DiffPlex.Chunkers;
using DiffPlex.Model;

namespace HydroDsl.Cli.Output;

/// <summary>A line that two texts have in common, by its index in each.</summary>
internal readonly record struct LineMatch(int Before, int After);

/// <summary>
/// Finds the lines that two texts keep in common, with DiffPlex. Its algorithm, by Myers, takes time in proportion to the square of the
/// number of changes, and every line of a large snapshot may change. So it is given only lines that can match, a window at a time.
/// </summary>
internal static class LineMatcher
{
    /// <summary>Up to this many shared lines, the difference is a shortest one. Beyond, it is correct but may be longer.</summary>
    private const int WindowLines = 4000;

    /// <summary>In rising order of both indices.</summary>
    public static List<LineMatch> Match(string[] before, string[] after)
    {
        int[] sharedBefore = IndicesOfSharedLines(before, after);
        int[] sharedAfter = IndicesOfSharedLines(after, before);
        List<LineMatch> matches = [];
        ReadOnlySpan<int> restBefore = sharedBefore;
        ReadOnlySpan<int> restAfter = sharedAfter;
        while (!restBefore.IsEmpty && !restAfter.IsEmpty)
        {
            ReadOnlySpan<int> windowBefore = restBefore[..Math.Min(WindowLines, restBefore.Length)];
            ReadOnlySpan<int> windowAfter = restAfter[..Math.Min(WindowLines, restAfter.Length)];
            List<LineMatch> found = MatchWithin(Join(before, windowBefore), Join(after, windowAfter));

            // Matches near a window's end may be chance ones, so the later half is sought again in the next window.
            bool isLastWindow = restBefore.Length <= WindowLines && restAfter.Length <= WindowLines;
            int trusted = isLastWindow ? found.Count : (found.Count + 1) / 2;
            foreach (LineMatch match in found[..trusted])
                matches.Add(new LineMatch(windowBefore[match.Before], windowAfter[match.After]));

            bool skipsWindow = isLastWindow || trusted == 0;
            restBefore = restBefore[(skipsWindow ? windowBefore.Length : found[trusted - 1].Before + 1)..];
            restAfter = restAfter[(skipsWindow ? windowAfter.Length : found[trusted - 1].After + 1)..];
        }
        return matches;
    }

    private static int[] IndicesOfSharedLines(string[] lines, string[] otherLines)
    {
        HashSet<string> others = [.. otherLines];
        return [.. Enumerable.Range(0, lines.Length).Where(index => others.Contains(lines[index]))];
    }

    /// <summary>Every line ends in a line feed, since DiffPlex takes an empty text for no line at all.</summary>
    private static string Join(string[] lines, ReadOnlySpan<int> indices)
    {
        var text = new StringBuilder();
        foreach (int index in indices)
            text.Append(lines[index]).Append('\n');
        return text.ToString();
    }

    /// <summary>DiffPlex gives the blocks that differ. The lines between them match.</summary>
    private static List<LineMatch> MatchWithin(string before, string after)
    {
        var splitter = new CustomFunctionChunker(text => text[..^1].Split('\n'));
        DiffResult diff = Differ.Instance.CreateDiffs(before, after, ignoreWhiteSpace: false, ignoreCase: false, splitter);
        var end = new DiffBlock(diff.PiecesOld.Count, 0, diff.PiecesNew.Count, 0);

        List<LineMatch> matches = [];
        int next = 0;
        foreach (DiffBlock block in diff.DiffBlocks.Append(end))
        {
            int shift = block.InsertStartB - block.DeleteStartA;
            for (int line = next; line < block.DeleteStartA; line++)
                matches.Add(new LineMatch(line, line + shift));
            next = block.DeleteStartA + block.DeleteCountA;
        }
        return matches;
    }
}
