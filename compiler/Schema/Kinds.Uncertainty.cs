using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// Scenarios.
internal static partial class Kinds
{
    public static KindSpec Scenarios { get; } = new("scenarios", "scenarios Rain: independent { outcome dry { … } }", "What is uncertain. Scenarios set the data that the tables here mark as random.")
    {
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
            new("start", Shape.Date, "1931-01-01", "The month of each record's first value. The records are then monthly, and line up with the horizon by the calendar.") { Variants = ["par", "history"] },
            new("period", Shape.Integer, "52", "For records without a start: the values in a year. There is one per stage, and the first is in stage 1's season.") { Variants = ["par", "history"], Range = Interval.Between(1, 10_000), Default = "12" },
            new("order", Shape.Integer, "1", "Fixes the number of lags.") { Variants = ["par"], Range = Interval.Between(0, 12) },
            new("max_order", Shape.Integer, "3", "The most lags from which each inflow and season chooses.") { Variants = ["par"], Range = Interval.Between(0, 12), Default = "6, or the period if less" },
            new("openings", Shape.Integer, "20", "The outcomes of each stage, drawn from the years of history.") { Variants = ["par"], Range = Interval.Between(1, 10_000), Default = "one per year" },
            new("seed", Shape.Integer, "7", "Fixes that draw.") { Variants = ["par"], Range = Interval.Between(0, int.MaxValue), Default = "1" },
        ],
    };

    public static KindSpec Outcome { get; } = new("outcome", "outcome dry { Upper.inflow = 120 m3/s }", "One possibility for a stage.")
    {
        Parents = ["scenarios", "state"],
        ParentVariants = ["independent"],
        Content = Content.Overrides,
        Attributes = [new("stages", Shape.Stages, "2 ..", "The stages that may draw it.") { Default = "all" }, Probability("Its chance in each of those stages.")],
    };

    public static KindSpec Node { get; } = new("node", "node wet { probability = 60 %; Upper.inflow = 520 m3/s }", "A node of a tree. Its data holds for its descendants until they set their own, and a leaf runs on to the end.")
    {
        Parents = ["scenarios", "node"],
        ParentVariants = ["tree"],
        Content = Content.Overrides,
        Attributes =
        [
            Probability("Its chance, given its parent."),
            new("parent", Shape.Local, "Node[1]", "Its parent, for a tree that is listed rather than nested.") { Default = "the node around it" },
        ],
    };

    public static KindSpec State { get; } = new("state", "state wet { Upper.inflow = 520 m3/s; transition { to = dry; probability = 20 % } }", "A state of a Markov chain. It may hold outcomes, which add to its data.")
    {
        Parents = ["scenarios"],
        ParentVariants = ["markov"],
        Content = Content.Overrides,
        Attributes = [Probability("Its chance in the first stage.")],
    };

    public static KindSpec Transition { get; } = new("transition", "transition { to = dry; probability = 20 % }", "A way out of a state. Without one to itself, a state keeps what the others leave.")
    {
        Naming = Naming.None,
        Parents = ["state"],
        Attributes =
        [
            new("to", Shape.Local, "dry", "The next stage's state.") { IsRequired = true },
            Probability("Its chance. In a series, a stage's value is for entering that stage.") with { IsRequired = true, Default = null },
        ],
    };

    public static KindSpec Recent { get; } = new("recent", "recent { Upper.inflow = [310, 280] m3/s }", "The inflows just before the horizon, the latest last. Without it they come from the record if it covers them, and are the means if not.")
    {
        Naming = Naming.None,
        Parents = ["scenarios"],
        ParentVariants = ["par"],
        Content = Content.Overrides,
    };

    private static AttributeSpec Probability(string help) =>
        new("probability", Shape.PerStage, "25 %", help) { Units = [Share, Plain], Range = Interval.Between(0, 1), Default = "an equal part of what the others leave" };
}
