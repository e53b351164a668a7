using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Checks a declaration's form against the schema, and makes its entity.</summary>
internal static class Declarations
{
    /// <summary>An entity costs this many units of work, for the memory that it holds.</summary>
    private const int Cost = 50;

    /// <summary>Returns null after an error.</summary>
    public static Entity? Create(Declaration syntax, Scope scope, Entity? parent, long order)
    {
        var site = new Site(syntax.Head, scope);
        site.Workspace.Charge(Cost, site);
        if (KindOf(syntax, site.At(syntax.Kind.Span), parent) is not { } kind)
            return null;

        if (kind.Naming == (syntax.Name is null ? Naming.Required : Naming.None))
        {
            site.Report(Problems.Misplaced($"{Problems.Capital(Phrase.A(kind.Name))} {(syntax.Name is null ? "needs a name" : "takes no name")}.", $"Write {kind.Example}."));
            if (syntax.Name is null)
                return null;
        }
        bool wantsBlock = kind.Content != Content.Relation;
        if (wantsBlock ? syntax.Body is null : syntax.Body is not null || syntax.Heading is null)
        {
            site.Report(Problems.Misplaced($"{Problems.Capital(Phrase.A(kind.Name))} needs {(wantsBlock ? "a block in braces" : "a relation after ':', and no block")}.", $"Write {kind.Example}."));
            return null;
        }

        string? variant = wantsBlock ? VariantOf(kind, syntax.Heading, site) : null;
        string? name = kind.Naming == Naming.None || syntax.Name is null ? kind.Name : Texts.Indexed(syntax.Name.Text, syntax.Index, scope);
        return name is null || (variant is null && kind.Variants.Length > 0) ? null : new Entity(kind, name, variant, syntax, scope, order);
    }

    private static KindSpec? KindOf(Declaration syntax, Site site, Entity? parent)
    {
        bool Fits(KindSpec kind) => parent is null
            ? kind.Parents.Length == 0
            : kind.Parents.Contains(parent.Kind.Name) && (kind.ParentVariants.Length == 0 || parent.Variant is null || kind.ParentVariants.Contains(parent.Variant));

        string word = syntax.Kind.Text;
        KindSpec? kind = Kinds.Find(word);
        if (kind is not null && Fits(kind))
            return kind;
        site.Report(
            kind is not null ? Problems.Misplaced($"{Problems.Capital(Phrase.A(word))} cannot be declared here.", $"Move it {PlaceOf(kind)}.")
            : parent?.Kind.Has(word) == true ? Problems.Misplaced($"'{word}' is an attribute, not a kind.", $"Write {word} = {parent.Kind.Attribute(word)?.Example ?? "…"}.")
            : Problems.UnknownKind(word, [.. Kinds.All.Where(Fits).Select(k => k.Name)]));
        return null;
    }

    private static string PlaceOf(KindSpec kind) => kind.Parents.Length == 0
        ? "to the top level"
        : $"into the block of {Phrase.List(kind.Parents.Select(p => $"'{p}'"))}{(kind.ParentVariants.Length > 0 ? $" of the sort {Phrase.List(kind.ParentVariants)}" : "")}";

    private static string? VariantOf(KindSpec kind, Heading? heading, Site site)
    {
        string[] variants = [.. kind.Variants.Select(v => v.Name)];
        if (heading is null && variants.Length == 0)
            return null;
        string? word = heading?.Span.Text;
        if (variants.Contains(word))
            return word;
        site.At(heading?.Span ?? site.Span).Report(
            variants.Length == 0 ? Problems.Misplaced($"{Problems.Capital(Phrase.A(kind.Name))} takes nothing after a ':'.", $"Write {kind.Example}.")
            : Problems.UnknownVariant(kind.Name, word, variants));
        return null;
    }
}
