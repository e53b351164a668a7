using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;

namespace HydroDsl.Compiler.Checking;

/// <summary>A case without errors: all that lowering needs.</summary>
internal sealed record CheckedCase(
    IReadOnlyList<SourceFile> Sources,
    Horizon Horizon,
    Entity[] Entities,
    Rivers Rivers,
    Dictionary<Entity, ScenarioSet> Scenarios,
    Dictionary<Entity, LinearConstraint> Constraints)
{
    public IEnumerable<Entity> OfKind(KindSpec kind) => Entities.Where(entity => entity.Kind == kind);
}

/// <summary>Evaluates everything that a case declares, and applies the rules that span entities.</summary>
internal static class Checker
{
    /// <summary>Null if the case has errors.</summary>
    public static CheckedCase? Check(Workspace workspace)
    {
        Entity[] entities = workspace.Catalog.All();
        Entity[] Of(KindSpec kind) => Array.FindAll(entities, entity => entity.Kind == kind);
        var start = new Site(new TextSpan(workspace.Sources[0], 0, 0), workspace.Globals);
        Horizon? horizon = workspace.Horizons.Build(start);
        foreach (Entity entity in entities)
            CheckAttributes(entity);
        SystemRules.Check(workspace, entities);

        var rivers = new Rivers(Of(Kinds.Cascade));
        var scenarios = Bind(Of(Kinds.Scenarios), entity => ScenarioBinder.Bind(entity, workspace.Horizons.Timeline(start)));
        var constraints = Bind(Of(Kinds.Constraint), ConstraintBinder.Bind);

        // Computing one may declare more.
        for (int k = 0; k < workspace.Bindings.Count; k++)
            workspace.Bindings[k].Force(workspace.Bindings[k].Site);
        if (workspace.Diagnostics.HasErrors)
            return null;

        var result = new CheckedCase(workspace.Sources, horizon!, entities, rivers, scenarios, constraints);
        Slips.Warn(workspace, result);
        return result;
    }

    private static Dictionary<Entity, T> Bind<T>(Entity[] entities, Func<Entity, T?> bind) where T : class =>
        entities.Select(entity => (Entity: entity, Value: bind(entity))).Where(pair => pair.Value is not null).ToDictionary(pair => pair.Entity, pair => pair.Value!);

    private static void CheckAttributes(Entity entity)
    {
        foreach (string name in entity.Body.Data.Keys)
            entity.Get(name);
        _ = entity.Bounds;
        foreach (AttributeSpec attribute in entity.Kind.Attributes)
        {
            bool applies = attribute.Variants.Length == 0 || attribute.Variants.Contains(entity.Variant);
            if (attribute.IsRequired && applies && !entity.Has(attribute.Name) && !entity.MayHave(attribute.Name))
                entity.Site.Report(Problems.MissingAttribute(entity.Kind.Name, attribute.Name, $"{attribute.Name} = {attribute.Example}"));
        }
        if (entity.Kind.Variable("storage") is not null)
            Reservoirs.Check(entity);
        entity.Body.Children.ForEach(CheckAttributes);
    }
}
