using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>A plant's exact function in one step, and the storages that it depends on.</summary>
internal sealed record PlantStep(ProductionFunction Function, Linear Storage, Linear Below);

/// <summary>The planes above a plant's or group's power in one step, and what they are linear in.</summary>
internal sealed record Envelope(PlaneSet Planes, Linear Power, Linear Storage, Linear Flow, Linear Other);

/// <summary>Computes the results of a stage that are not linear in its decisions: exact power, and each plant's part in its group.</summary>
internal sealed class StageProduction
{
    public const string ExactPower = "exact_power", UnusedPower = "unused_power", UnitsOn = "units_on", Forbidden = "forbidden";

    private readonly OrderedDictionary<int, Unit> units = [];

    /// <summary>Adds a plant's next step.</summary>
    public void Add(int part, PlantStep step, int? group)
    {
        Unit unit = UnitOf(group ?? part);
        unit.IsGroup = group is not null;
        if (unit.Plants is not [.., var last] || last.Part != part)
            unit.Plants.Add(new Plant(part));
        unit.Plants[^1].Steps.Add(step);
    }

    /// <summary>Adds the planes of a part's next step.</summary>
    public void Add(int part, Envelope envelope) => UnitOf(part).Envelopes.Add(envelope);

    /// <summary>Finds each plant's reports, and expands the accounts in its expressions, once the stage is formulated.</summary>
    public void Complete(Report[] reports, Func<Linear, Linear> resolve)
    {
        Dictionary<int, Plant> plants = units.Values.SelectMany(unit => unit.Plants).ToDictionary(plant => plant.Part);
        foreach (var (r, report) in reports.Index())
            plants.GetValueOrDefault(report.Part)?.Reports[report.Name] = r;
        foreach (Plant plant in plants.Values)
            plant.Steps = plant.Steps.ConvertAll(step => step with { Below = resolve(step.Below) });
        foreach (Unit unit in units.Values)
            unit.Envelopes = unit.Envelopes.ConvertAll(envelope => envelope with { Other = resolve(envelope.Other) });
    }

    /// <summary>A plant's exact function in each step; none if it is proportional to its flow.</summary>
    public ProductionFunction[] FunctionsOf(int part) =>
        [.. units.Values.SelectMany(unit => unit.Plants).Where(plant => plant.Part == part).SelectMany(plant => plant.Steps).Select(step => step.Function)];

    /// <summary>Fills the derived cells from the others. Safe to call from several threads.</summary>
    public void Derive(double[] cells, int steps, in StageAnswer answer)
    {
        foreach (Unit unit in units.Values)
        {
            for (int step = 0; step < steps; step++)
                Derive(unit, cells, steps, step, answer);
        }
    }

    private static void Derive(Unit unit, double[] cells, int steps, int step, in StageAnswer answer)
    {
        ref double Cell(Plant plant, string name) => ref cells[plant.Reports[name] * steps + step];
        double[] exact = new double[unit.Plants.Count], limits = new double[exact.Length];
        foreach (var (j, plant) in unit.Plants.Index())
        {
            var (function, storage, below) = plant.Steps[step];
            if (unit.IsGroup)
            {
                Cell(plant, "turbine") = function.Turbined(Cell(plant, "outflow"));
                Cell(plant, "spill") = Cell(plant, "outflow") - Cell(plant, "turbine");
            }
            Cell(plant, ExactPower) = exact[j] = function.Power(answer.Evaluate(storage), Cell(plant, "turbine"), Cell(plant, "spill"), answer.Evaluate(below));
            if (function.Units.Count > 0)
            {
                double head = function.NetHead(answer.Evaluate(storage), Cell(plant, "turbine"), Cell(plant, "spill"), answer.Evaluate(below));
                Loading loading = UnitLoading.Best(function, head, Cell(plant, "turbine"));
                (Cell(plant, UnitsOn), Cell(plant, Forbidden)) = (loading.Running, loading.IsForbidden ? 1 : 0);
            }
            limits[j] = function.MaxTurbine[0] > 0 ? function.MaxPower[0] : 0;
        }
        if (unit.Envelopes.Count == 0)
            return;

        Envelope e = unit.Envelopes[step];
        double planned = answer.Evaluate(e.Power), allowed = e.Planes.At(answer.Draw, answer.Evaluate(e.Storage), answer.Evaluate(e.Flow), answer.Evaluate(e.Other));
        double[] shares = Recovery.Share(planned, exact, limits), most = allowed > planned + 1e-6 ? Recovery.Share(allowed, exact, limits) : shares;
        foreach (var (j, plant) in unit.Plants.Index())
        {
            if (unit.IsGroup)
                Cell(plant, "power") = shares[j];
            Cell(plant, UnusedPower) = most[j] - shares[j];

            // Where water is worth nothing, the LP may send it through turbines without taking the power.
            var (function, storage, below) = plant.Steps[step];
            if (!function.SpillsUnusedWater || most[j] <= shares[j])
                continue;
            double turbine = Cell(plant, "turbine"), outflow = turbine + Cell(plant, "spill"), volume = answer.Evaluate(storage), level = answer.Evaluate(below);
            turbine = function.FlowFor(exact[j] * Math.Max(0, shares[j]) / most[j], volume, outflow, level, turbine);
            (Cell(plant, "turbine"), Cell(plant, "spill"), Cell(plant, UnusedPower)) = (turbine, outflow - turbine, 0);
            Cell(plant, ExactPower) = function.Power(volume, turbine, outflow - turbine, level);
        }
    }

    private Unit UnitOf(int part) => units.TryGetValue(part, out Unit? unit) ? unit : units[part] = new Unit();

    private sealed class Plant(int part)
    {
        public int Part => part;

        public List<PlantStep> Steps { get; set; } = [];

        public Dictionary<string, int> Reports { get; } = [];
    }

    /// <summary>What has one decision on power: a group, or a plant on its own.</summary>
    private sealed class Unit
    {
        public bool IsGroup { get; set; }

        public List<Plant> Plants { get; } = [];

        public List<Envelope> Envelopes { get; set; } = [];
    }
}
