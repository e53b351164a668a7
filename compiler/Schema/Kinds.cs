using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

/// <summary>The one declaration of every kind and attribute. This part lists them, and has time and constraints.</summary>
internal static partial class Kinds
{
    private static KindSpec[]? all;

    public static KindSpec[] All => all ??=
        [Horizon, Block, Area, Deficit, Bus, Link, Thermal, Tier, Commitment, ColdStart, Renewable, Market, Battery, Hydro, Machines, Pump, EnergyReservoir, Cascade, Fuel, TakeOrPay, Burn, Contract, EmissionCap, MarketShare, Constraint, Scenarios, Outcome, Node, State, Transition, Recent, Quantile, Study];

    public static KindSpec Horizon { get; } = new("horizon", "horizon { stages = 12; step = 1 week }", "The stages of the plan. A case may have several, with names; in expressions, `horizon` is the one in use.")
    {
        Naming = Naming.Optional,
        Attributes =
        [
            new("start", Shape.Date, "2027-01-01", "The first day. Calendar steps and monthly(…) need it."),
            new("stages", Shape.Integer, "12", "The number of stages.") { Range = Interval.Between(1, Limits.Stages), Default = "the length of the step list" },
            new("step", Shape.Spans, "1 week", "The length of every stage, or a list of lengths. Months and years follow the calendar.") { IsRequired = true, Units = [Hours, Months, Years], Range = Interval.Positive },
            new("resolution", Shape.Spans, "1 h", "Divides each stage into chronological steps of this length; a list gives one per stage. It excludes blocks.") { Units = [Hours], Range = Interval.Positive },
            new("discount", Shape.Constant, "8 %/year", "Compounds over the time to each stage's start, with 365.25 days to the year.") { Units = [PerYear, PerMonth], Range = Interval.NotNegative, Default = "0" },
            new("discount_factor", Shape.PerStage, "0.99", "The weight of the next stage's cost relative to this one's. It excludes discount.") { Units = [Plain, Share], Range = new(0, 1, true, "above 0 and at most 1"), Default = "1", CanFollowOutcome = false },
            new("cyclic", Shape.Truth, "true", "Whether the first stage follows the last, for ever. It needs discounting, and an sddp study.") { Default = "false" },
        ],
    };

    public static KindSpec Block { get; } = new("block", "block Peak { share = 10 % }", "A load block. Declare blocks from the highest load to the lowest: hourly data fills them in that order.")
    {
        Parents = ["horizon"],
        Attributes = [new("share", Shape.PerStage, "10 %", "Its part of each stage's hours. The shares sum to 100 %.") { Units = [Share], Range = Interval.Positive, IsRequired = true, IsDivisor = true, CanFollowOutcome = false }],
    };

    public static KindSpec Constraint { get; } = new(
        "constraint",
        "constraint Flood: Upper.outflow + Side.outflow <= 4000 m3/s",
        "A linear relation between variables, with `<=`, `>=`, `=` or `in`, and optionally a `penalty`. It holds in every block or step; with only storage in it, at every water balance; with `final` in it, in the last stage.")
    {
        Content = Content.Relation,
    };

    public static KindSpec? Find(string name) => Array.Find(All, kind => kind.Name == name);
}
