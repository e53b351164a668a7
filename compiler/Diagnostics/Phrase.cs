using System.Globalization;

namespace HydroDsl.Compiler.Diagnostics;

/// <summary>The small pieces of English that messages share.</summary>
internal static class Phrase
{
    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    public static string Number(double value) => value.ToString("G10", CultureInfo.InvariantCulture).Replace("E+", "e", StringComparison.Ordinal).Replace('E', 'e');

    public static string A(string noun) => ("aeiou".Contains(noun[0], StringComparison.Ordinal) ? "an " : "a ") + noun;

    public static string Quote(string text) => $"'{(text.Length > 60 ? text[..57] + "…" : text)}'";

    /// <summary>"a, b or c", cut short if the list is long.</summary>
    public static string List(IEnumerable<string> items, string last = "or")
    {
        string[] all = [.. items.Take(25)];
        return all.Length == 25 ? string.Join(", ", all[..24]) + ", …"
            : all.Length < 2 ? string.Concat(all)
            : $"{string.Join(", ", all[..^1])} {last} {all[^1]}";
    }

    public static bool IsInvisible(char c) =>
        char.GetUnicodeCategory(c) is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;

    /// <summary>Spells out control characters, so that a user's text stays on one line and cannot drive a terminal.</summary>
    public static string Visible(string text) =>
        text.Any(IsInvisible) ? string.Concat(text.Select(c => IsInvisible(c) ? $"\\u{(int)c:X4}" : c.ToString())) : text;

    /// <summary>The candidate that a word is most likely a slip for; null if none is close.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates)
    {
        int allowed = word.Length > 100 ? 0 : Math.Max(1, (word.Length + 1) / 3);
        return candidates.Where(c => Math.Abs(c.Length - word.Length) <= allowed && c != word).Take(2000)
            .Select(c => (Word: c, Distance: Distance(word, c)))
            .Where(c => c.Distance <= allowed && c.Distance < word.Length)
            .OrderBy(c => c.Distance).ThenBy(c => c.Word, StringComparer.Ordinal)
            .Select(c => c.Word).FirstOrDefault();
    }

    /// <summary>"Did you mean …?" if a candidate is close, and the other remedy if not.</summary>
    public static string Suggest(string word, IEnumerable<string> candidates, string otherwise) =>
        Nearest(word, candidates) is { } nearest ? $"Did you mean '{nearest}'?" : otherwise;

    /// <summary>The candidate that <see cref="Suggest"/> put in a remedy; null if it holds none.</summary>
    public static string? Suggested(string remedy) => remedy.Split("Did you mean '", 2) is ["", [.. var word, '\'', '?']] ? word : null;

    /// <summary>Edits between two words, where a swap of neighbours is one edit and letter case is free.</summary>
    private static int Distance(string a, string b)
    {
        (a, b) = (a.ToUpperInvariant(), b.ToUpperInvariant());
        var d = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                d[i, j] = i == 0 || j == 0 ? i + j : Math.Min(Math.Min(d[i - 1, j], d[i, j - 1]) + 1, d[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    d[i, j] = Math.Min(d[i, j], d[i - 2, j - 2] + 1);
            }
        }
        return d[a.Length, b.Length];
    }
}
