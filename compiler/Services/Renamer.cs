using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>Renames something wherever it is meant, or refuses if any name would then mean something else.</summary>
internal static class Renamer
{
    public static bool IsName(string text) =>
        SyntaxReader.ReadTokens(text) is [{ Type: Grammar.HydroLexer.NAME } token] && token.Length == text.Length;

    /// <summary>The name that a renaming at an offset would change.</summary>
    /// <exception cref="RefusalException">There is nothing here that the case declares.</exception>
    public static Occurrence Prepare(Document document, int offset)
    {
        if (document.View.Index.At(document.File, offset) is not { Symbol.IsDeclaredByCase: true } name)
            throw new RefusalException("Only a name that the case declares can be renamed.");
        return name;
    }

    /// <exception cref="RefusalException">The renaming would not be safe.</exception>
    public static List<TextEdit> Rename(Document document, int offset, string name, CancellationToken cancel)
    {
        string old = Prepare(document, offset).Symbol.Name;
        if (!IsName(name))
            throw new RefusalException(
                $"{Phrase.Quote(name)} is not a name: use letters, digits and '_', start with a letter, and avoid reserved words."
            );

        var (places, cases) = Navigation.References(document, offset, cancel);
        (string Path, int Start) PlaceOf(TextSpan span) => (document.Snapshot.Identify(span.File.Path), span.Start);
        HashSet<(string Path, int Start)> renamed = [.. places.Select(place => PlaceOf(place.Span))];
        bool IsRenamed(TextSpan span) => span.Length == old.Length && renamed.Contains(PlaceOf(span));

        foreach (CaseView view in cases)
        {
            RefuseIfBroken(view, old);

            // Resolve the case again as if the edit were made, and compare.
            HashSet<TextSpan> spans = [.. view.Index.Occurrences.Select(place => place.Span).Where(IsRenamed)];
            NameIndex after = new NameResolver(view.Files, span => spans.Contains(span) ? name : null).Resolve();
            if (FirstChange(view.Index, after) is { } clash)
                throw new RefusalException($"'{name}' is already in use: the name at {clash.Span} would change its meaning.");
        }
        return places.ConvertAll(place => new TextEdit(place.Span, name));
    }

    /// <summary>Text that does not parse may hold uses of the name that cannot be found.</summary>
    private static void RefuseIfBroken(CaseView view, string name)
    {
        if (view.Files.FirstOrDefault(file => file.Statements is null) is { } unparsed)
            throw new RefusalException($"Mend the syntax error at {unparsed.Faults[0].Span} first.");
        if (view.Index.Broken.Find(statement => statement.Names.Contains(name)) is { } broken)
            throw new RefusalException($"Mend the syntax error at {broken.Span} first: that statement may use '{name}'.");
    }

    /// <summary>The first place at which the symbols of two readings of the same text do not correspond one to one.</summary>
    private static Occurrence? FirstChange(NameIndex before, NameIndex after)
    {
        Dictionary<TextSpan, Symbol> symbolsAfter = after.Occurrences.ToDictionary(place => place.Span, place => place.Symbol);
        Dictionary<Symbol, Symbol> newByOld = [];
        Dictionary<Symbol, Symbol> oldByNew = [];
        foreach (Occurrence place in before.Occurrences)
        {
            Symbol oldSymbol = place.Symbol;
            Symbol newSymbol = symbolsAfter[place.Span];
            newByOld.TryAdd(oldSymbol, newSymbol);
            oldByNew.TryAdd(newSymbol, oldSymbol);
            if (newSymbol.Role != oldSymbol.Role || newByOld[oldSymbol] != newSymbol || oldByNew[newSymbol] != oldSymbol)
                return place;
        }
        return null;
    }
}
