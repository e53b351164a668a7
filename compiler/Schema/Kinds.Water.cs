using HydroDsl.Runtime.Contract;
using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// Reservoirs and rivers.
internal static partial class Kinds
{
    public static KindSpec Hydro { get; } =
        new(PartKind.Hydro)
        {
            Help = "A hydro plant, with or without a reservoir.",
            Example = "hydro Upper { turbine <= 700 m3/s; productivity = 0.85 MW/(m3/s) }",
            Attributes =
            [
                At(),
                Initial(Volume),
                FinalValue(WaterPrice, example: "20000 $/hm3"),
                new("inflow", Shape.PerStep)
                {
                    Help = "The incremental inflow: what does not come through the plants upstream.",
                    Example = "310 m3/s",
                    Units = [Flow],
                    Default = "0",
                    MayBeRandom = true,
                },
                new("turbine_cost", Shape.PerStep)
                {
                    Help = "The price of turbined water.",
                    Example = "1 $/hm3",
                    Units = [WaterPrice],
                    Default = "0",
                    MayBeRandom = true,
                },
                new("spill_cost", Shape.PerStep)
                {
                    Help = "The price of spilled water.",
                    Example = "1 $/hm3",
                    Units = [WaterPrice],
                    Default = "0",
                    MayBeRandom = true,
                },
                Balance(),
                new("productivity", Shape.PerStep)
                {
                    Help = "Power per turbined flow: data, or a curve of net head. A plant needs this or efficiency.",
                    Example = "0.85 MW/(m3/s)",
                    Units = [Productivity],
                    Range = Interval.NotNegative,
                    MayBeRandom = true,
                    Arguments = [("h", Metres)],
                },
                new("efficiency", Shape.PerStage)
                {
                    Help = "The share of the water's power that becomes output: data, or a curve of turbined flow and net head.",
                    Example = "91 %",
                    Units = [Share],
                    Arguments = [("q", Flow), ("h", Metres)],
                    CanFollowOutcome = false,
                },
                new("head_loss", Shape.PerStage)
                {
                    Help = "What gross head exceeds net head by: a length, a share of gross head, or a curve of turbined flow.",
                    Example = "0.8 m",
                    Units = [Metres, Share],
                    Range = Interval.NotNegative,
                    Default = "0",
                    Arguments = [("q", Flow)],
                    CanFollowOutcome = false,
                },
                new("forebay", Shape.PerStage)
                {
                    Help = "The reservoir's level: data, or a curve of storage.",
                    Example = "420 m",
                    Units = [Metres],
                    Arguments = [("v", Volume)],
                    CanFollowOutcome = false,
                },
                new("tailrace", Shape.PerStage)
                {
                    Help = "The level below the plant: data, a curve of outflow, or another plant's forebay.",
                    Example = "350 m",
                    Units = [Metres],
                    Arguments = [("d", Flow)],
                    CanFollowOutcome = false,
                },
                new("spill_raises_tailrace", Shape.Truth)
                {
                    Help = "Whether the tailrace curve takes the whole outflow, or only the turbined flow.",
                    Example = "false",
                    Default = "true",
                },
                new("surface", Shape.Curve)
                {
                    Help = "The water's surface: a constant, or a curve of the forebay level.",
                    Example = "120 km2",
                    Units = [Surface],
                    Range = Interval.NotNegative,
                    Arguments = [("h", Metres)],
                },
                new("evaporation", Shape.PerStage)
                {
                    Help = "The net loss from that surface; negative for a gain.",
                    Example = "3 mm/day",
                    Units = [DepthRate],
                    Default = "0",
                    CanFollowOutcome = false,
                },
                new("spill_to", Shape.Reference)
                {
                    Help = "The plant that its spill reaches.",
                    Example = "Lower",
                    Choices = ["hydro"],
                    Default = "the next in its cascade",
                },
                new("divert_to", Shape.Reference)
                {
                    Help = "The plant that its diversion reaches.",
                    Example = "Side",
                    Choices = ["hydro"],
                    Default = "none: the water leaves the system",
                },
                SideTravelTime("spill"),
                SideTravelTime("diversion"),
                new("initial_outflow", Shape.Constant)
                {
                    Help = "What it sent down its cascade before the horizon. With a travel time, some of that is still to arrive.",
                    Example = "300 m3/s",
                    Units = [Flow],
                    Range = Interval.NotNegative,
                    Default = "0",
                },
                Availability("turbine and power"),
                InService(),
                Hpf("The form of its production function."),
            ],
            Variables =
            [
                .. Storage(Volume),
                new("level", Metres, "The forebay at each water balance. A limit on it alone is exact.", IsStock: true),
                new("turbine", Flow, "The flow through the turbines."),
                new("spill", Flow, "The flow past them."),
                new("outflow", Flow, "Both together."),
                new("power", Power, "Its output."),
                new("withdrawal", Flow, "Water taken for other uses; negative for water returned. None unless it has a bound."),
                new("diversion", Flow, "Water led away above the dam. None unless it has a bound."),
            ],
        };

    public static KindSpec Machines { get; } =
        new("units")
        {
            Help =
                "A group of like machines; a plant may have several. "
                + "Flows that no set of running machines can pass are its forbidden zones. "
                + "With a time, a cost or an initial state, the machines are started and stopped as thermal units are.",
            Example = "units { count = 3; turbine in 140 .. 172 m3/s }",
            Naming = Naming.Optional,
            Parents = ["hydro"],
            Attributes =
            [
                new("count", Shape.Integer)
                {
                    Help = "How many there are.",
                    Example = "3",
                    Range = Interval.Between(1, 100),
                    Default = "1",
                },
                new("efficiency", Shape.Curve)
                {
                    Help = "Of one machine: a constant, or a curve of its flow and net head.",
                    Example = "91 %",
                    Units = [Share],
                    Default = "the plant's efficiency or productivity",
                    Arguments = [("q", Flow), ("h", Metres)],
                },
                new("head_loss", Shape.Curve)
                {
                    Help = "Of one machine, besides the plant's: a constant, or a curve of its flow.",
                    Example = "0.8 m",
                    Units = [Metres],
                    Range = Interval.NotNegative,
                    Default = "0",
                    Arguments = [("q", Flow)],
                },
                Duration("min_up", "The least time that a machine stays on.", byDefault: "one step"),
                Duration("min_down", "The least time that it stays off.", byDefault: "one step"),
                SwitchingCost("start_cost", "The cost of starting one machine, unless it is a cold start."),
                SwitchingCost("stop_cost", "The cost of stopping one."),
                new("no_load_cost", Shape.PerStep)
                {
                    Help = "The cost of having one on.",
                    Example = "30 $/h",
                    Units = [Per(Money, Hours)],
                    Default = "0",
                },
                new("initial_on", Shape.Integer)
                {
                    Help = "How many are on before the horizon.",
                    Example = "2",
                    Range = Interval.Between(0, 100),
                    Default = "all if `initial_power` is above zero, and otherwise none",
                },
                new("initial_power", Shape.Constant)
                {
                    Help = "The output of a machine before the horizon. Only whether it is above zero counts: then the machines are on.",
                    Example = "150 MW",
                    Units = [Power],
                    Range = Interval.NotNegative,
                    Default = "0",
                },
                Duration(
                    "initial_time",
                    "How long each has been on, or off, when the horizon starts.",
                    byDefault: "long enough to bind nothing"
                ),
            ],
            Variables = [new("turbine", Flow, "The flow through one running machine. It needs a constant, hard upper bound.")],
        };

    public static KindSpec Pump { get; } =
        new(PartKind.Pump)
        {
            Help = "Uses power to move water from one hydro plant to another.",
            Example = "pump Lift { from = Lower; to = Upper; flow <= 90 m3/s; consumption = 0.25 MW/(m3/s) }",
            Attributes =
            [
                At(),
                new("from", Shape.Reference)
                {
                    Help = "The plant whose water it takes.",
                    Example = "Lower",
                    Choices = ["hydro"],
                    IsRequired = true,
                },
                new("to", Shape.Reference)
                {
                    Help = "The plant that the water reaches.",
                    Example = "Upper",
                    Choices = ["hydro"],
                    IsRequired = true,
                },
                new("consumption", Shape.PerStep)
                {
                    Help =
                        "Power per pumped flow: data or, for nonlinear and htcoor studies, a curve of the lift between the two forebays.",
                    Example = "0.25 MW/(m3/s)",
                    Units = [Productivity],
                    Range = Interval.NotNegative,
                    IsRequired = true,
                    Arguments = [("h", Metres)],
                },
                Reversible("Whether it stands still while the plant that it pumps to generates."),
                InService(),
            ],
            Variables = [new("flow", Flow, "The pumped flow."), new("power", Power, "The power that it uses.")],
        };

    public static KindSpec EnergyReservoir { get; } =
        new(PartKind.EnergyReservoir)
        {
            Help = "Hydro plants taken together, with water counted as the energy that it can produce.",
            Example = "energy_reservoir Lake { storage <= 200 GWh; initial = 50 %; power <= 150 MW }",
            Attributes =
            [
                At(),
                Initial(Energy),
                FinalValue(EnergyPrice, example: "40 $/MWh"),
                new("inflow", Shape.PerStep)
                {
                    Help = "The energy that flows in.",
                    Example = "80 MW",
                    Units = [Power],
                    Default = "0",
                    MayBeRandom = true,
                },
                new("spill_cost", Shape.PerStep)
                {
                    Help = "The price of spilled energy.",
                    Example = "0.01 $/MWh",
                    Units = [EnergyPrice],
                    Default = "0",
                    MayBeRandom = true,
                },
                Balance(),
            ],
            Variables = [.. Storage(Energy), new("power", Power, "Its output."), new("spill", Power, "Energy let go unused.")],
        };

    public static KindSpec Cascade { get; } =
        new("cascade")
        {
            Help =
                "Where each hydro plant's outflow goes. A plant has at most one plant downstream; `A -> B after 6 h` gives a travel time.",
            Example = "cascade River { Upper -> Middle -> Lower }",
            Content = Content.Routes,
        };

    private static AttributeSpec SwitchingCost(string name, string help) =>
        new(name, Shape.PerStep, "400 $", help)
        {
            Units = [Money],
            Range = Interval.NotNegative,
            Default = "0",
        };

    private static AttributeSpec Reversible(string help) =>
        new(MachineKeys.Reversible, Shape.Truth, "true", $"{help} A study that solves LPs lets the two share a step.")
        {
            Default = "false",
        };

    private static AttributeSpec SideTravelTime(string flow) =>
        new($"{flow}_travel_time", Shape.Constant)
        {
            Help = $"How long its {flow} takes to reach the plant that it goes to.",
            Example = "2 h",
            Units = [Hours],
            Range = Interval.NotNegative,
            Default = "the river's, if that plant lies down its cascade; otherwise 0",
        };
}
