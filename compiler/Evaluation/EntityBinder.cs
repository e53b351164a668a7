using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Sorts the statements of an entity's block by the schema, and refuses those that do not belong.</summary>
internal sealed class EntityBinder(Entity entity, EntityBody body)
{
    private Dictionary<string, Entity>? namedChildren;

    private KindSpec Kind => entity.Kind;

    /// <summary>What to say of a name that a kind does not have.</summary>
    public static Problem Unknown(KindSpec kind, string name)
    {
        if (Array.Find(Kinds.All, other => other.Parents.Contains(kind.Name) && other.Has(name)) is { } nested)
        {
            string message = $"'{name}' belongs to {Phrase.A(nested.Name)}, not to the {kind.Name} itself.";
            return Problems.Misplaced(message, $"Put it in one, as in {nested.Example}.");
        }

        string ownNames = NamesOf(kind).Any() ? $"It has {Phrase.List(NamesOf(kind), "and")}." : $"Write {kind.Example}.";
        string remedy = Phrase.Suggest(name, NamesOf(kind), ownNames);
        string[] owners = [.. Kinds.All.Where(other => other.Has(name)).Select(other => Phrase.A(other.Name))];
        if (owners.Length == 0)
            return Problems.UnknownAttribute(kind.Name, name, remedy);
        return Problems.Misplaced($"'{name}' belongs to {Phrase.List(owners)}, not to {Phrase.A(kind.Name)}.", remedy);
    }

    public static Problem RouteOutsideCascade() =>
        Problems.Misplaced("'->' belongs in a cascade.", $"Move it into one, as in {Kinds.Cascade.Example}.");

    public void Bind()
    {
        var walker = new BlockWalker(Visit, skip: _ => body.IsIncomplete = true);
        walker.Block(entity.Syntax.Body ?? [], entity.Site.Scope);
    }

    private static IEnumerable<string> NamesOf(KindSpec kind) =>
        kind.Attributes.Select(attribute => attribute.Name).Concat(kind.Variables.Select(variable => variable.Name));

    private bool TakesOverrides() =>
        Kind.Content == Content.Overrides && (Kind.ContentVariants.Length == 0 || Kind.ContentVariants.Contains(entity.Variant));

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
            case Setting when TakesOverrides():
            case Route when Kind.Content == Content.Routes:
                body.Content.Add((statement, scope));
                break;
            case Setting setting:
                const string Remedy =
                    "Set it in that entity's own block, or in an outcome, node or state. To relate variables, declare a constraint.";
                site.At(setting.Target.Span).Report(Problems.Misplaced("Another entity's data cannot be set here.", Remedy));
                break;
            default:
                site.Report(RouteOutsideCascade());
                break;
        }
    }

    private void AddChild(Declaration declaration, Scope scope)
    {
        if (Declarations.Create(declaration, scope, entity, body.Children.Count) is not { } child)
        {
            body.IsIncomplete = true;
            return;
        }
        if (child.Kind.Naming != Naming.None)
        {
            namedChildren ??= [];
            if (namedChildren.TryGetValue(child.Name, out Entity? first))
            {
                child.Site.Report(Problems.DuplicateName(child.Name, first.Site.Span, inLoop: first.Syntax == child.Syntax));
                body.IsIncomplete = true;
                return;
            }
            namedChildren.Add(child.Name, child);
        }
        body.Children.Add(child);
    }

    private void AddSetting(string name, Setting setting, Site site)
    {
        if (Kind.Variable(name) is { } variable)
            AddBound(variable, setting, site);
        else if (Kind.Attribute(name) is { } attribute)
            AddData(attribute, setting, site);
        else
            Refuse(Phrase.Nearest(name, NamesOf(Kind)) ?? name, site.At(setting.Target.Span), Unknown(Kind, name));
    }

    private void AddBound(VariableSpec variable, Setting setting, Site site)
    {
        if (setting.Signature is null)
        {
            body.Bounds.Add((variable, setting, site.Scope));
            return;
        }
        string message = $"'{variable.Name}' is a variable, and cannot be a curve.";
        string remedy = $"Bound it, as in {variable.Name} <= 100 {variable.Unit.Text}.";
        Refuse(variable.Name, site.At(setting.Signature.Span), Problems.Misplaced(message, remedy));
    }

    private void AddData(AttributeSpec attribute, Setting setting, Site site)
    {
        string name = attribute.Name;
        Site target = site.At(setting.Target.Span);
        if (attribute.Variants.Length > 0 && !attribute.Variants.Contains(entity.Variant))
        {
            string message = $"'{name}' applies to {Phrase.List(attribute.Variants, "and")}, not to {entity.Variant}.";
            Refuse(name, target, Problems.Misplaced(message, "Remove it."));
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
            Site valueSite = site.At(setting.Value.Span);
            body.Data[name] = new Deferred($"{entity.Name}.{name}", valueSite, () => Coercion.ValueOf(attribute, setting, site.Scope));
        }
    }

    /// <param name="meant">The name that the setting was probably for. Its absence will not be reported too.</param>
    private void Refuse(string meant, Site site, Problem problem)
    {
        site.Report(problem);
        body.Misspelt.Add(meant);
    }
}
