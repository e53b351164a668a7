using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Production;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Results.Records;

/// <summary>
/// A plant's derived results are those of the best machines for its flow. Where the study commits the machines, this puts those that
/// do run in their place.
/// </summary>
internal sealed class CommittedPlants
{
    /// <summary>A count of machines that is this near to an integer is that integer.</summary>
    private const double CountTolerance = 1e-6;

    private static readonly ConditionalWeakTable<StageProblem, CommittedPlants> Known = [];

    private readonly Plant[] plants;

    private CommittedPlants(CaseData data, StageProblem stage)
    {
        ILookup<int, int> unitsByPlant = data.PartsOf(MachineKeys.Units).ToLookup(units => data.Parts[units].Links[MachineKeys.Plant]);
        plants = [.. unitsByPlant.Select(units => PlantOf(data, stage, units.Key, units))];
    }

    /// <summary>Safe to call from several threads.</summary>
    public static CommittedPlants Of(CaseData data, StageProblem stage) =>
        Known.TryGetValue(stage, out CommittedPlants? known) ? known : Known.GetValue(stage, _ => new CommittedPlants(data, stage));

    /// <param name="cells">The stage's results, by report and step.</param>
    public void Derive(double[] cells, int steps)
    {
        foreach (Plant plant in plants)
        {
            for (int step = 0; step < steps; step++)
                Derive(plant, cells, steps, step);
        }
    }

    private static Plant PlantOf(CaseData data, StageProblem stage, int plant, IEnumerable<int> units)
    {
        int GroupOf(int part) => (int)data.Parts[part].Data[DataKeys.Commitment(MachineKeys.Group)].Base.Values[0];
        int OnReportOf(int part) => Array.FindIndex(stage.Reports, report => report.Part == part && report.Name == ResultColumns.On);

        var reports = stage.Reports.Index().Where(report => report.Item.Part == plant).ToDictionary(r => r.Item.Name, r => r.Index);
        return new Plant(stage.Production!.FunctionsOf(plant), reports, [.. units.Select(part => (GroupOf(part), OnReportOf(part)))]);
    }

    private static void Derive(Plant plant, double[] cells, int steps, int step)
    {
        int PlaceOf(string column) => plant.Reports[column] * steps + step;
        double CellOrZero(string column) => plant.Reports.ContainsKey(column) ? cells[PlaceOf(column)] : 0;

        ProductionFunction function = plant.Functions[step];
        var counts = new double[function.Units.Count];
        foreach (var (group, onReport) in plant.Units)
            counts[group] += cells[onReport * steps + step];
        cells[PlaceOf(StageProduction.UnitsOn)] = counts.Sum();

        // Machines that are partly on share the step among several sets, which the results do not tell.
        if (Array.Exists(counts, count => Math.Abs(count - Math.Round(count)) > CountTolerance))
            return;
        bool differInPower = function.Units.Any(group => group.Efficiency is not null || group.HeadLoss.At(group.MaxTurbine[0]) != 0);
        if (!differInPower)
            return;
        var running = new RunningSet(Array.ConvertAll(counts, count => (int)Math.Round(count)));
        double storage = CellOrZero(MachineKeys.HeadStorage);
        double below = CellOrZero(MachineKeys.StorageBelow);
        double power = running.UnlimitedPower(function, storage, CellOrZero(ResultColumns.Turbine), CellOrZero(ResultColumns.Spill), below);
        cells[PlaceOf(StageProduction.ExactPower)] = Math.Min(function.MaxPower[0], power);
    }

    /// <param name="Functions">By step.</param>
    /// <param name="Reports">The index of each of its reports, by name.</param>
    /// <param name="Units">For each part that commits some of its machines: their group, and the report of how many are on.</param>
    private sealed record Plant(ProductionFunction[] Functions, Dictionary<string, int> Reports, (int Group, int OnReport)[] Units);
}
