using HydroDsl.Compiler.Evaluation;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Checking;

/// <summary>Tries a hydro plant's curves on a grid over its limits, to find values that cannot be right.</summary>
internal sealed class PlantCurveRules
{
    /// <summary>The intervals of the grid along storage alone, or along flow.</summary>
    private const int FineCells = 8;

    /// <summary>Its intervals along storage where flow varies too.</summary>
    private const int CoarseCells = 2;

    /// <summary>100 %, with room for rounding.</summary>
    private const double MaxEfficiency = 1 + 1e-9;

    private readonly Entity plant;
    private readonly PlantPhysics physics;
    private readonly Window storageRange;

    /// <summary>That of the reservoir whose level is the tailrace, if there is one.</summary>
    private readonly Window rangeBelow;

    private PlantCurveRules(Entity plant)
    {
        this.plant = plant;
        physics = new PlantPhysics(plant);
        storageRange = PlantPhysics.StorageLimits(plant);
        rangeBelow = plant.Get("tailrace") is ReservoirLevel level ? PlantPhysics.StorageLimits(level.Plant) : default;
    }

    /// <summary>Whether anything depends on the plant's own forebay level.</summary>
    public static bool UsesLevel(Entity plant) => PlantPhysics.UsesHead(plant) || plant.Has("evaporation");

    /// <summary>The plant's attributes must be free of errors.</summary>
    public static PlantFault? FirstFault(Entity plant) => UsesLevel(plant) ? new PlantCurveRules(plant).InAnyStage() : null;

    /// <summary>False for NaN.</summary>
    private static bool IsUsable(double value) => Math.Abs(value) < Limits.Magnitude;

    private static bool IsPossibleEfficiency(double efficiency) => double.IsFinite(efficiency) && efficiency <= MaxEfficiency;

    private static PlantFault NoNumber(string attribute, double argument, string unit)
    {
        const string Remedy = "Check its formula over the whole range of the plant's limits.";
        string message = $"This curve gives no usable number at {Phrase.Number(argument)} {unit}.";
        return new PlantFault(attribute, new Problem(Code.NotFinite, message, Remedy));
    }

    private PlantFault? InAnyStage()
    {
        double maxTurbine = PlantPhysics.UpperLimit(plant, "turbine");
        double maxPower = PlantPhysics.UpperLimit(plant, "power");
        for (int t = 0; t < physics.DistinctStages; t++)
        {
            ProductionFunction function = physics.At(t, maxTurbine, maxPower);
            PlantFault? fault = InLevels(function, t);
            if (PlantPhysics.UsesHead(plant))
                fault ??= InBestHead(function, t) ?? InMachines(function) ?? InOperatingRange(function);
            if (fault is not null)
                return fault;
        }
        return null;
    }

    private string When(int stage) => physics.DistinctStages > 1 ? $" in stage {stage + 1}" : "";

    private PlantFault? InLevels(ProductionFunction function, int stage)
    {
        foreach (double storage in storageRange.Edges(FineCells))
        {
            double level = function.Forebay.At(storage);
            if (!double.IsFinite(level))
                return NoNumber("forebay", storage, "hm3");
            if (!plant.Has("evaporation"))
                continue;
            double surface = physics.Surface(stage, storage);
            if (surface < 0 || !IsUsable(surface))
            {
                string found = $"{Phrase.Number(surface)} km2 at a level of {Phrase.Number(level)} m{When(stage)}";
                return new PlantFault("surface", Problems.OutOfRange("'surface'", "at least 0", found));
            }
        }
        return null;
    }

    /// <summary>The head is greatest with no outflow, and with the reservoir below at its lowest.</summary>
    private PlantFault? InBestHead(ProductionFunction function, int stage)
    {
        double bestHead = storageRange.Edges(FineCells).Max(storage => function.NetHead(storage, 0, 0, rangeBelow.Low));
        if (bestHead is not <= 0)
            return null;
        string message = $"{plant.Name} has no head{When(stage)}: at best, its net head is {Phrase.Number(bestHead)} m.";
        return PlantFault.Conflict("tailrace", message, "Check its forebay, tailrace and head loss, and their units.");
    }

    private PlantFault? InMachines(ProductionFunction function)
    {
        foreach (UnitGroup group in function.Units)
        {
            foreach (var (storage, flow) in Grid(new Window(group.MinTurbine[0], group.MaxTurbine[0])))
            {
                double head = function.NetHead(storage, flow, 0, rangeBelow.Middle) - group.HeadLoss.At(flow);
                bool generates = flow > 0 && head > 0;
                if (!double.IsFinite(head) || (generates && group.Efficiency is { } curve && !IsPossibleEfficiency(curve.At(flow, head))))
                    return BadMachine(flow);
            }
        }
        return null;
    }

    private PlantFault BadMachine(double flow)
    {
        string message = $"A machine of {plant.Name} has no usable head, or an efficiency above 100 %, at {Phrase.Number(flow)} m3/s.";
        return PlantFault.Conflict(null, message, "Check its curves. If one gives percent, write 'as %' after its arguments.");
    }

    private PlantFault? InOperatingRange(ProductionFunction function)
    {
        // Where power is proportional to flow, any flow will do.
        double maxFlow = PlantPhysics.HasCurves(plant) ? function.MaxUsefulFlow(storageRange, rangeBelow.Middle) : 1;
        foreach (var (storage, flow) in Grid(new Window(0, maxFlow)))
        {
            if (AtPoint(function, storage, flow) is { } fault)
                return fault;
        }
        return null;
    }

    private PlantFault? AtPoint(ProductionFunction function, double storage, double flow)
    {
        double head = function.NetHead(storage, flow, 0, rangeBelow.Middle);
        if (!IsUsable(head))
            return NoNumber(IsUsable(function.HeadLoss.At(flow)) ? "tailrace" : "head_loss", flow, "m3/s");
        bool generates = flow > 0 && head > 0;
        if (!generates)
            return null;
        if (function.Productivity is { } productivity && !IsUsable(productivity.At(head)))
            return NoNumber("productivity", head, "m");

        double efficiency = function.Efficiency.At(flow, head);
        if (IsPossibleEfficiency(efficiency))
            return null;
        string point = $"{Phrase.Number(flow)} m3/s and {Phrase.Number(head)} m";
        string message = $"The efficiency of {plant.Name} is {Phrase.Number(100 * efficiency)} % at {point}.";
        const string Remedy = "Keep it within 100 %. If the curve gives percent, write 'as %' after its arguments.";
        return PlantFault.Conflict("efficiency", message, Remedy);
    }

    private IEnumerable<(double Storage, double Flow)> Grid(Window flows) =>
        storageRange.Edges(CoarseCells).SelectMany(_ => flows.Edges(FineCells), (storage, flow) => (storage, flow));
}
