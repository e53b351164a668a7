using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>Renames something wherever it is meant, or refuses if any name would then mean something else.</summary>
internal static class Renamer
{
    public static bool IsName(string text) => SyntaxReader.ReadTokens(text) is [{ Type: Grammar.HydroLexer.NAME } token] && token.Length == text.Length;

    /// <exception cref="RefusalException">There is nothing here that the case declares.</exception>
    public static Occurrence Prepare(Document document, int offset) => document.View.Index.At(document.File, offset) is { Symbol.IsUsers: true } name
        ? name
        : throw new RefusalException("Only a name that the case declares can be renamed.");

    /// <exception cref="RefusalException">The renaming would not be safe.</exception>
    public static List<TextEdit> Rename(Document document, int offset, string name, CancellationToken cancel)
    {
        string old = Prepare(document, offset).Symbol.Name;
        if (!IsName(name))
            throw new RefusalException($"{Phrase.Quote(name)} is not a name: use letters, digits and '_', start with a letter, and avoid reserved words.");

        var (places, cases) = Navigation.References(document, offset, cancel);
        (string, int) Key(TextSpan span) => (document.Snapshot.Identify(span.File.Path), span.Start);
        HashSet<(string, int)> renamed = [.. places.Select(place => Key(place.Span))];
        foreach (CaseView view in cases)
        {
            if (view.Files.FirstOrDefault(file => file.Statements is null) is { } torn)
                throw new RefusalException($"Mend the syntax error at {torn.Faults[0].Span} first.");
            if (view.Index.Broken.Find(statement => statement.Names.Contains(old)) is { } broken)
                throw new RefusalException($"Mend the syntax error at {broken.Span} first: that statement may use '{old}'.");

            HashSet<TextSpan> spans = [.. view.Index.Occurrences.Select(place => place.Span).Where(span => span.Length == old.Length && renamed.Contains(Key(span)))];
            if (FirstChange(view.Index, new NameResolver(view.Files, span => spans.Contains(span) ? name : null).Resolve()) is { } clash)
                throw new RefusalException($"'{name}' is already in use: the name at {clash.Span} would change its meaning.");
        }
        return places.ConvertAll(place => new TextEdit(place.Span, name));
    }

    /// <summary>The first place at which the symbols of two readings of the same text do not pair off.</summary>
    private static Occurrence? FirstChange(NameIndex before, NameIndex after)
    {
        Dictionary<TextSpan, Symbol> now = after.Occurrences.ToDictionary(place => place.Span, place => place.Symbol);
        Dictionary<Symbol, Symbol> forth = [], back = [];
        return before.Occurrences.Find(place => now[place.Span] is var symbol
            && (symbol.Role != place.Symbol.Role || (!forth.TryAdd(place.Symbol, symbol) && forth[place.Symbol] != symbol) || (!back.TryAdd(symbol, place.Symbol) && back[symbol] != place.Symbol)));
    }
}
