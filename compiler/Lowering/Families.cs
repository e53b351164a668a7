using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Groups components so that code grows with declarations, not with the turns of loops.</summary>
internal static class Families
{
    // These keep an identifier within what the C# compiler takes.
    private const int MaxWordLength = 60;
    private const int MaxWords = 8;

    /// <summary>The families in the order in which they must be formulated.</summary>
    public static Family[] Group(LoweringContext context)
    {
        IEnumerable<Component> inOrder = context.Components.OrderBy(component => (component.IsLate, context.RankOf(component.Entity.Kind)));
        Dictionary<string, int> uses = [];
        List<Family> families = [];
        foreach (IGrouping<Component, Component> members in inOrder.GroupBy(component => component, new SameFormulation()))
        {
            Component first = members.Key;
            string name = Identifier(first.Kind.Name) + Identifier(first.Entity.Syntax.Name?.Text ?? "");
            int use = uses.GetValueOrDefault(name) + 1;
            uses[name] = use;
            families.Add(FamilyOf(use == 1 ? name : $"{name}_{use}", first, members));
        }
        return [.. families];
    }

    private static Family FamilyOf(string name, Component first, IEnumerable<Component> members) =>
        new(name, first.Kind, first.Span, [.. first.Body], [.. members.Select(member => member.Id)])
        {
            Parameters = [.. first.Parameters],
            Links = [.. first.Record.Links.Keys.Select(link => new LinkRef(link))],
            Accounts = [.. members.SelectMany(member => member.OpenAccounts).Distinct()],
        };

    /// <summary>
    /// The only way from a user's name into C#: letters and digits survive, in Pascal case. The kind comes first and
    /// an underscore never survives, so the result is neither a keyword nor a clash with a numbered twin.
    /// </summary>
    private static string Identifier(string name)
    {
        static string Cleaned(string word) => string.Concat(word.Where(char.IsLetterOrDigit).Take(MaxWordLength));
        IEnumerable<string> words = name.Split('_').Select(Cleaned).Where(word => word.Length > 0);
        return string.Concat(words.Take(MaxWords).Select(Problems.Capital));
    }

    private sealed class SameFormulation : IEqualityComparer<Component>
    {
        public bool Equals(Component? a, Component? b) =>
            a!.Span == b!.Span
            && a.Kind == b.Kind
            && a.IsLate == b.IsLate
            && a.Body.SequenceEqual(b.Body)
            && a.Parameters.SequenceEqual(b.Parameters)
            && a.Record.Links.Keys.SequenceEqual(b.Record.Links.Keys);

        public int GetHashCode(Component component) => HashCode.Combine(component.Span, component.Body.Count, component.Parameters.Count);
    }
}
