using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// Scenarios and their parts.
internal static partial class Kinds
{
    public static KindSpec Scenarios { get; } =
        new("scenarios")
        {
            Help = "What is uncertain. Scenarios set the data that the tables here mark as random.",
            Example = "scenarios Rain: independent { outcome dry { … } }",
            Content = Content.Overrides,
            ContentVariants = ["par", "history"],
            Variants =
            [
                ("independent", "Each stage draws one of the outcomes that include it. A stage with none uses the base data."),
                ("tree", "Nodes, one stage below their parents."),
                ("markov", "States that follow each other with given probabilities."),
                ("par", "A periodic autoregressive model, fitted to records such as `Upper.inflow = history.UPPER penalty 9000 $/hm3`."),
                ("history", "One scenario for each starting year of such records."),
                ("quantiles", "Quantiles of the inflows, between which they are uniform. For htcoor studies."),
            ],
            Attributes =
            [
                new("start", Shape.Date)
                {
                    Help =
                        "The month of each record's first value. "
                        + "The records are then monthly, and line up with the horizon by the calendar.",
                    Example = "1931-01-01",
                    Variants = ["par", "history"],
                },
                new("period", Shape.Integer)
                {
                    Help =
                        "For records without a start: the values in a year. There is one per stage, and the first is in stage 1's season.",
                    Example = "52",
                    Variants = ["par", "history"],
                    Range = Interval.Between(1, 10_000),
                    Default = "12",
                },
                new("order", Shape.Integer)
                {
                    Help = "Fixes the number of lags.",
                    Example = "1",
                    Variants = ["par"],
                    Range = Interval.Between(0, 12),
                },
                new("max_order", Shape.Integer)
                {
                    Help = "The most lags from which each inflow and season chooses.",
                    Example = "3",
                    Variants = ["par"],
                    Range = Interval.Between(0, 12),
                    Default = "6, or the period if less",
                },
                new("openings", Shape.Integer)
                {
                    Help = "The outcomes of each stage, drawn from the years of history.",
                    Example = "20",
                    Variants = ["par"],
                    Range = Interval.Between(1, 10_000),
                    Default = "one per year",
                },
                new("seed", Shape.Integer)
                {
                    Help = "Fixes that draw.",
                    Example = "7",
                    Variants = ["par"],
                    Range = Interval.Between(0, int.MaxValue),
                    Default = "1",
                },
            ],
        };

    public static KindSpec Outcome { get; } =
        new("outcome")
        {
            Help = "One possibility for a stage.",
            Example = "outcome dry { Upper.inflow = 120 m3/s }",
            Parents = ["scenarios", "state"],
            ParentVariants = ["independent"],
            Content = Content.Overrides,
            Attributes =
            [
                new("stages", Shape.Stages)
                {
                    Help = "The stages that may draw it.",
                    Example = "2 ..",
                    Default = "all",
                },
                Probability("Its chance in each of those stages."),
            ],
        };

    public static KindSpec Node { get; } =
        new("node")
        {
            Help = "A node of a tree. Its data holds for its descendants until they set their own, and a leaf runs on to the end.",
            Example = "node wet { probability = 60 %; Upper.inflow = 520 m3/s }",
            Parents = ["scenarios", "node"],
            ParentVariants = ["tree"],
            Content = Content.Overrides,
            Attributes =
            [
                Probability("Its chance, given its parent."),
                new("parent", Shape.Local)
                {
                    Help = "Its parent, for a tree that is listed rather than nested.",
                    Example = "Node[1]",
                    Default = "the node around it",
                },
            ],
        };

    public static KindSpec State { get; } =
        new("state")
        {
            Help = "A state of a Markov chain. It may hold outcomes, which add to its data.",
            Example = "state wet { Upper.inflow = 520 m3/s; transition { to = dry; probability = 20 % } }",
            Parents = ["scenarios"],
            ParentVariants = ["markov"],
            Content = Content.Overrides,
            Attributes = [Probability("Its chance in the first stage.")],
        };

    public static KindSpec Transition { get; } =
        new("transition")
        {
            Help = "A way out of a state. Without one to itself, a state keeps what the others leave.",
            Example = "transition { to = dry; probability = 20 % }",
            Naming = Naming.None,
            Parents = ["state"],
            Attributes =
            [
                new("to", Shape.Local)
                {
                    Help = "The next stage's state.",
                    Example = "dry",
                    IsRequired = true,
                },
                Probability("Its chance. In a series, a stage's value is for entering that stage.") with
                {
                    IsRequired = true,
                    Default = null,
                },
            ],
        };

    public static KindSpec Recent { get; } =
        new("recent")
        {
            Help =
                "The inflows just before the horizon, the latest last. "
                + "Without it they come from the record if it covers them, and are the means if not.",
            Example = "recent { Upper.inflow = [310, 280] m3/s }",
            Naming = Naming.None,
            Parents = ["scenarios"],
            ParentVariants = ["par"],
            Content = Content.Overrides,
        };

    public static KindSpec Quantile { get; } =
        new("quantile")
        {
            Help = "The inflows that are not exceeded with some chance. Declare them from the driest to the wettest.",
            Example = "quantile dry { level = 0 %; Upper.inflow = 120 m3/s }",
            Parents = ["scenarios"],
            ParentVariants = ["quantiles"],
            Content = Content.Overrides,
            Attributes =
            [
                new("level", Shape.Constant)
                {
                    Help = "That chance: 0 % in the first, and 100 % in the last.",
                    Example = "25 %",
                    Units = [Share],
                    Default = "equal steps",
                },
            ],
        };

    private static AttributeSpec Probability(string help) =>
        new("probability", Shape.PerStage)
        {
            Help = help,
            Example = "25 %",
            Units = [Share, Plain],
            Range = Interval.Between(0, 1),
            Default = "an equal part of what the others leave",
        };
}
