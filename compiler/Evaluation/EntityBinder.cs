using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Sorts the statements of an entity's block by the schema, and refuses those that do not belong.</summary>
internal sealed class EntityBinder(Entity entity, EntityBody body)
{
    private Dictionary<string, Entity>? children;

    private KindSpec Kind => entity.Kind;

    /// <summary>What to say of a name that a kind does not have.</summary>
    public static Problem Unknown(KindSpec kind, string name)
    {
        if (Array.Find(Kinds.All, k => k.Parents.Contains(kind.Name) && k.Has(name)) is { } nested)
            return Problems.Misplaced($"'{name}' belongs to {Phrase.A(nested.Name)}, not to the {kind.Name} itself.", $"Put it in one, as in {nested.Example}.");
        string[] owners = [.. Kinds.All.Where(k => k.Has(name)).Select(k => k.Name)];
        string own = NamesOf(kind).Any() ? $"It has {Phrase.List(NamesOf(kind), "and")}." : $"Write {kind.Example}.";
        return owners.Length > 0
            ? Problems.Misplaced($"'{name}' belongs to {Phrase.List(owners.Select(Phrase.A))}, not to {Phrase.A(kind.Name)}.", Phrase.Suggest(name, NamesOf(kind), own))
            : Problems.UnknownAttribute(kind.Name, name, Phrase.Suggest(name, NamesOf(kind), own));
    }

    public void Bind() => new BlockWalker(Visit, _ => body.IsIncomplete = true).Block(entity.Syntax.Body ?? [], entity.Site.Scope);

    private static IEnumerable<string> NamesOf(KindSpec kind) => kind.Attributes.Select(a => a.Name).Concat(kind.Variables.Select(v => v.Name));

    private void Visit(Statement statement, Scope scope)
    {
        var site = new Site(statement.Span, scope);
        switch (statement)
        {
            case Declaration declaration:
                AddChild(declaration, scope);
                break;
            case Setting { Target: NameExpression name } setting:
                AddSetting(name.Name, setting, site);
                break;
            case Setting when Kind.Content == Content.Overrides && (Kind.ContentVariants.Length == 0 || Kind.ContentVariants.Contains(entity.Variant)):
            case Route when Kind.Content == Content.Routes:
                body.Content.Add((statement, scope));
                break;
            case Setting setting:
                site.At(setting.Target.Span).Report(Problems.Misplaced("Another entity's data cannot be set here.", "Set it in that entity's own block, or in an outcome, node or state. To relate variables, declare a constraint."));
                break;
            default:
                site.Report(Problems.Misplaced("'->' belongs in a cascade.", $"Move it into one, as in {Kinds.Cascade.Example}."));
                break;
        }
    }

    private void AddChild(Declaration declaration, Scope scope)
    {
        if (Declarations.Create(declaration, scope, entity, body.Children.Count) is not { } child)
            body.IsIncomplete = true;
        else if (child.Kind.Naming == Naming.None || (children ??= []).TryAdd(child.Name, child))
            body.Children.Add(child);
        else
            Duplicate(child, children[child.Name]);
    }

    private void Duplicate(Entity child, Entity first)
    {
        child.Site.Report(Problems.DuplicateName(child.Name, first.Site.Span, inLoop: first.Syntax == child.Syntax));
        body.IsIncomplete = true;
    }

    private void AddSetting(string name, Setting setting, Site site)
    {
        Site target = site.At(setting.Target.Span);
        if (Kind.Variable(name) is { } variable)
        {
            if (setting.Signature is null)
                body.Bounds.Add((variable, setting, site.Scope));
            else
                Refuse(name, site.At(setting.Signature.Span), Problems.Misplaced($"'{name}' is a variable, and cannot be a curve.", $"Bound it, as in {name} <= 100 {variable.Unit.Text}."));
        }
        else if (Kind.Attribute(name) is not { } attribute)
        {
            Refuse(Phrase.Nearest(name, NamesOf(Kind)) ?? name, target, Unknown(Kind, name));
        }
        else if (attribute.Variants.Length > 0 && !attribute.Variants.Contains(entity.Variant))
        {
            Refuse(name, target, Problems.Misplaced($"'{name}' applies to {Phrase.List(attribute.Variants, "and")}, not to {entity.Variant}.", "Remove it."));
        }
        else if (Coercion.FormFault(attribute, setting) is var (span, problem))
        {
            Refuse(name, site.At(span), problem);
        }
        else if (body.Data.TryGetValue(name, out Deferred? first))
        {
            target.Report(Problems.DuplicateAttribute(name, first.Site.Span));
        }
        else
        {
            body.Data[name] = new Deferred($"{entity.Name}.{name}", site.At(setting.Value.Span), () => Coercion.ValueOf(attribute, setting, site.Scope));
        }
    }

    private void Refuse(string meant, Site site, Problem problem)
    {
        site.Report(problem);
        body.Misspelt.Add(meant);
    }
}
