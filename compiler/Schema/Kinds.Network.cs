using HydroDsl.Runtime.Contract;
using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// Where power balances, and the links between those places.
internal static partial class Kinds
{
    public static KindSpec Area { get; } =
        new(PartKind.Area)
        {
            Help =
                "A place where power balances in every block or step, or a set of buses that each do. "
                + "Without a deficit tier, its load must be met.",
            Example = "area Grid { load = 500 MW }",
            Attributes =
            [
                new("load", Shape.PerStep)
                {
                    Help = "The power to supply. If it has buses, they share this in proportion to their own loads.",
                    Example = "500 MW",
                    Units = [Power],
                    Default = "0",
                    MayBeRandom = true,
                },
                new("reserve", Shape.PerStep)
                {
                    Help = "What its running thermal units and its hydro plants must be able to add, as a power or a share of the load.",
                    Example = "5 %",
                    Units = [Power, Share],
                    Range = Interval.NotNegative,
                    Default = "0",
                },
            ],
        };

    public static KindSpec Deficit { get; } =
        new(PartKind.Deficit)
        {
            Help = "A tier of load that may go unserved. The tiers together never exceed the load.",
            Example = "deficit { cost = 3000 $/MWh }",
            Naming = Naming.None,
            Parents = ["area"],
            Attributes =
            [
                new("cost", Shape.PerStep)
                {
                    Help = "The price of unserved energy.",
                    Example = "3000 $/MWh",
                    Units = [EnergyPrice],
                    Range = Interval.NotNegative,
                    IsRequired = true,
                },
                new("depth", Shape.PerStep)
                {
                    Help = "The tier's size, as a power or a share of the load.",
                    Example = "5 %",
                    Units = [Power, Share],
                    Range = Interval.NotNegative,
                    Default = "100 %",
                },
            ],
        };

    public static KindSpec Bus { get; } =
        new(PartKind.Bus)
        {
            Help = "A node of the network, where power balances in every block or step.",
            Example = "bus Harbour { load = 120 MW }",
            Attributes =
            [
                new("area", Shape.Reference)
                {
                    Help = "The area whose reserve and deficit tiers it shares.",
                    Example = "South",
                    Choices = ["area"],
                    Default = "the only area",
                },
                new("load", Shape.PerStep)
                {
                    Help = "The power to supply.",
                    Example = "120 MW",
                    Units = [Power],
                    Default = "0",
                    MayBeRandom = true,
                },
                new("reference", Shape.Truth)
                {
                    Help = "Whether its angle is zero.",
                    Example = "true",
                    Default = "the first bus of each island",
                },
            ],
            Variables = [new("angle", Angle, "Its voltage angle. It is free, and `<=` limits it both ways.")],
        };

    public static KindSpec Link { get; } =
        new(PartKind.Link)
        {
            Help = "An interconnection.",
            Example = "link Tie { from = North; to = South; flow in -300 .. 500 MW }",
            Attributes =
            [
                new("from", Shape.Reference)
                {
                    Help = "The area or bus that a positive flow leaves.",
                    Example = "North",
                    Choices = ["area", "bus"],
                    IsRequired = true,
                },
                new("to", Shape.Reference)
                {
                    Help = "The one that it reaches.",
                    Example = "South",
                    Choices = ["area", "bus"],
                    IsRequired = true,
                },
                new("cost", Shape.PerStep)
                {
                    Help = "The price of flow in either direction.",
                    Example = "0.5 $/MWh",
                    Units = [EnergyPrice],
                    Range = Interval.NotNegative,
                    Default = "0",
                    MayBeRandom = true,
                },
                new("reactance", Shape.Constant)
                {
                    Help = "Makes it a DC line, whose flow follows the angles at its ends. The base is 100 MVA.",
                    Example = "0.05 pu",
                    Units = [PerUnit],
                    IsDivisor = true,
                },
                new("phase_shift", Shape.PerStep)
                {
                    Help = "What a DC line's transformer takes off the angle across it.",
                    Example = "5 deg",
                    Units = [Angle],
                    Default = "0",
                },
                new("loss", Shape.PerStage)
                {
                    Help = "The share of what is sent that does not arrive, in either direction.",
                    Example = "2 %",
                    Units = [Share],
                    Default = "0",
                },
                Reversible("Whether a link with a loss sends either forward or back in a step, and never both."),
                InService(),
            ],
            Variables =
            [
                new(
                    "flow",
                    Power,
                    "The power sent. A negative lower bound lets it run backwards. On a DC line it is free, and `<=` limits it both ways."
                ),
                new("angle", Angle, "On a DC line, the angle at `from` less that at `to`; `<=` limits it both ways."),
            ],
        };
}
