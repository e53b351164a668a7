using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>Commits a hydro plant's machines, and keeps its turbined flow within what those that run can pass.</summary>
internal static class MachineLowering
{
    /// <summary>Of a plant: how many machines of a group run.</summary>
    /// <param name="group">Counted from 0.</param>
    public static AccountRef Running(int group) => new($"running_{group + 1}");

    public static void Lower(Component plant, VariableRef turbine)
    {
        if (!Machines.AreCommitted(plant.Entity))
            return;
        var outages = new MachineOutages(plant);
        Entity[] groups = Machines.GroupsOf(plant.Entity);
        Expr minFlow = 0;
        Expr maxFlow = 0;
        foreach (var (g, group) in groups.Index())
        {
            TextSpan at = group.Bounds[0].Site.Span;
            Expr running = plant.Receive(Running(g));
            minFlow += plant.Scalar("machine_min", Machines.MinFlowOf(group), ModelUnits.Flow, at) * running;
            maxFlow += plant.Scalar("machine_max", Machines.MaxFlowOf(group), ModelUnits.Flow, at) * running;
            AddGroup(plant, group, g, outages);
        }

        TextSpan first = groups[0].Bounds[0].Site.Span;
        plant.AddRequirement(Role.Other, "min_flow_of_machines", ModelUnits.Flow, turbine >= minFlow, at: first);
        plant.AddRequirement(Role.Other, "max_flow_of_machines", ModelUnits.Flow, turbine <= maxFlow, at: first);
        string choice = plant.Context.KeepsIntegers ? "committed" : "committed, and relaxed";
        plant.Explain("units", choice, "they have times, costs or an initial state");
    }

    /// <summary>What a cold start costs depends on which machine it is, so a group that has those gets a part for each.</summary>
    private static void AddGroup(Component plant, Entity group, int index, MachineOutages outages)
    {
        void Add(string name, int first, int count)
        {
            Component part = plant.Context.AddPart(group, MachineKeys.Units, name);
            new CommittedMachines(part, plant, new MachineRange(index, first, count), outages).Lower(Running(index));
        }

        string name = $"{plant.Name}.{group.Name}";
        int count = Machines.CountOf(group);
        if (count == 1 || !Machines.HasColdStarts(group))
        {
            Add(name, first: 0, count);
            return;
        }
        for (int k = 0; k < count; k++)
            Add($"{name}.machine[{k + 1}]", first: k, count: 1);
    }
}
