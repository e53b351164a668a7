using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>A declaration or a binding, with those within it.</summary>
/// <param name="Head">The part of <paramref name="Span"/> that names it.</param>
internal sealed record OutlineItem(string Name, string Detail, SymbolRole Role, TextSpan Span, TextSpan Head, List<OutlineItem> Children);

/// <summary>What a file declares, as an editor lists it.</summary>
internal static class Outline
{
    public static List<OutlineItem> Items(Statement[] block)
    {
        List<OutlineItem> items = [];
        foreach (Statement statement in Blocks.Flat(block))
        {
            if (statement is Declaration declaration)
                items.Add(ItemOf(declaration));
            else if (statement is Binding binding)
                items.Add(ItemOf(binding));
        }
        return items;
    }

    /// <summary>The items at every depth, each with the name of the one around it.</summary>
    public static IEnumerable<(OutlineItem Item, string? Container)> Flatten(List<OutlineItem> items, string? container = null) =>
        items.SelectMany(item => Flatten(item.Children, item.Name).Prepend((item, container)));

    /// <summary>What all known files declare whose name has the letters of a query, in their order.</summary>
    public static IEnumerable<(OutlineItem Item, string? Container)> Search(Snapshot snapshot, string query, CancellationToken cancel)
    {
        foreach (string path in snapshot.Cases)
        {
            cancel.ThrowIfCancellationRequested();
            List<OutlineItem> items = Items(snapshot.Parse(path)?.Mended ?? []);
            foreach (var found in Flatten(items))
            {
                if (IsSubsequence(query, found.Item.Name))
                    yield return found;
            }
        }
    }

    private static OutlineItem ItemOf(Declaration declaration)
    {
        Word kind = declaration.Kind;
        string nameWithIndex = declaration.Name?.Span.To(declaration.Head).Text ?? kind.Text;
        TextSpan head = declaration.Name?.Span ?? kind.Span;
        return new OutlineItem(nameWithIndex, kind.Text, SymbolRole.Entity, declaration.Span, head, Items(declaration.Body ?? []));
    }

    private static OutlineItem ItemOf(Binding binding)
    {
        string keyword = binding.IsParam ? "param" : "let";
        return new OutlineItem(binding.Name.Text, keyword, Symbol.RoleOf(binding), binding.Span, binding.Name.Span, Children: []);
    }

    private static bool IsSubsequence(string query, string name)
    {
        int matched = 0;
        foreach (char c in name)
        {
            if (matched < query.Length && char.ToUpperInvariant(c) == char.ToUpperInvariant(query[matched]))
                matched++;
        }
        return matched == query.Length;
    }
}
