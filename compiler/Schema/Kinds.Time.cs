using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// The horizon and its load blocks.
internal static partial class Kinds
{
    public static KindSpec Horizon { get; } =
        new("horizon")
        {
            Help = "The stages of the plan. A case may have several, with names; in expressions, `horizon` is the one in use.",
            Example = "horizon { stages = 12; step = 1 week }",
            Naming = Naming.Optional,
            Attributes =
            [
                new("start", Shape.Date)
                {
                    Help = "The first day, with any time of day, as in 2027-03-28 12:00. Calendar steps and monthly(…) need it.",
                    Example = "2027-01-01",
                },
                new("timezone", Shape.Zone)
                {
                    Help = "The IANA zone whose clock the case's dates and tables are on. Days then have 23 or 25 hours where it changes.",
                    Example = "\"Europe/Oslo\"",
                    Default = "a clock that never changes",
                },
                new("currency", Shape.Currency)
                {
                    Help = "The ISO code of the currency of the costs and results. Others are converted with a rate, such as 11.5 NOK/EUR.",
                    Example = "\"NOK\"",
                    Default = "the only one that the case uses",
                },
                new("stages", Shape.Integer)
                {
                    Help = "The number of stages.",
                    Example = "12",
                    Range = Interval.Between(1, Limits.Stages),
                    Default = "the length of the step list",
                },
                new("step", Shape.Spans)
                {
                    Help = "The length of every stage, or a list of lengths. Months and years follow the calendar, and days a time zone.",
                    Example = "1 week",
                    IsRequired = true,
                    Units = [Hours, Months, Years],
                    Range = Interval.Positive,
                },
                new("resolution", Shape.Spans)
                {
                    Help = "Divides each stage into chronological steps of this length; a list gives one per stage. It excludes blocks.",
                    Example = "1 h",
                    Units = [Hours],
                    Range = Interval.Positive,
                },
                new("discount", Shape.Constant)
                {
                    Help = "Compounds over the time to each stage's start, with 365.25 days to the year.",
                    Example = "8 %/year",
                    Units = [PerYear, PerMonth],
                    Range = Interval.NotNegative,
                    Default = "0",
                },
                new("discount_factor", Shape.PerStage)
                {
                    Help = "The weight of the next stage's cost relative to this one's. It excludes discount.",
                    Example = "0.99",
                    Units = [Plain, Share],
                    Range = new(0, 1, ExcludesMin: true, "above 0 and at most 1"),
                    Default = "1",
                    CanFollowOutcome = false,
                },
                new("cyclic", Shape.Truth)
                {
                    Help = "Whether the first stage follows the last, for ever. It needs discounting, and an sddp study.",
                    Example = "true",
                    Default = "false",
                },
            ],
        };

    public static KindSpec Block { get; } =
        new("block")
        {
            Help = "A load block. Declare blocks from the highest load to the lowest: hourly data fills them in that order.",
            Example = "block Peak { share = 10 % }",
            Parents = ["horizon"],
            Attributes =
            [
                new("share", Shape.PerStage)
                {
                    Help = "Its part of each stage's hours. The shares sum to 100 %.",
                    Example = "10 %",
                    Units = [Share],
                    Range = Interval.Positive,
                    IsRequired = true,
                    IsDivisor = true,
                    CanFollowOutcome = false,
                },
            ],
        };
}
