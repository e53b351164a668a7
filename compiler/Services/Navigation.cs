using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Text;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Services;

/// <summary>From a name to its declaration and its uses, and from a path to its file.</summary>
internal static class Navigation
{
    /// <summary>A name's declarations, the setting of an entity's attribute, the header of a column, or the start of a file.</summary>
    public static List<TextSpan> Definitions(Document document, int offset, CancellationToken cancel)
    {
        NameIndex index = document.View.Index;
        if (index.At(document.File, offset) is not { } name)
            return FilesNamedAt(document, offset, cancel);
        if (name.Value is not MemberExpression member || member.Member.Span != name.Span)
            return [.. index.Of(name.Symbol).Where(other => other.IsDeclaration).Select(other => other.Span)];

        return CursorScopes.FirstValue(new Cursor(document, name.Span.End), member.Target, cancel) switch
        {
            EntityValue owner => SettingsOf(owner.Entity.Syntax, name.Symbol.Name),
            TableValue table => HeaderOf(table.Table, name.Symbol.Name, document.Snapshot),
            RowValue row => HeaderOf(row.Table.Table, name.Symbol.Name, document.Snapshot),
            _ => [],
        };
    }

    /// <summary>Every place with the meaning of the name at an offset, in every case that shares a file with one of them.</summary>
    public static (List<Occurrence> Places, HashSet<CaseView> Cases) References(Document document, int offset, CancellationToken cancel)
    {
        var search = new ReferenceSearch(document.Snapshot);
        search.Run(document.File, offset, cancel);
        return (search.Places, search.Cases);
    }

    /// <summary>The paths in a file, each with the file that it names; in a loop, in the first iteration.</summary>
    public static IEnumerable<(TextSpan Span, string Path)> Links(Document document, CancellationToken cancel)
    {
        foreach (Expression path in PathsIn(document))
        {
            if (FileNamedBy(path, document, cancel) is { } target)
                yield return (path.Span, target);
        }
    }

    private static IEnumerable<Expression> PathsIn(Document document) =>
        document.View.Index.Paths.Where(path => path.Span.File == document.File);

    private static List<TextSpan> FilesNamedAt(Document document, int offset, CancellationToken cancel)
    {
        List<TextSpan> starts = [];
        foreach (Expression path in PathsIn(document).Where(path => path.Span.Start <= offset && offset < path.Span.End))
        {
            if (FileNamedBy(path, document, cancel) is { } target)
                starts.Add(new TextSpan(new SourceFile(target, ""), 0, 0));
        }
        return starts;
    }

    private static string? FileNamedBy(Expression path, Document document, CancellationToken cancel)
    {
        Value? value = CursorScopes.FirstValue(new Cursor(document, path.Span.Start), path, cancel);
        return value is TextValue text ? document.Snapshot.Identify(document.File.Resolve(text.Text)) : null;
    }

    /// <summary>The statements of a declaration that set a name, or else its head.</summary>
    private static List<TextSpan> SettingsOf(Declaration owner, string name)
    {
        IEnumerable<Setting> settings = Blocks.Flat(owner.Body ?? []).OfType<Setting>();
        List<TextSpan> targets = [.. settings.Select(setting => setting.Target.Span).Where(target => target.Text == name)];
        return targets.Count > 0 ? targets : [owner.Head];
    }

    /// <summary>A column's name in the header of a table that is text, or else the start of that line.</summary>
    private static List<TextSpan> HeaderOf(Table table, string name, Snapshot snapshot)
    {
        int column = table.Find(name).Column;
        if (column < 0 || table.Separator is null || TextOf(table, snapshot) is not { } text)
            return [];

        var file = new SourceFile(table.Path, text);
        int lineStart = file.OffsetOf(Math.Min(table.HeaderLine, file.LineCount), 1);
        string written = table.Columns[column].Name;
        int start = FindWholeWord(text, written, lineStart);
        return [start < 0 ? new TextSpan(file, lineStart, 0) : new TextSpan(file, start, written.Length)];
    }

    /// <summary>The first index from an offset at which a word stands, and is no part of a longer one; -1 if there is none.</summary>
    private static int FindWholeWord(string text, string word, int from)
    {
        bool IsInWord(int k) => k >= 0 && k < text.Length && (char.IsLetterOrDigit(text[k]) || text[k] == '_');

        if (word.Length == 0)
            return -1;
        int start = text.IndexOf(word, from, StringComparison.Ordinal);
        while (start >= 0 && (IsInWord(start - 1) || IsInWord(start + word.Length)))
            start = text.IndexOf(word, start + 1, StringComparison.Ordinal);
        return start;
    }

    private static string? TextOf(Table table, Snapshot snapshot)
    {
        var stated = table.Options.Encoding is { } name ? TextDecoder.Named(name) : null;
        try
        {
            return TextDecoder.Decode(table.Path, snapshot.Read(table.Path, Limits.TableBytes), stated, remedy: "").Text;
        }
        catch (IOException)
        {
            return null;
        }
    }
}
