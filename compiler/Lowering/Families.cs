using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Groups components so that code grows with declarations, not with the turns of loops.</summary>
internal static class Families
{
    /// <param name="order">The kinds in the order in which they must be formulated. A nested kind follows its parent.</param>
    public static Family[] Group(List<Component> components, KindSpec[] order)
    {
        Dictionary<string, int> uses = [];
        int Rank(Component c) => Array.FindIndex(order, kind => kind == c.Entity.Kind || c.Entity.Kind.Parents.Contains(kind.Name));
        return [.. components.OrderBy(Rank).GroupBy(c => c, new SameFormulation()).Select(group =>
        {
            Component first = group.Key;
            string name = Identifier(first.Record.KindName) + Identifier(first.Entity.Syntax.Name?.Text ?? "");
            int use = uses[name] = uses.GetValueOrDefault(name) + 1;
            return new Family(
                use == 1 ? name : $"{name}_{use}", first.Record.KindName, first.Entity.Site.Span, [.. first.Parameters], [.. first.Record.Links.Keys], [.. first.Body], [.. group.Select(c => c.Id)]);
        })];
    }

    /// <summary>
    /// The only way from a user's name into C#: letters and digits survive, in Pascal case. The kind comes first and
    /// an underscore never survives, so the result is neither a keyword nor a clash with a numbered twin.
    /// </summary>
    private static string Identifier(string name) =>
        string.Concat(name.Split('_').Select(word => string.Concat(word.Where(char.IsLetterOrDigit).Take(60))).Where(word => word.Length > 0).Take(8).Select(Problems.Capital));

    private sealed class SameFormulation : IEqualityComparer<Component>
    {
        public bool Equals(Component? a, Component? b) =>
            a!.Entity.Site.Span == b!.Entity.Site.Span && a.Record.KindName == b.Record.KindName
            && a.Body.SequenceEqual(b.Body) && a.Parameters.SequenceEqual(b.Parameters) && a.Record.Links.Keys.SequenceEqual(b.Record.Links.Keys);

        public int GetHashCode(Component c) => HashCode.Combine(c.Entity.Site.Span, c.Body.Count, c.Parameters.Count);
    }
}
