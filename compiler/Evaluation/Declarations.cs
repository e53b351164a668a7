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

        if (kind.Naming == Naming.Required && syntax.Name is null)
        {
            ReportForm(kind, "needs a name", site);
            return null;
        }
        if (kind.Naming == Naming.None && syntax.Name is not null)
            ReportForm(kind, "takes no name", site);

        bool hasNoBlock = kind.HasNoBlock;
        bool hasItsContent = hasNoBlock ? syntax.Body is null && syntax.Heading is not null : syntax.Body is not null;
        if (!hasItsContent)
        {
            string content = kind.Content == Content.Relation ? "a relation" : "an expression";
            ReportForm(kind, hasNoBlock ? $"needs {content} after ':', and no block" : "needs a block in braces", site);
            return null;
        }

        string? variant = hasNoBlock ? null : VariantOf(kind, syntax.Heading, site);
        string? name = kind.Naming == Naming.None || syntax.Name is null ? kind.Name : Texts.Indexed(syntax.Name.Text, syntax.Index, scope);
        bool lacksVariant = variant is null && kind.Variants.Length > 0;
        return name is null || lacksVariant ? null : new Entity(kind, name, variant, syntax, scope, order);
    }

    private static void ReportForm(KindSpec kind, string fault, Site site) =>
        site.Report(Problems.Misplaced($"{Problems.Capital(Phrase.A(kind.Name))} {fault}.", $"Write {kind.Example}."));

    /// <summary>Whether a kind may be declared in an entity's block or, without one, at the top level.</summary>
    private static bool Fits(KindSpec kind, Entity? parent)
    {
        if (parent is null)
            return kind.Parents.Length == 0;
        bool fitsVariant = kind.ParentVariants.Length == 0 || parent.Variant is null || kind.ParentVariants.Contains(parent.Variant);
        return kind.Parents.Contains(parent.Kind.Name) && fitsVariant;
    }

    /// <summary>Null after an error.</summary>
    private static KindSpec? KindOf(Declaration syntax, Site site, Entity? parent)
    {
        string word = syntax.Kind.Text;
        if (Kinds.Find(word) is not { } kind)
        {
            site.Report(NotAKind(word, parent));
            return null;
        }
        if (Fits(kind, parent))
            return kind;
        site.Report(Problems.Misplaced($"{Problems.Capital(Phrase.A(word))} cannot be declared here.", $"Move it {PlaceOf(kind)}."));
        return null;
    }

    private static Problem NotAKind(string word, Entity? parent)
    {
        if (parent is not null && parent.Kind.Has(word))
        {
            string example = parent.Kind.Attribute(word)?.Example ?? "…";
            return Problems.Misplaced($"'{word}' is an attribute, not a kind.", $"Write {word} = {example}.");
        }
        IEnumerable<KindSpec> allowed = Kinds.All.Where(kind => Fits(kind, parent));
        return Problems.UnknownKind(word, [.. allowed.Select(kind => kind.Name)]);
    }

    private static string PlaceOf(KindSpec kind)
    {
        if (kind.Parents.Length == 0)
            return "to the top level";
        string parents = Phrase.List(kind.Parents.Select(parent => $"'{parent}'"));
        string variants = kind.ParentVariants.Length > 0 ? $" of the sort {Phrase.List(kind.ParentVariants)}" : "";
        return $"into the block of {parents}{variants}";
    }

    /// <summary>The word after the colon; null if the kind has no variants, or after an error.</summary>
    private static string? VariantOf(KindSpec kind, Heading? heading, Site site)
    {
        string[] variants = [.. kind.Variants.Select(variant => variant.Name)];
        if (heading is null && variants.Length == 0)
            return null;
        string? word = heading?.Span.Text;
        if (variants.Contains(word))
            return word;

        Site headingSite = site.At(heading?.Span ?? site.Span);
        if (variants.Length == 0)
            ReportForm(kind, "takes nothing after a ':'", headingSite);
        else
            headingSite.Report(Problems.UnknownVariant(kind.Name, word, variants));
        return null;
    }
}
