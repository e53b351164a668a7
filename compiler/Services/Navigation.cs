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
        {
            return [.. index.Paths.Where(path => path.Span.File == document.File && path.Span.Start <= offset && offset < path.Span.End)
                .Select(path => Target(document, path, cancel)).OfType<string>().Select(path => new TextSpan(new SourceFile(path, ""), 0, 0))];
        }
        if (name.Value is not MemberExpression member || member.Member.Span != name.Span)
            return [.. index.Of(name.Symbol).Where(other => other.IsDeclaration).Select(other => other.Span)];

        return Turns.First(new Cursor(document, name.Span.End), member.Target, cancel) switch
        {
            EntityValue { Entity.Syntax: var owner } =>
                Blocks.Flat(owner.Body ?? []).OfType<Setting>().Select(setting => setting.Target.Span).Where(target => target.Text == name.Symbol.Name).DefaultIfEmpty(owner.Head).ToList(),
            TableValue table => Header(document, table, name.Symbol.Name),
            RowValue row => Header(document, row.Table, name.Symbol.Name),
            _ => [],
        };
    }

    /// <summary>Every place with the meaning of the name at an offset, in every case that shares a file with one of them.</summary>
    public static (List<Occurrence> Places, HashSet<CaseView> Cases) References(Document document, int offset, CancellationToken cancel)
    {
        Snapshot snapshot = document.Snapshot;
        List<Occurrence> places = [];
        HashSet<CaseView> cases = [];
        HashSet<Symbol> symbols = [];
        HashSet<(string, int)> seen = [];
        Dictionary<string, string[]> roots = [];
        Queue<(string Path, int Offset)> pending = new([(snapshot.Identify(document.File.Path), offset)]);
        HashSet<(string Root, string Path, int Start)> covered = [];
        while (pending.TryDequeue(out var at))
        {
            cancel.ThrowIfCancellationRequested();
            foreach (string root in (roots.GetValueOrDefault(at.Path) ?? (roots[at.Path] = snapshot.RootsOf(at.Path))).Where(root => !covered.Contains((root, at.Path, at.Offset))))
            {
                CaseView view = snapshot.View(root);
                if (view.Find(at.Path) is not { } file || view.Index.At(file.File, at.Offset) is not { } name || !symbols.Add(name.Symbol))
                    continue;
                cases.Add(view);
                foreach (Occurrence place in view.Index.Of(name.Symbol))
                {
                    string path = snapshot.Identify(place.Span.File.Path);
                    covered.Add((root, path, place.Span.Start));
                    if (!seen.Add((path, place.Span.Start)))
                        continue;
                    places.Add(place);
                    pending.Enqueue((path, place.Span.Start));
                }
            }
        }
        return (places, cases);
    }

    /// <summary>The paths in a file, each with the file that it names; in a loop, in the first turn.</summary>
    public static IEnumerable<(TextSpan Span, string Path)> Links(Document document, CancellationToken cancel) =>
        from path in document.View.Index.Paths
        where path.Span.File == document.File
        let target = Target(document, path, cancel)
        where target is not null
        select (path.Span, target);

    private static string? Target(Document document, Expression path, CancellationToken cancel) =>
        Turns.First(new Cursor(document, path.Span.Start), path, cancel) is TextValue text ? document.Snapshot.Identify(document.File.Resolve(text.Text)) : null;

    /// <summary>A column's name in the header of a table that is text, or else the start of that line.</summary>
    private static List<TextSpan> Header(Document document, TableValue value, string name)
    {
        Table table = value.Table;
        int column = table.Find(name).Column;
        if (column < 0 || table.Separator is null || TextOf(table, document.Snapshot) is not { } text)
            return [];
        var file = new SourceFile(table.Path, text);
        int line = file.OffsetOf(Math.Min(table.HeaderLine, file.Locate(text.Length).Line), 1);
        string written = table.Columns[column].Name;
        bool IsEdge(int k) => k < 0 || k >= text.Length || !(char.IsLetterOrDigit(text[k]) || text[k] == '_');
        int start = written.Length == 0 ? -1 : text.IndexOf(written, line, StringComparison.Ordinal);
        while (start >= 0 && !(IsEdge(start - 1) && IsEdge(start + written.Length)))
            start = text.IndexOf(written, start + 1, StringComparison.Ordinal);
        return [start < 0 ? new TextSpan(file, line, 0) : new TextSpan(file, start, written.Length)];
    }

    private static string? TextOf(Table table, Snapshot snapshot)
    {
        var stated = table.Options.Encoding is { } name ? TextDecoder.Named(name) : null;
        try
        {
            return TextDecoder.Decode(table.Path, snapshot.Read(table.Path, Limits.TableBytes), stated, "").Text;
        }
        catch (IOException)
        {
            return null;
        }
    }
}
