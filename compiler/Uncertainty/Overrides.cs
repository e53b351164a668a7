using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>A setting of a datum that may be random, not yet evaluated.</summary>
/// <param name="Site">That of its value.</param>
internal sealed record OverrideSetting(Slot Slot, AttributeSpec Spec, Setting Setting, Site Site);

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

    /// <summary>What a datum is where no outcome sets it.</summary>
    public static Data BaseData(Slot slot) => slot.Entity.Get(slot.Attribute) as Data ?? Quantity.Zero;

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

    /// <summary>The block's settings whose targets can be random, each once.</summary>
    public static IEnumerable<OverrideSetting> Settings(Entity block)
    {
        Dictionary<Slot, TextSpan> places = [];
        foreach (var (statement, scope) in block.Body.Content)
        {
            var setting = (Setting)statement;
            var site = new Site(setting.Target.Span, scope);
            if (Target(setting, site) is not var (entity, spec))
                continue;
            var slot = new Slot(entity, spec.Name);
            if (places.TryGetValue(slot, out TextSpan first))
            {
                site.Report(Problems.DuplicateAttribute(slot.ToString(), first));
                continue;
            }
            places.Add(slot, site.Span);
            yield return new OverrideSetting(slot, spec, setting, site.At(setting.Value.Span));
        }
    }

    /// <summary>An override's value on the base data. If it reads other random data, how to compute it again is kept.</summary>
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
        Value owner = Evaluator.Evaluate(member.Target, site.Scope, keepsEntity: true);
        if (owner is not EntityValue { Entity: var entity })
        {
            site.At(member.Target.Span).Reject(owner, "An override", "an entity");
            return null;
        }

        string name = member.Member.Text;
        if (entity.Attribute(name) is { MayBeRandom: true } spec && entity.Get(name) is not CurveValue)
            return (entity, spec with { Arguments = [] });
        site.At(member.Member.Span).Report(WhyNotRandom(entity, name));
        return null;
    }

    private static Problem WhyNotRandom(Entity entity, string name)
    {
        if (!entity.Kind.Has(name))
            return EntityBinder.Unknown(entity.Kind, name);
        string message = $"'{name}' of {entity.Name} cannot be random.";
        string[] random = [.. entity.Kind.Attributes.Where(attribute => attribute.MayBeRandom).Select(attribute => attribute.Name)];
        if (random.Contains(name))
            return Problems.Misplaced(message, "It is a curve there, and only data can be random.");
        return Problems.Misplaced(message, random.Length > 0 ? $"Scenarios can set its {Phrase.List(random)}." : "Remove this.");
    }
}
