using HydroDsl.Cli.Output;
using HydroDsl.Cli.Snapshots;

namespace HydroDsl.Tests.Commands;

public sealed class LineDiffTests
{
    [Fact]
    public void Hunks_have_two_lines_of_context_and_removals_before_additions()
    {
        string[] before = "a b c d e f g h i j k".Split(' ');
        string[] after = "a b c X e f g h i j k l".Split(' ');

        Assert.Equal("@@ line 2 @@\n b\n c\n-d\n+X\n e\n f\n@@ line 10 @@\n j\n k\n+l\n", LineDiff.Print(before, after));
        Assert.Equal("", LineDiff.Print(before, before));
    }

    [Fact]
    public void A_diff_has_as_few_changes_as_the_longest_common_subsequence_allows()
    {
        var random = new Random(5);
        string[] alphabet = ["x", "y", ""];
        for (int trial = 0; trial < 300; trial++)
        {
            string[] before = random.GetItems(alphabet, random.Next(10));
            string[] after = random.GetItems(alphabet, random.Next(10));
            int common = LongestCommonSubsequence(before, after);

            string[] diff = LineDiff.Print(before, after).Split('\n');

            Assert.Equal(before.Length - common, diff.Count(line => line.StartsWith('-')));
            Assert.Equal(after.Length - common, diff.Count(line => line.StartsWith('+')));
        }
    }

    [Fact]
    public void A_large_text_in_which_every_line_changes_is_cut_short_with_a_count()
    {
        string[] before = [.. Enumerable.Range(0, 50_000).Select(k => $"value {k} = 1")];
        string[] after = [.. Enumerable.Range(0, 50_000).Select(k => $"value {k} = 2")];

        Assert.EndsWith("-value 79 = 1\n… and 99,920 more changed lines\n", LineDiff.Print(before, after), StringComparison.Ordinal);
    }

    [Fact]
    public void A_long_text_of_repeated_lines_stays_aligned_after_each_removal()
    {
        string[] before = new Random(1).GetItems<string>(["{", "}", "", "x = 1", "y = 2"], 20_000);
        string[] after = [.. before.Where((_, k) => k % 1000 != 999)];

        List<LineMatch> matches = LineMatcher.Match(before, after);

        Assert.Equal(Enumerable.Range(0, after.Length), matches.Select(match => match.After));
        Assert.Equal(after, matches.Select(match => before[match.Before]));
    }

    [Theory]
    [InlineData("cost = 573.333 $", "cost = 573.334 $", true)]
    [InlineData("cost = 573.333 $", "cost = 573.335 $", false)]
    [InlineData("cost = 0 $", "cost = -0.0001 $", true)]
    [InlineData("cost = 1234570 $", "cost = 1234560 $", true)]
    [InlineData("cost = 5 $", "cost = 5 MW", false)]
    [InlineData("cost = 5 $", "bound = 5 $", false)]
    public void A_last_digit_is_forgiven_even_where_lines_have_moved(string stored, string current, bool isForgiven)
    {
        string[] settled = ResultRounding.KeepStoredRounding([stored], ["new = 1", current]);

        Assert.Equal(["new = 1", isForgiven ? stored : current], settled);
    }

    private static int LongestCommonSubsequence(string[] a, string[] b)
    {
        var common = new int[a.Length + 1, b.Length + 1];
        for (int i = 1; i <= a.Length; i++)
        {
            for (int j = 1; j <= b.Length; j++)
                common[i, j] = a[i - 1] == b[j - 1] ? common[i - 1, j - 1] + 1 : Math.Max(common[i - 1, j], common[i, j - 1]);
        }
        return common[a.Length, b.Length];
    }
}
