using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// Thermal units that are switched on and off.
internal static partial class Kinds
{
    public static KindSpec Commitment { get; } =
        new("commitment")
        {
            Help =
                "Lets a plant be off. The lower bound on its power then applies while it is on. "
                + "A commitment study keeps it wholly on or off, and so does sddp with exact integers.",
            Example = "commitment { min_up = 4 h; start_cost = 9000 $ }",
            Naming = Naming.None,
            Parents = ["thermal"],
            Attributes =
            [
                Duration("min_up", "The least time that it stays on.", byDefault: "one step"),
                Duration("min_down", "The least time that it stays off.", byDefault: "one step"),
                new("ramp_up", Shape.PerStep)
                {
                    Help = "How fast its output can rise while it is on.",
                    Example = "60 MW/h",
                    Units = [Ramp],
                    Range = Interval.NotNegative,
                    Default = "no limit",
                    CanFollowOutcome = false,
                },
                new("ramp_down", Shape.PerStep)
                {
                    Help = "How fast it can fall.",
                    Example = "60 MW/h",
                    Units = [Ramp],
                    Range = Interval.NotNegative,
                    Default = "no limit",
                    CanFollowOutcome = false,
                },
                new("start_power", Shape.Constant)
                {
                    Help = "The most output in its first step on, in place of the ramp.",
                    Example = "100 MW",
                    Units = [Power],
                    Range = Interval.NotNegative,
                    Default = "no limit",
                },
                new("stop_power", Shape.Constant)
                {
                    Help = "The most output in its last step on, in place of the ramp.",
                    Example = "100 MW",
                    Units = [Power],
                    Range = Interval.NotNegative,
                    Default = "no limit",
                },
                new("start_cost", Shape.PerStep)
                {
                    Help = "The cost of a start, unless it is a cold one.",
                    Example = "9000 $",
                    Units = [Money],
                    Range = Interval.NotNegative,
                    Default = "0",
                },
                new("stop_cost", Shape.PerStep)
                {
                    Help = "The cost of a stop.",
                    Example = "500 $",
                    Units = [Money],
                    Range = Interval.NotNegative,
                    Default = "0",
                },
                new("no_load_cost", Shape.PerStep)
                {
                    Help = "The cost of being on, besides that of its output.",
                    Example = "800 $/h",
                    Units = [Per(Money, Hours)],
                    Default = "0",
                },
                new("initial_power", Shape.Constant)
                {
                    Help = "Its output before the horizon. Above zero, it is on.",
                    Example = "150 MW",
                    Units = [Power],
                    Range = Interval.NotNegative,
                    Default = "0",
                },
                Duration(
                    "initial_time",
                    "How long it has been on, or off, when the horizon starts.",
                    byDefault: "long enough to bind nothing"
                ),
                new("must_run", Shape.Truth)
                {
                    Help = "Whether it is on in every step in service.",
                    Example = "true",
                    Default = "false",
                },
                Decided(),
            ],
        };

    public static KindSpec ColdStart { get; } =
        new("cold_start")
        {
            Help = "A dearer start. Declare them in rising order; costs may not fall.",
            Example = "cold_start { off_for = 12 h; cost = 15000 $ }",
            Naming = Naming.None,
            Parents = ["commitment", "units"],
            Attributes =
            [
                new("off_for", Shape.Constant)
                {
                    Help = "It applies after at least this long off.",
                    Example = "12 h",
                    Units = [Hours],
                    Range = Interval.Positive,
                    IsRequired = true,
                },
                new("cost", Shape.PerStep)
                {
                    Help = "The whole cost of such a start.",
                    Example = "15000 $",
                    Units = [Money],
                    Range = Interval.NotNegative,
                    IsRequired = true,
                },
            ],
        };

    private static AttributeSpec Duration(string name, string help, string byDefault) =>
        new(name, Shape.Constant, "4 h", help)
        {
            Units = [Hours],
            Range = Interval.NotNegative,
            Default = byDefault,
        };
}
