using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The entities that an attribute lists, each once.</summary>
internal sealed class EntitySet(Entity[] members) : Value
{
    public Entity[] Members => members;

    public override string Sort => "a set of entities";

    /// <summary>Reads a name, an indexed name without its index, or a list of these.</summary>
    public static Value Bind(AttributeSpec spec, Value value, Site site)
    {
        string subject = $"Each of '{spec.Name}'";
        List<Entity> members = [];
        foreach (Value member in Lists.ItemsOrSelf(value).SelectMany(WithoutFamilies))
        {
            if (Coercion.Reference(spec, member, subject, site) is not EntityValue named)
                return ErrorValue.Instance;
            members.Add(named.Entity);
        }
        return new EntitySet([.. members.Distinct()]);
    }

    private static IEnumerable<Value> WithoutFamilies(Value item)
    {
        if (item is FamilyValue family)
            return family.Members.Values.Select(entity => new EntityValue(entity));
        return [item];
    }
}
