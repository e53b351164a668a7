using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>A plant's exact function in one step, and the storages that it depends on.</summary>
internal sealed record PlantStep(ProductionFunction Function, Linear Storage, Linear Below);

/// <summary>The planes above a plant's or group's power in one step, and what they are linear in.</summary>
internal sealed record Envelope(PlaneSet Planes, Linear Power, Linear Storage, Linear Flow, Linear Other);

/// <summary>
/// Computes the results of a stage that are not linear in its decisions: exact power, and each plant's part in its group.
/// </summary>
internal sealed class StageProduction
{
    // The result columns that it fills.
    public const string ExactPower = "exact_power";
    public const string UnusedPower = "unused_power";
    public const string UnitsOn = "units_on";
    public const string Forbidden = "forbidden";

    /// <summary>In MW, a distance below the planes that is only a solver's rounding.</summary>
    private const double NegligiblePower = 1e-6;

    /// <summary>By the part that decides their power.</summary>
    private readonly OrderedDictionary<int, Producer> producers = [];

    private IEnumerable<Plant> Plants => producers.Values.SelectMany(producer => producer.Plants);

    /// <summary>Adds a plant's next step.</summary>
    public void Add(int part, PlantStep step, int? group)
    {
        Producer producer = ProducerOf(group ?? part);
        producer.IsGroup = group is not null;
        if (producer.Plants.Count == 0 || producer.Plants[^1].Part != part)
            producer.Plants.Add(new Plant(part));
        producer.Plants[^1].Steps.Add(step);
    }

    /// <summary>Adds the planes of a part's next step.</summary>
    public void Add(int part, Envelope envelope) => ProducerOf(part).Envelopes.Add(envelope);

    /// <summary>Finds each plant's reports, and expands the accounts in its expressions, once the stage is formulated.</summary>
    public void Complete(Report[] reports, Func<Linear, Linear> resolve)
    {
        Dictionary<int, Plant> plants = Plants.ToDictionary(plant => plant.Part);
        foreach (var (index, report) in reports.Index())
        {
            if (plants.TryGetValue(report.Part, out Plant? owner))
                owner.Reports[report.Name] = index;
        }
        foreach (Plant plant in plants.Values)
            plant.Steps = plant.Steps.ConvertAll(step => step with { Below = resolve(step.Below) });
        foreach (Producer producer in producers.Values)
            producer.Envelopes = producer.Envelopes.ConvertAll(envelope => envelope with { Other = resolve(envelope.Other) });
    }

    /// <summary>A plant's exact function in each step; none if it is proportional to its flow.</summary>
    public ProductionFunction[] FunctionsOf(int part) =>
        [.. Plants.Where(plant => plant.Part == part).SelectMany(plant => plant.Steps, (_, step) => step.Function)];

    /// <summary>Fills the derived cells from the others. Safe to call from several threads.</summary>
    public void Derive(double[] cells, int steps, in StageAnswer answer)
    {
        foreach (Producer producer in producers.Values)
        {
            for (int step = 0; step < steps; step++)
                Derive(producer, new StepCells(cells, steps, step), answer);
        }
    }

    private static void Derive(Producer producer, StepCells cells, in StageAnswer answer)
    {
        var exact = new double[producer.Plants.Count];
        var limits = new double[producer.Plants.Count];
        for (int j = 0; j < exact.Length; j++)
        {
            Plant plant = producer.Plants[j];
            ProductionFunction function = plant.Steps[cells.Step].Function;
            if (producer.IsGroup)
            {
                cells[plant, Turbine] = function.Turbined(cells[plant, Outflow]);
                cells[plant, Spill] = cells[plant, Outflow] - cells[plant, Turbine];
            }
            DeriveExactPower(plant, cells, answer);
            exact[j] = cells[plant, ExactPower];
            limits[j] = function.MaxTurbine[0] > 0 ? function.MaxPower[0] : 0;
        }
        if (producer.Envelopes.Count > 0)
            SharePower(producer, exact, limits, cells, answer);
    }

    private static void DeriveExactPower(Plant plant, StepCells cells, in StageAnswer answer)
    {
        PlantStep step = plant.Steps[cells.Step];
        ProductionFunction function = step.Function;
        double storage = answer.Evaluate(step.Storage);
        double below = answer.Evaluate(step.Below);
        double turbine = cells[plant, Turbine];
        double spill = cells[plant, Spill];
        cells[plant, ExactPower] = function.Power(storage, turbine, spill, below);
        if (function.Units.Count == 0)
            return;

        Loading loading = UnitLoading.Best(function, function.NetHead(storage, turbine, spill, below), turbine);
        cells[plant, UnitsOn] = loading.Running;
        cells[plant, Forbidden] = loading.IsForbidden ? 1 : 0;
    }

    /// <summary>Gives each plant its share of the planned power, and of what the planes allow beyond that.</summary>
    private static void SharePower(Producer producer, double[] exact, double[] limits, StepCells cells, in StageAnswer answer)
    {
        Envelope envelope = producer.Envelopes[cells.Step];
        double planned = answer.Evaluate(envelope.Power);
        double storage = answer.Evaluate(envelope.Storage);
        double allowed = envelope.Planes.At(answer.Draw, storage, answer.Evaluate(envelope.Flow), answer.Evaluate(envelope.Other));
        double[] plannedShares = Recovery.Share(planned, exact, limits);
        double[] allowedShares = allowed > planned + NegligiblePower ? Recovery.Share(allowed, exact, limits) : plannedShares;
        for (int j = 0; j < exact.Length; j++)
        {
            Plant plant = producer.Plants[j];
            if (producer.IsGroup)
                cells[plant, Power] = plannedShares[j];
            cells[plant, UnusedPower] = allowedShares[j] - plannedShares[j];
            if (!plant.Steps[cells.Step].Function.SpillsUnusedWater || allowedShares[j] <= plannedShares[j])
                continue;
            double usedPower = exact[j] * Math.Max(0, plannedShares[j]) / allowedShares[j];
            SpillUnusedWater(plant, usedPower, cells, answer);
        }
    }

    /// <summary>
    /// Where water is worth nothing, the LP may send it through turbines without taking the power. That is reported as spill.
    /// </summary>
    private static void SpillUnusedWater(Plant plant, double usedPower, StepCells cells, in StageAnswer answer)
    {
        PlantStep step = plant.Steps[cells.Step];
        double storage = answer.Evaluate(step.Storage);
        double below = answer.Evaluate(step.Below);
        double outflow = cells[plant, Turbine] + cells[plant, Spill];
        double turbine = step.Function.FlowFor(usedPower, storage, outflow, below, maxFlow: cells[plant, Turbine]);
        double spill = outflow - turbine;
        cells[plant, Turbine] = turbine;
        cells[plant, Spill] = spill;
        cells[plant, UnusedPower] = 0;
        cells[plant, ExactPower] = step.Function.Power(storage, turbine, spill, below);
    }

    private Producer ProducerOf(int part)
    {
        if (!producers.ContainsKey(part))
            producers[part] = new Producer();
        return producers[part];
    }

    /// <summary>The results of one step, by plant and column.</summary>
    private readonly struct StepCells(double[] cells, int steps, int step)
    {
        public int Step => step;

        public ref double this[Plant plant, string column] => ref cells[plant.Reports[column] * steps + step];
    }

    private sealed class Plant(int part)
    {
        public int Part => part;

        public List<PlantStep> Steps { get; set; } = [];

        /// <summary>The index of each of its reports, by name.</summary>
        public Dictionary<string, int> Reports { get; } = [];
    }

    /// <summary>What has one decision on power: a multi-plant group, or a plant on its own.</summary>
    private sealed class Producer
    {
        public bool IsGroup { get; set; }

        public List<Plant> Plants { get; } = [];

        public List<Envelope> Envelopes { get; set; } = [];
    }
}
