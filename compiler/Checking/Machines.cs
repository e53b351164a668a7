using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Checking;

/// <summary>What a hydro plant's <c>units</c> blocks say of its machines.</summary>
internal static class Machines
{
    private static readonly string[] SwitchingAttributes =
    [
        DataKeys.MinUp,
        DataKeys.MinDown,
        DataKeys.StartCost,
        DataKeys.StopCost,
        DataKeys.NoLoadCost,
        DataKeys.InitialPower,
        DataKeys.InitialTime,
        MachineKeys.InitialOn,
    ];

    public static Entity[] GroupsOf(Entity plant) => plant.ChildrenOf(Kinds.Machines);

    /// <summary>Whether a group has a time, a cost or an initial state, so that its starts and stops count.</summary>
    public static bool IsSwitched(Entity group) => SwitchingAttributes.Any(group.Has) || HasColdStarts(group);

    public static bool HasColdStarts(Entity group) => group.ChildrenOf(Kinds.ColdStart).Length > 0;

    /// <summary>Whether the study decides which of a plant's machines run, rather than taking the best for each flow.</summary>
    public static bool AreCommitted(Entity plant) => Array.Exists(GroupsOf(plant), IsSwitched);

    /// <summary>Whether that decision can change the power that a flow gives.</summary>
    public static bool CommitmentSetsPower(Entity plant) =>
        AreCommitted(plant) && Array.Exists(GroupsOf(plant), group => group.Has(DataKeys.Efficiency) || group.Has("head_loss"));

    public static int CountOf(Entity group) => (int)(group.Number(MachineKeys.Count) ?? 1);

    /// <summary>Of one running machine, in m3/s.</summary>
    public static double MinFlowOf(Entity group) => BoundBinder.Tightest(group.Bounds, upper: false)?.Lowest ?? 0;

    /// <inheritdoc cref="MinFlowOf"/>
    public static double MaxFlowOf(Entity group) => PlantPhysics.UpperLimit(group, ResultColumns.Turbine);

    /// <summary>How many are on before the horizon.</summary>
    public static int InitiallyOn(Entity group)
    {
        if (group.Number(MachineKeys.InitialOn) is { } stated)
            return (int)stated;
        return group.Number(DataKeys.InitialPower) > 0 ? CountOf(group) : 0;
    }
}
