using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Production;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>Holds a hydro plant's reserve to what its exact production function gives at the planned storage.</summary>
internal sealed class ReserveByHead(AuditedPart plant, ProductionFunction[] functions, AuditedCall call)
{
    /// <summary>The model's limits by head are linear. They may pass the exact ones by this share of the output.</summary>
    private const double HeadTolerance = 0.03;

    private const int FlowSamples = 16;

    private readonly int power = plant.Column(Power);
    private readonly int storage = plant.Column(Storage);
    private readonly int? storageBefore = plant.Book.Previous?.Column(plant.Id, Storage);
    private readonly double initialStorage = plant.Attribute(DataKeys.Initial).First;
    private readonly ResultSum flowAtHand = ReserveRules.FlowAtHand(plant, call.Hours);
    private readonly bool balancesEveryStep = plant.Sheet.BalancesEveryStep(plant.Id);

    /// <summary>Checks the area's reserve alone.</summary>
    public static void Add(AuditedPart plant) => Add(plant, ReserveRules.AreaCall(plant));

    /// <summary>The check needs a function for each step, whose head depends on no other reservoir.</summary>
    public static void Add(AuditedPart plant, AuditedCall call)
    {
        ProductionFunction[] functions = plant.Book.Production?.FunctionsOf(plant.Id) ?? [];
        if (functions.Length == plant.Sheet.Hours.Length && !functions[0].TailraceIsReservoir)
            plant.Book.Replays.Add(new ReserveByHead(plant, functions, call).Check);
    }

    /// <summary>The highest power at a storage, and the highest for each m3/s, at any flow.</summary>
    private static (double Power, double Productivity) BestAt(ProductionFunction function, double storage)
    {
        double maxFlow = function.MaxUsefulFlow(new Window(storage, storage), below: 0);
        double[] flows = new Window(0, maxFlow).Edges(FlowSamples);
        double maxPower = flows.Max(flow => function.Power(storage, flow, spill: 0, below: 0));
        double maxProductivity = flows.Max(flow => flow > 0 ? function.UnlimitedPower(storage, flow, spill: 0, below: 0) / flow : 0);
        return (maxPower, maxProductivity);
    }

    private void Check(Replay replay)
    {
        double before = replay.IsFirst ? initialStorage : replay.Earlier.LastCell(storageBefore!.Value);
        for (int step = 0; step < replay.Steps; step++)
        {
            double after = replay.Cell(storage, step);
            var (maxPower, productivity) = BestAt(functions[step], Math.Max(before, after));
            double planned = replay.Cell(power, step);
            double tolerance = HeadTolerance * Math.Max(maxPower, planned);
            double size = 0;
            double peak = replay.Value(call.Peak, step, ref size) - tolerance;
            double mean = replay.Value(call.Mean, step, ref size) - tolerance;
            double byWater = productivity * replay.Value(flowAtHand, step, ref size);
            double byHead = Math.Max(0, maxPower - planned);
            replay.Tally.Check(Topic.Bounds, plant.Id, "the head for the reserve", peak - byHead, maxPower);
            replay.Tally.Check(Topic.Bounds, plant.Id, "the water for the reserve", mean - byWater, maxPower);
            if (balancesEveryStep)
                before = after;
        }
    }
}
