using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Production;

/// <summary>A withdrawal that is data, but for what a penalty allows. It needs no row, and planes can count on it.</summary>
internal static class Demand
{
    /// <summary>The bound whose lower end is that data; null if the withdrawal is a free decision, or if there is none.</summary>
    public static Bound? Of(Entity plant)
    {
        Bound[] bounds = [.. plant.Bounds.Where(bound => bound.Variable.Name == ResultColumns.Withdrawal)];
        if (Array.Exists(bounds, bound => bound.IsRandom || bound.Terms.Length > 0))
            return null;
        return Array.FindAll(bounds, bound => bound.Penalty is not null) switch
        {
            [] => Array.Find(bounds, bound => bound.IsFixed),
            [{ IsFixed: true } soft] => soft,
            [{ Upper: null } soft] when IsHardMaximum(plant, soft.Lower!) => soft,
            _ => null,
        };
    }

    private static bool IsHardMaximum(Entity plant, Data flow)
    {
        if (PlantPhysics.Limit(plant, ResultColumns.Withdrawal) is not { } maximum)
            return false;
        Data differs = Series.Combine(maximum, flow, default, (a, b) => a == b ? 0 : 1);
        return differs.Highest == 0;
    }
}
