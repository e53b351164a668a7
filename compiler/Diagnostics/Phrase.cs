using System.Globalization;

namespace HydroDsl.Compiler.Diagnostics;

/// <summary>The small pieces of English that messages share.</summary>
internal static class Phrase
{
    private const int MaxQuotedLength = 60;
    private const int ShortenedQuoteLength = 57;
    private const int MaxListedItems = 24;

    /// <summary>This and the next limit keep the search for a misspelt word quick on any input.</summary>
    private const int MaxMisspeltLength = 100;
    private const int MaxCandidates = 2000;

    private const string SuggestionStart = "Did you mean '";
    private const string SuggestionEnd = "'?";

    /// <summary>"1 stage" or "1,200 stages".</summary>
    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>Up to ten digits, with an exponent as a case writes it: 1e15.</summary>
    public static string Number(double value)
    {
        string text = value.ToString("G10", CultureInfo.InvariantCulture);
        return text.Replace("E+", "e", StringComparison.Ordinal).Replace('E', 'e');
    }

    /// <summary>A noun with its indefinite article.</summary>
    public static string A(string noun)
    {
        bool beginsWithVowel = "aeiou".Contains(noun[0], StringComparison.Ordinal);
        bool soundsLikeY = noun.StartsWith("unit", StringComparison.Ordinal);
        return (beginsWithVowel && !soundsLikeY ? "an " : "a ") + noun;
    }

    /// <summary>In single quotes, and cut short if it is long.</summary>
    public static string Quote(string text) => text.Length > MaxQuotedLength ? $"'{text[..ShortenedQuoteLength]}…'" : $"'{text}'";

    /// <summary>"a, b or c", cut short if the list is long.</summary>
    public static string List(IEnumerable<string> items, string last = "or")
    {
        string[] first = [.. items.Take(MaxListedItems + 1)];
        if (first.Length > MaxListedItems)
            return string.Join(", ", first[..MaxListedItems]) + ", …";
        if (first.Length < 2)
            return string.Concat(first);
        return $"{string.Join(", ", first[..^1])} {last} {first[^1]}";
    }

    public static bool IsInvisible(char c) =>
        char.GetUnicodeCategory(c)
            is UnicodeCategory.Control
                or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator
                or UnicodeCategory.ParagraphSeparator;

    /// <summary>Spells out control characters, so that a user's text stays on one line and cannot drive a terminal.</summary>
    public static string Visible(string text)
    {
        static string Spell(char c) => IsInvisible(c) ? $"\\u{(int)c:X4}" : c.ToString();

        return text.Any(IsInvisible) ? string.Concat(text.Select(Spell)) : text;
    }

    /// <summary>The candidate that a word is most likely a slip for; null if none is close. Ties go by ordinal order.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates)
    {
        // About one edit for every three letters, and never a change of the whole word.
        int maxEdits = word.Length > MaxMisspeltLength ? 0 : Math.Max(1, (word.Length + 1) / 3);
        bool IsOfLikeLength(string candidate) => Math.Abs(candidate.Length - word.Length) <= maxEdits && candidate != word;

        string? nearest = null;
        int nearestEdits = int.MaxValue;
        foreach (string candidate in candidates.Where(IsOfLikeLength).Take(MaxCandidates))
        {
            int edits = EditDistance(word.ToUpperInvariant(), candidate.ToUpperInvariant());
            bool isClose = edits <= maxEdits && edits < word.Length;
            bool isBetter = edits < nearestEdits || (edits == nearestEdits && string.CompareOrdinal(candidate, nearest) < 0);
            if (isClose && isBetter)
            {
                nearest = candidate;
                nearestEdits = edits;
            }
        }
        return nearest;
    }

    /// <summary>"Did you mean …?" if a candidate is close, and the other remedy if not.</summary>
    public static string Suggest(string word, IEnumerable<string> candidates, string otherwise) =>
        Nearest(word, candidates) is { } nearest ? DidYouMean(nearest) : otherwise;

    /// <summary>A remedy that an editor can apply, since <see cref="Suggested"/> reads the word back.</summary>
    public static string DidYouMean(string word) => SuggestionStart + word + SuggestionEnd;

    /// <summary>The word that <see cref="DidYouMean"/> put in a remedy; null if it holds none.</summary>
    public static string? Suggested(string remedy)
    {
        if (!remedy.StartsWith(SuggestionStart, StringComparison.Ordinal))
            return null;
        string rest = remedy[SuggestionStart.Length..];
        return rest.EndsWith(SuggestionEnd, StringComparison.Ordinal) ? rest[..^SuggestionEnd.Length] : null;
    }

    /// <summary>The optimal string alignment distance: Levenshtein's, with a swap of neighbours as one edit.</summary>
    private static int EditDistance(string a, string b)
    {
        // distance[i, j] is that between the first i characters of a and the first j of b.
        var distance = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
            distance[i, 0] = i;
        for (int j = 0; j <= b.Length; j++)
            distance[0, j] = j;

        for (int i = 1; i <= a.Length; i++)
        {
            for (int j = 1; j <= b.Length; j++)
            {
                int byDeletionOrInsertion = Math.Min(distance[i - 1, j], distance[i, j - 1]) + 1;
                int bySubstitution = distance[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                distance[i, j] = Math.Min(byDeletionOrInsertion, bySubstitution);

                bool isSwap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (isSwap)
                    distance[i, j] = Math.Min(distance[i, j], distance[i - 2, j - 2] + 1);
            }
        }
        return distance[a.Length, b.Length];
    }
}
