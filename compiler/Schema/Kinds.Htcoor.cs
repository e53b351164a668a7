using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// What the htcoor study brings.
internal static partial class Kinds
{
    public static KindSpec Quantile { get; } = new("quantile", "quantile dry { level = 0 %; Upper.inflow = 120 m3/s }", "The inflows that are not exceeded with some chance. Declare them from the driest to the wettest.")
    {
        Parents = ["scenarios"],
        ParentVariants = ["quantiles"],
        Content = Content.Overrides,
        Attributes = [new("level", Shape.Constant, "25 %", "That chance: 0 % in the first, and 100 % in the last.") { Units = [Share], Default = "equal steps" }],
    };

    private static AttributeSpec OutageRate() =>
        new("outage_rate", Shape.PerStage, "8 %", "The chance that it is out at any moment. An htcoor study convolves it with the load; the others lower the hard maximum of power by this share.")
        {
            Units = [Share],
            Range = new(0, 0.99, false, "at most 99 %"),
            Default = "0",
        };

    private static AttributeSpec QuantileCount() =>
        new("quantiles", Shape.Integer, "7", "How many quantiles of each inflow are taken from history or independent scenarios.") { Variants = ["htcoor"], Range = Interval.Between(2, 21), Default = "5" };
}
