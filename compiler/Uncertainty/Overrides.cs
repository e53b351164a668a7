using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>Reads settings such as <c>Upper.inflow = 120 m3/s</c>.</summary>
internal static class Overrides
{
    public static Dictionary<Slot, Data> Of(Entity outcome)
    {
        Dictionary<Slot, Data> overrides = [];
        foreach (var (slot, spec, setting, site) in Settings(outcome))
        {
            if (Coercion.FormFault(spec, setting) is var (span, problem))
                site.At(span).Report(problem);
            else if (Evaluate(slot, spec, setting, site) is Data data)
                overrides[slot] = data;
        }
        return overrides;
    }

    /// <summary>The first's overrides, except where the second has its own.</summary>
    public static IReadOnlyDictionary<Slot, Data> Layer(IReadOnlyDictionary<Slot, Data> below, IReadOnlyDictionary<Slot, Data> above)
    {
        if (below.Count == 0 || above.Count == 0)
            return below.Count == 0 ? above : below;
        Dictionary<Slot, Data> both = new(below);
        foreach (var (slot, data) in above)
            both[slot] = data;
        return both;
    }

    /// <summary>The block's settings whose targets can be random, each once. The site is the value's.</summary>
    public static IEnumerable<(Slot Slot, AttributeSpec Spec, Setting Setting, Site Site)> Settings(Entity block)
    {
        Dictionary<Slot, TextSpan> places = [];
        foreach (var (statement, scope) in block.Body.Content)
        {
            var setting = (Setting)statement;
            var site = new Site(setting.Target.Span, scope);
            if (Target(setting, site) is not var (entity, spec))
                continue;
            var slot = new Slot(entity, spec.Name);
            if (places.TryAdd(slot, site.Span))
                yield return (slot, spec, setting, site.At(setting.Value.Span));
            else
                site.Report(Problems.DuplicateAttribute(slot.ToString(), places[slot]));
        }
    }

    private static Value Evaluate(Slot slot, AttributeSpec spec, Setting setting, Site site)
    {
        RandomReads tracker = site.Workspace.Catalog.Reads;
        var recipe = new Deferred(slot.ToString(), site, () => Coercion.ValueOf(spec, setting, site.Scope));
        tracker.Overriding = slot;
        Value value = recipe.Peek();
        tracker.Overriding = null;
        if (value is Data data && recipe.Reads?.Keys.Any(read => read != slot) == true)
            tracker.Recipes[data] = recipe;
        return value;
    }

    private static (Entity, AttributeSpec)? Target(Setting setting, Site site)
    {
        if (setting.Target is not MemberExpression member)
        {
            site.Report(Problems.Misplaced("Scenarios set an attribute of an entity.", "Name both, as in Upper.inflow = 120 m3/s."));
            return null;
        }
        Value owner = Evaluator.Evaluate(member.Target, site.Scope);
        if (owner is not EntityValue { Entity: var entity })
        {
            site.At(member.Target.Span).Reject(owner, "An override", "an entity");
            return null;
        }

        string name = member.Member.Text;
        string[] random = [.. entity.Kind.Attributes.Where(a => a.MayBeRandom).Select(a => a.Name)];
        if (!random.Contains(name) || entity.Get(name) is CurveValue)
        {
            site.At(member.Member.Span).Report(!entity.Kind.Has(name) ? EntityBinder.Unknown(entity.Kind, name) : Problems.Misplaced(
                $"'{name}' of {entity.Name} cannot be random.",
                random.Contains(name) ? "It is a curve there, and only data can be random." : random.Length > 0 ? $"Scenarios can set its {Phrase.List(random)}." : "Remove this."));
            return null;
        }
        return (entity, entity.Kind.Attribute(name)! with { Arguments = [] });
    }
}
