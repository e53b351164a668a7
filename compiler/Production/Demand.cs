using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Production;

/// <summary>A withdrawal that is data, but for what a penalty allows. It needs no row, and planes can count on it.</summary>
internal static class Demand
{
    /// <summary>The bound whose lower end is that data; null if the withdrawal is a free decision, or if there is none.</summary>
    public static Bound? Of(Entity plant)
    {
        Bound[] bounds = [.. plant.Bounds.Where(bound => bound.Variable.Name == "withdrawal")];
        if (Array.Exists(bounds, bound => bound.IsRandom || bound.Terms.Length > 0))
            return null;
        return bounds.Where(bound => bound.Penalty is not null).ToArray() switch
        {
            [] => Array.Find(bounds, bound => bound.IsFixed),
            [{ IsFixed: true } soft] => soft,
            [{ Upper: null } soft] when PlantPhysics.Limit(plant, "withdrawal") is { } most && Series.Combine(most, soft.Lower!, default, (a, b) => a == b ? 0 : 1).Highest == 0 => soft,
            _ => null,
        };
    }
}
