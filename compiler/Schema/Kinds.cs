using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

/// <summary>The one declaration of every kind and attribute. This part has time, uncertainty and studies.</summary>
internal static partial class Kinds
{
    /// <summary>Top-level kinds that the language defines and this release does not implement.</summary>
    public static readonly string[] Reserved = ["bus", "fuel", "contract", "pump", "battery"];

    private static KindSpec[]? all;

    public static KindSpec[] All => all ??=
        [Horizon, Block, Area, Deficit, Link, Thermal, Renewable, Market, Hydro, EnergyReservoir, Cascade, Constraint, Scenarios, Outcome, Study];

    public static KindSpec Horizon { get; } = new("horizon", "horizon { stages = 12; step = 1 week }", "The stages of the plan. A case has exactly one.")
    {
        Naming = Naming.None,
        Attributes =
        [
            new("start", Shape.Date, "2027-01-01", "The first day. Calendar steps and monthly(…) need it."),
            new("stages", Shape.Whole, "12", "The number of stages.") { Range = Interval.Between(1, Limits.Stages), Default = "the length of the step list" },
            new("step", Shape.Spans, "1 week", "The length of every stage, or a list of lengths. Months and years follow the calendar.") { IsRequired = true, Units = [Hours, Months, Years], Range = Interval.Positive },
            new("resolution", Shape.Spans, "1 h", "Divides each stage into chronological steps of this length; a list gives one per stage. It excludes blocks.") { Units = [Hours], Range = Interval.Positive },
            new("discount", Shape.Constant, "8 %/year", "Compounds over the time to each stage's start, with 365.25 days to the year.") { Units = [PerYear, PerMonth], Range = Interval.NotNegative, Default = "0" },
            new("discount_factor", Shape.PerStage, "0.99", "The weight of the next stage's cost relative to this one's. It excludes discount.") { Units = [Plain, Share], Range = new(0, 1, true, "above 0 and at most 1"), Default = "1" },
        ],
    };

    public static KindSpec Block { get; } = new("block", "block Peak { share = 10 % }", "A load block. Declare blocks from the highest load to the lowest: hourly data fills them in that order.")
    {
        Parents = ["horizon"],
        Attributes = [new("share", Shape.PerStage, "10 %", "Its part of each stage's hours. The shares sum to 100 %.") { Units = [Share], Range = Interval.Positive, IsRequired = true }],
    };

    public static KindSpec Constraint { get; } = new(
        "constraint",
        "constraint Flood: Upper.outflow + Side.outflow <= 4000 m3/s",
        "A linear relation between variables, with `<=`, `>=`, `=` or `in`, and optionally a `penalty`. It holds in every block or step; with only storage in it, at every water balance; with `final` in it, in the last stage.")
    {
        Content = Content.Relation,
    };

    public static KindSpec Scenarios { get; } = new("scenarios", "scenarios Rain: independent { outcome dry { … } }", "What is uncertain.")
    {
        Variants = [("independent", "Each stage draws one of the outcomes that include it. A stage with none uses the base data.")],
        Reserved = ["tree", "markov", "par", "node"],
    };

    public static KindSpec Outcome { get; } = new("outcome", "outcome dry { Upper.inflow = 120 m3/s }", "One possibility for a stage. It overrides data that the tables here mark as random.")
    {
        Parents = ["scenarios"],
        Content = Content.Overrides,
        Attributes =
        [
            new("stages", Shape.Stages, "2 ..", "The stages that may draw it.") { Default = "all" },
            new("probability", Shape.PerStage, "25 %", "Its chance in each of those stages.") { Units = [Share, Plain], Range = Interval.Between(0, 1), Default = "an equal part of what the others leave" },
        ],
    };

    public static KindSpec Study { get; } = new("study", "study plan: dispatch {}", "A question to answer.")
    {
        Variants = [("dispatch", "One LP; with scenarios, the extensive form."), ("sddp", "Trains a policy by stochastic dual dynamic programming, then simulates it.")],
        Reserved = ["ddp", "commitment", "nonlinear", "htcoor", "risk", "gap", "time_limit", "head_at"],
        Attributes =
        [
            new("scenarios", Shape.Reference, "Rain", "What is uncertain.") { Choices = ["scenarios"], Default = "nothing" },
            Hpf("The form of every plant's production function, unless the plant sets its own."),
            new("icf", Shape.Option, "off", "The form of the immediate cost function. Both auto and off keep every block or step in the LP.") { Choices = ["auto", "off", "exact", "aggregated"], Default = "auto" },
            new("iterations", Shape.Whole, "200", "Runs exactly this many iterations.") { Variants = ["sddp"], Range = Interval.Between(1, 10_000_000), Default = "until the bound stalls" },
            new("forward_paths", Shape.Whole, "8", "Scenarios sampled in each iteration. Each adds a cut to every stage, and they run in parallel.") { Variants = ["sddp"], Range = Interval.Between(1, 10_000), Default = "1" },
            new("simulations", Shape.Whole, "500", "Scenarios on which the policy is simulated for the objective and the result files.") { Variants = ["sddp"], Range = Interval.Between(0, 10_000_000), Default = "100; 1 with a single scenario" },
            new("seed", Shape.Whole, "7", "Fixes the samples.") { Variants = ["sddp"], Range = Interval.Between(0, int.MaxValue), Default = "1" },
        ],
    };

    public static KindSpec? Find(string name) => Array.Find(All, kind => kind.Name == name);

    private static AttributeSpec Hpf(string help) =>
        new("hpf", Shape.Option, "constant", help) { Choices = ["auto", "constant", "ahpf", "multiplant", "ch", "uch", "pch", "pwl", "pwl1", "pwl2", "exact"], Default = "auto" };
}
