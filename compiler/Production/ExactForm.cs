using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Compiler.Production;

/// <summary>The production function itself, for a study that can solve with it.</summary>
/// <param name="Start">By stage, the productivity of the LP that ignores head: that at the initial storages and full output.</param>
internal sealed record ExactForm(double[] Start) : Form(default, "the study is nonlinear")
{
    public static ExactForm Of(Entity plant, int stages)
    {
        var physics = new PlantPhysics(plant);
        double storage = InitialStorage(plant), below = plant.Get("tailrace") is ReservoirLevel level ? InitialStorage(level.Plant) : 0;
        double turbine = PlantPhysics.UpperLimit(plant, "turbine"), power = PlantPhysics.UpperLimit(plant, "power");
        double Productivity(int t)
        {
            ProductionFunction f = physics.At(t, turbine, power);
            double flow = f.FlowAtLimit(storage, below, f.MostFlow(new(storage, storage), below));
            return flow > 0 ? f.Unlimited(storage, flow, 0, below) / flow : 0;
        }

        double[] distinct = [.. Enumerable.Range(0, physics.DistinctStages).Select(Productivity)];
        return new ExactForm([.. Enumerable.Range(0, stages).Select(t => distinct[Math.Min(t, distinct.Length - 1)])]);
    }

    public static double InitialStorage(Entity plant) => ModelUnits.Volume.Express(Reservoirs.Initial(plant)?.Number ?? 0);
}
