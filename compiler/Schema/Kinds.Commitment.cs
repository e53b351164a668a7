using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// The network, and the machines that are switched on and off.
internal static partial class Kinds
{
    public static KindSpec Bus { get; } = new("bus", "bus Harbour { load = 120 MW }", "A node of the network, where power balances in every block or step.")
    {
        Attributes =
        [
            new("area", Shape.Reference, "South", "The area whose reserve and deficit tiers it shares.") { Choices = ["area"], Default = "the only area" },
            new("load", Shape.PerStep, "120 MW", "The power to supply.") { Units = [Power], Default = "0", MayBeRandom = true },
            new("reference", Shape.Truth, "true", "Whether its angle is zero.") { Default = "the first bus of each island" },
        ],
        Variables = [new("angle", Angle, "Its voltage angle. It is free, and `<=` limits it both ways.")],
    };

    public static KindSpec Tier { get; } = new("tier", "tier { above = 250 MW; cost = 110 $/MWh }", "A step of a piecewise cost. Declare tiers in rising order; prices may not fall.")
    {
        Naming = Naming.None,
        Parents = ["thermal"],
        Attributes =
        [
            new("above", Shape.Constant, "250 MW", "The output at which it begins.") { Units = [Power], IsRequired = true },
            new("cost", Shape.PerStep, "110 $/MWh", "The price of the output from there to the next tier.") { Units = [EnergyPrice], IsRequired = true },
        ],
    };

    public static KindSpec Commitment { get; } = new(
        "commitment", "commitment { min_up = 4 h; start_cost = 9000 $ }", "Lets a plant be off. The lower bound on its power then applies while it is on. Only a commitment study keeps it wholly on or off.")
    {
        Naming = Naming.None,
        Parents = ["thermal"],
        Attributes =
        [
            Span("min_up", "The least time that it stays on.", "one step"),
            Span("min_down", "The least time that it stays off.", "one step"),
            new("ramp_up", Shape.PerStep, "60 MW/h", "How fast its output can rise while it is on.") { Units = [Ramp], Range = Interval.NotNegative, Default = "no limit", CanFollowOutcome = false },
            new("ramp_down", Shape.PerStep, "60 MW/h", "How fast it can fall.") { Units = [Ramp], Range = Interval.NotNegative, Default = "no limit", CanFollowOutcome = false },
            new("start_power", Shape.Constant, "100 MW", "The most output in its first step on, in place of the ramp.") { Units = [Power], Range = Interval.NotNegative, Default = "no limit" },
            new("stop_power", Shape.Constant, "100 MW", "The most output in its last step on, in place of the ramp.") { Units = [Power], Range = Interval.NotNegative, Default = "no limit" },
            new("start_cost", Shape.PerStep, "9000 $", "The cost of a start, unless it is a cold one.") { Units = [Money], Range = Interval.NotNegative, Default = "0" },
            new("stop_cost", Shape.PerStep, "500 $", "The cost of a stop.") { Units = [Money], Range = Interval.NotNegative, Default = "0" },
            new("no_load_cost", Shape.PerStep, "800 $/h", "The cost of being on, besides that of its output.") { Units = [Per(Money, Hours)], Default = "0" },
            new("initial_power", Shape.Constant, "150 MW", "Its output before the horizon. Above zero, it is on.") { Units = [Power], Range = Interval.NotNegative, Default = "0" },
            Span("initial_time", "How long it has been on, or off, when the horizon starts.", "long enough to bind nothing"),
            new("must_run", Shape.Truth, "true", "Whether it is on in every step in service.") { Default = "false" },
        ],
    };

    public static KindSpec ColdStart { get; } = new("cold_start", "cold_start { off_for = 12 h; cost = 15000 $ }", "A dearer start. Declare them in rising order; costs may not fall.")
    {
        Naming = Naming.None,
        Parents = ["commitment"],
        Attributes =
        [
            new("off_for", Shape.Constant, "12 h", "It applies after at least this long off.") { Units = [Hours], Range = Interval.Positive, IsRequired = true },
            new("cost", Shape.PerStep, "15000 $", "The whole cost of such a start.") { Units = [Money], Range = Interval.NotNegative, IsRequired = true },
        ],
    };

    public static KindSpec Machines { get; } = new(
        "units", "units { count = 3; turbine in 140 .. 172 m3/s }", "A group of like machines; a plant may have several. Flows that no set of running machines can pass are its forbidden zones.")
    {
        Naming = Naming.Optional,
        Parents = ["hydro"],
        Attributes =
        [
            new("count", Shape.Integer, "3", "How many there are.") { Range = Interval.Between(1, 100), Default = "1" },
            new("efficiency", Shape.Curve, "91 %", "Of one machine: a constant, or a curve of its flow and net head.") { Units = [Share], Default = "the plant's efficiency or productivity", Arguments = [("q", Flow), ("h", Metres)] },
            new("head_loss", Shape.Curve, "0.8 m", "Of one machine, besides the plant's: a constant, or a curve of its flow.") { Units = [Metres], Range = Interval.NotNegative, Default = "0", Arguments = [("q", Flow)] },
        ],
        Variables = [new("turbine", Flow, "The flow through one running machine. It needs a constant, hard upper bound.")],
    };

    private static AttributeSpec Span(string name, string help, string otherwise) => new(name, Shape.Constant, "4 h", help) { Units = [Hours], Range = Interval.NotNegative, Default = otherwise };
}
