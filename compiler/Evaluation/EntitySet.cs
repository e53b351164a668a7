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
        List<Entity> members = [];
        foreach (Value item in value is ListValue list ? list.Items : [value])
        {
            foreach (Value member in item is FamilyValue family ? family.Members.Values.Select(entity => new EntityValue(entity)) : Enumerable.Repeat(item, 1))
            {
                if (member is not EntityValue named || !spec.Choices.Contains(named.Entity.Kind.Name))
                    return site.Reject(member, $"Each of '{spec.Name}'", $"the name of {Phrase.List(spec.Choices.Select(Phrase.A))}", $"Write it as in {spec.Name} = {spec.Example}.");
                members.Add(named.Entity);
            }
        }
        return new EntitySet([.. members.Distinct()]);
    }
}
