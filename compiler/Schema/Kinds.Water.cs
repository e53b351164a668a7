using HydroDsl.Compiler.Units;
using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// Reservoirs and rivers.
internal static partial class Kinds
{
    public static KindSpec Hydro { get; } = new("hydro", "hydro Upper { turbine <= 700 m3/s; productivity = 0.85 MW/(m3/s) }", "A hydro plant, with or without a reservoir.")
    {
        Reserved = ["efficiency", "head_loss", "units"],
        Attributes =
        [
            At(),
            Initial(Volume),
            FinalValue(WaterPrice, "20000 $/hm3"),
            new("inflow", Shape.PerStep, "310 m3/s", "The incremental inflow: what does not come through the plants upstream.") { Units = [Flow], Default = "0", MayBeRandom = true },
            new("spill_cost", Shape.PerStep, "1 $/hm3", "The price of spilled water.") { Units = [WaterPrice], Default = "0", MayBeRandom = true },
            Balance(),
            new("productivity", Shape.PerStep, "0.85 MW/(m3/s)", "Power per turbined flow: data, or a curve of head.")
            {
                Units = [Productivity], Range = Interval.NotNegative, IsRequired = true, MayBeRandom = true, Arguments = [("h", Metres)],
            },
            new("forebay", Shape.Curve, "420 m", "The reservoir's level: a constant, or a curve of storage.") { Units = [Metres], Arguments = [("v", Volume)] },
            new("tailrace", Shape.Curve, "350 m", "The level below the plant: a constant, or a curve of outflow.") { Units = [Metres], Arguments = [("d", Flow)] },
            Hpf("The form of its production function."),
        ],
        Variables =
        [
            .. Storage(Volume),
            new("turbine", Flow, "The flow through the turbines."),
            new("spill", Flow, "The flow past them."),
            new("outflow", Flow, "Both together."),
            new("power", Power, "Its output."),
        ],
    };

    public static KindSpec EnergyReservoir { get; } = new(
        "energy_reservoir", "energy_reservoir Lake { storage <= 200 GWh; initial = 50 %; power <= 150 MW }", "Hydro plants taken together, with water counted as the energy that it can produce.")
    {
        Attributes =
        [
            At(),
            Initial(Energy),
            FinalValue(EnergyPrice, "40 $/MWh"),
            new("inflow", Shape.PerStep, "80 MW", "The energy that flows in.") { Units = [Power], Default = "0", MayBeRandom = true },
            new("spill_cost", Shape.PerStep, "0.01 $/MWh", "The price of spilled energy.") { Units = [EnergyPrice], Default = "0", MayBeRandom = true },
            Balance(),
        ],
        Variables = [.. Storage(Energy), new("power", Power, "Its output."), new("spill", Power, "Energy let go unused.")],
    };

    public static KindSpec Cascade { get; } = new("cascade", "cascade River { Upper -> Middle -> Lower }", "Where each hydro plant's outflow goes. A plant has at most one plant downstream.")
    {
        Content = Content.Routes,
    };

    private static AttributeSpec Initial(Unit unit) =>
        new("initial", Shape.Constant, "60 %", "The storage at the start, or its share of the useful storage. Required with storage.") { Units = [unit, Share] };

    private static AttributeSpec FinalValue(Unit unit, string example) =>
        new("final_value", Shape.Constant, example, "What all the storage that is left when the horizon ends is worth then.") { Units = [unit], Default = "0" };

    private static AttributeSpec Balance() =>
        new("balance", Shape.Option, "step", "Whether water balances once per stage, or in every block or step.") { Choices = ["stage", "step"], Default = "stage with storage, step without" };

    private static VariableSpec[] Storage(Unit unit) =>
    [
        new("storage", unit, "What is stored at each water balance. Without a bound on it, nothing is stored.", IsStock: true),
        new("final", unit, "What is stored when the horizon ends.", IsStock: true) { IsFinal = true },
    ];
}
