using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// Studies.
internal static partial class Kinds
{
    public static KindSpec Study { get; } = new("study", "study plan: dispatch {}", "A question to answer. Training ends at the first stopping rule that is met.")
    {
        Variants =
        [
            ("dispatch", "One LP; with scenarios, the extensive form."),
            ("ddp", "Nested Benders over the whole tree."),
            ("sddp", "Trains a policy by stochastic dual dynamic programming, then simulates it."),
            ("commitment", "One MILP, in which thermal plants and hydro machines are wholly on or off."),
            ("nonlinear", "Schedules on the exact production functions, to a local optimum."),
            ("htcoor", "Coordinates water and fuels over the long term, with quantiles of inflow, load duration curves and forced outages."),
        ],
        Attributes =
        [
            new("horizon", Shape.Reference, "Year", "Its horizon.") { Choices = ["horizon"], Default = "the only one" },
            new("scenarios", Shape.Reference, "Rain", "What is uncertain.") { Choices = ["scenarios"], Default = "nothing" },
            new("risk", Shape.Risk, "cvar(tail = 25 %, weight = 35 %)", "How each stage's outcomes are weighed. Both shares may vary by stage.") { Default = "the mean" },
            new("terminal", Shape.Policy, "LongTerm", "The study, or the path of the policy file, that gives the cost after the horizon.") { Default = "none" },
            .. FormOptions(),
            new("iterations", Shape.Integer, "200", "Stops after this many iterations.") { Variants = ["sddp", "ddp", "nonlinear", "htcoor"], Range = Interval.Between(0, 10_000_000) },
            new("time_limit", Shape.Constant, "10 min", "Stops the search. Work that is still under way 3 s later is broken off.") { Units = [Hours], Range = Interval.Positive },
            new("gap", Shape.Constant, "0.01 %", "Stops when the bound is this close to the upper bound or, for sddp, to the top of the simulated cost's 95% interval.")
            {
                Variants = ["sddp", "ddp", "commitment"], Units = [Share], Default = "0.0001 % for ddp, 0.1 % for commitment",
            },
            new("tolerance", Shape.Constant, "0.001 %", "Successive LP stops when its steps gain less than this share of the objective.") { Variants = ["nonlinear", "htcoor"], Units = [Share], Range = Interval.Positive, Default = "0.00001 %; for htcoor, 0.001 %" },
            QuantileCount(),
            new("stall", Shape.Constant, "0.1 %", "Stops when the bound has risen by less than this in the last stall_iterations.") { Variants = ["sddp"], Units = [Share], Default = "0.01 %, if no rule is named" },
            new("stall_iterations", Shape.Integer, "20", "The window of that rule.") { Variants = ["sddp"], Range = Interval.Between(1, 10_000_000), Default = "100" },
            new("cuts", Shape.Option, "single", "Whether a node keeps the cuts of each child, or only their weighted sum.") { Variants = ["ddp"], Choices = ["multi", "single"], Default = "multi" },
            new("forward_paths", Shape.Integer, "8", "Scenarios sampled in each iteration. Each adds a cut to every stage, and they run in parallel.") { Variants = ["sddp"], Range = Interval.Between(1, 10_000), Default = "1" },
            new("flow_costs", Shape.Option, "tie_break", "With tie_break, the costs of spill, turbined flow and links count in simulation alone, which makes training faster.")
            {
                Variants = ["sddp"], Choices = ["always", "tie_break"], Default = "always",
            },
            new("start_from", Shape.Policy, "\"old/policy.json\"", "A study or policy file whose cuts training starts with. With iterations = 0 it is only simulated.") { Variants = ["sddp"] },
            new("simulations", Shape.Integer, "500", "Sampled scenarios on which the policy is simulated for the objective and the results.")
            {
                Variants = ["sddp"], Range = Interval.Between(0, 10_000_000), Default = "100; for a tree or history, every scenario once",
            },
            new("simulate_on", Shape.Reference, "Record", "Other scenarios to simulate on.") { Variants = ["sddp"], Choices = ["scenarios"], Default = "the study's own" },
            new("cycles", Shape.Integer, "5", "How many cycles of a cyclic horizon the results cover.") { Variants = ["sddp"], Range = Interval.Between(1, 1000), Default = "1" },
            new("seed", Shape.Integer, "7", "Fixes the samples.") { Variants = ["sddp"], Range = Interval.Between(0, int.MaxValue), Default = "1" },
            new("ramp_limits_reserve", Shape.Truth, "true", "Whether a thermal unit's reserve counts against its ramp, start and stop limits, as its output does.") { Default = "false" },
            new("formulation", Shape.Option, "plain", "For comparison, plain is the textbook MILP with every line in it, given to the solver as it is.") { Variants = ["commitment"], Choices = ["tight", "plain"], Default = "tight" },
            new("output", Shape.Option, "parquet", "The form of the results by scenario; with statistics, there are none but statistics.csv.") { Choices = ["csv", "parquet", "statistics"], Default = "csv" },
        ],
    };
}
