using Antlr4.Runtime;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Syntax;

/// <summary>
/// Tells whether a syntax error comes from a reserved word that is used as a name. The parser may have taken the word for itself and
/// failed later, as in <c>area in { }</c>, so the statement is parsed again with a name in the word's place.
/// </summary>
internal static class ReservedWords
{
    // These limits keep a file with many errors from being parsed many times over.
    private const int MaxTries = 4;
    private const int MaxStatementLength = 20_000;

    /// <param name="statement">Its tokens, with the one that ends it.</param>
    /// <param name="found">Where the parser failed, as an index of those.</param>
    /// <param name="isValue">Whether the text is a lone expression.</param>
    /// <returns>The index of the word; null if no word is to blame.</returns>
    public static int? Blame(SourceFile file, IList<IToken> statement, int found, bool isValue)
    {
        // Only the text before any block is parsed again.
        int last = found;
        while (last + 1 < statement.Count && statement[last].Type != OPEN_BRACE)
            last++;
        int start = statement[0].StartIndex;
        int end = Math.Clamp(statement[last].StartIndex, start, file.Text.Length);
        if (end - start > MaxStatementLength)
            return null;

        // These complete that text to a statement.
        string prefix = isValue ? "let x = " : "";
        string suffix = statement[last].Type == OPEN_BRACE ? "{}" : "";
        IEnumerable<int> nearestFirst = Enumerable.Range(0, found + 1).Reverse();
        foreach (int word in nearestFirst.Where(k => MayBeName(statement, k)).Take(MaxTries))
        {
            // An underscore for its first letter makes the word a name, and moves nothing.
            IToken token = statement[word];
            string renamed = $"{prefix}{file.Text[start..token.StartIndex]}_{file.Text[(token.StartIndex + 1)..end]}{suffix}";

            // The name must fit with what follows it, and get the parser past its failure.
            int lastToPass = Math.Min(statement.Count - 1, Math.Max(found, word + 1));
            int mustPass = statement[lastToPass].StartIndex;
            IEnumerable<int> faults = SyntaxReader.SyntaxFaults(renamed).Select(offset => offset - prefix.Length + start);
            if (!faults.Any(offset => offset >= token.StartIndex && offset <= mustPass))
                return word;
        }
        return null;
    }

    /// <summary>The message for a word that <see cref="Blame"/> found.</summary>
    /// <param name="otherwise">The plain syntax error.</param>
    public static Problem Describe(IList<IToken> statement, int word, int found, Problem otherwise)
    {
        string text = statement[word].Text;

        // Half a statement, such as "power in" or "if {", may well mean the word itself.
        bool mayBeUnfinished = found == word + 1 && (statement[found].Type == END || word == 0);
        if (mayBeUnfinished)
            return otherwise with { Remedy = $"{otherwise.Remedy} If '{text}' is meant as a name, choose another: it is a reserved word." };
        if (word > 0 && statement[word - 1].Type == DOT)
            return Problems.ReservedWord(text, $"For a column of that name, write [\"{text}\"] in place of .{text}.");
        bool mayBeColumn = word > 0 && statement[word - 1].Type == COMMA && statement[word + 1].Type == AS;
        string another = $"Choose another, such as {char.ToUpperInvariant(text[0])}{text[1..]}.";
        return Problems.ReservedWord(text, mayBeColumn ? $"{another} For a column of that name, write \"{text}\"." : another);
    }

    private static bool MayBeName(IList<IToken> statement, int k)
    {
        bool isReserved = statement[k].Type is >= LET and <= FALSE;
        if (!isReserved || k + 1 >= statement.Count)
            return false;

        // In "let x" the first word would be a kind, and no kind is reserved.
        bool wouldBeKind = k == 0 && statement[1].Type == NAME;
        return !wouldBeKind;
    }
}
