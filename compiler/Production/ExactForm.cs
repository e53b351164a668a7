using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production;

/// <summary>The production function itself, for a study that can solve with it.</summary>
/// <param name="Start">By stage, the productivity of the LP that ignores head: that at the initial storages and full output.</param>
internal sealed record ExactForm(double[] Start) : Form(Error: default, "the study is nonlinear")
{
    public static ExactForm Of(Entity plant, int stages)
    {
        var physics = new PlantPhysics(plant);
        double storage = OperatingRanges.InitialStorage(plant);
        double below = plant.Get("tailrace") is ReservoirLevel level ? OperatingRanges.InitialStorage(level.Plant) : 0;
        double maxTurbine = PlantPhysics.UpperLimit(plant, ResultColumns.Turbine);
        double maxPower = PlantPhysics.UpperLimit(plant, ResultColumns.Power);
        double Productivity(int t)
        {
            ProductionFunction function = physics.At(t, maxTurbine, maxPower);
            double maxFlow = function.MaxUsefulFlow(new Window(storage, storage), below);
            double flow = function.FlowAtLimit(storage, below, maxFlow);
            return flow > 0 ? function.UnlimitedPower(storage, flow, spill: 0, below) / flow : 0;
        }

        double[] distinct = [.. Enumerable.Range(0, physics.DistinctStages).Select(Productivity)];
        return new ExactForm([.. Enumerable.Range(0, stages).Select(t => distinct[Math.Min(t, distinct.Length - 1)])]);
    }
}
