using HydroDsl.Runtime.Contract;
using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// Studies. The variants of a study are the methods of the runtime.
internal static partial class Kinds
{
    public static KindSpec Study { get; } =
        new("study")
        {
            Help = "A question to answer. Training ends at the first stopping rule that is met.",
            Example = "study plan: dispatch {}",
            Variants = Array.ConvertAll(MethodTraits.All, traits => (traits.Name, HelpOf(traits.Method))),
            Attributes =
            [
                // What is studied
                new("horizon", Shape.Reference)
                {
                    Help = "Its horizon.",
                    Example = "Year",
                    Choices = ["horizon"],
                    Default = "the only one",
                },
                new("scenarios", Shape.Reference)
                {
                    Help = "What is uncertain.",
                    Example = "Rain",
                    Choices = ["scenarios"],
                    Default = "nothing",
                },
                new("risk", Shape.Risk)
                {
                    Help = "How each stage's outcomes are weighed. Both shares may vary by stage.",
                    Example = "cvar(tail = 25 %, weight = 35 %)",
                    Default = "the mean",
                },
                new("terminal", Shape.Policy)
                {
                    Help = "The study, or the path of the policy file, that gives the cost after the horizon.",
                    Example = "LongTerm",
                    Default = "none",
                },
                // The formulation
                Hpf("The form of every plant's production function, unless the plant sets its own."),
                new("hpf_tolerance", Shape.Constant)
                {
                    Help =
                        "The mean error in a plant's power within which auto takes the cheaper form. "
                        + "A smaller one also keeps more planes and pieces.",
                    Example = "1 %",
                    Units = [Share],
                    Default = "0.5 %; 3 % for the pieces of pwl",
                },
                new("head_at", Shape.Option)
                {
                    Help = "Whether head comes from the mean of the storages before and after each water balance, or from that after it.",
                    Example = "end",
                    Choices = ["mean", "end"],
                    Default = "mean",
                },
                new("balance", Shape.Option)
                {
                    Help = "How often water balances at the plants without storage that do not say.",
                    Example = "stage",
                    Choices = ["stage", "step"],
                    Default = "step",
                },
                new("icf", Shape.Option)
                {
                    Help =
                        "The form of the immediate cost function. "
                        + "Auto takes the closed form where that is exact and faster, and otherwise keeps every step in the LP.",
                    Example = "off",
                    Choices = ["auto", "off", "exact", "aggregated"],
                    Default = "auto",
                },
                // Stopping rules, and the settings of single methods
                new("iterations", Shape.Integer)
                {
                    Help = "Stops after this many iterations.",
                    Example = "200",
                    Variants = Methods(StudyMethod.Sddp, StudyMethod.Ddp, StudyMethod.Nonlinear, StudyMethod.Htcoor),
                    Range = Interval.Between(0, 10_000_000),
                },
                new("time_limit", Shape.Constant)
                {
                    Help = "Stops the search. Work that is still under way 3 s later is broken off.",
                    Example = "10 min",
                    Units = [Hours],
                    Range = Interval.Positive,
                },
                new("gap", Shape.Constant)
                {
                    Help =
                        "Stops when the bound is this close to the upper bound or, for sddp, "
                        + "to the top of the simulated cost's 95% interval.",
                    Example = "0.01 %",
                    Variants = Methods(StudyMethod.Sddp, StudyMethod.Ddp, StudyMethod.Commitment),
                    Units = [Share],
                    Default = "0.0001 % for ddp, 0.1 % for commitment",
                },
                new("tolerance", Shape.Constant)
                {
                    Help = "Successive LP stops when its steps gain less than this share of the objective.",
                    Example = "0.001 %",
                    Variants = MethodsWhere(traits => traits.IsNonlinear),
                    Units = [Share],
                    Range = Interval.Positive,
                    Default = "0.00001 %; for htcoor, 0.001 %",
                },
                new("quantiles", Shape.Integer)
                {
                    Help = "How many quantiles of each inflow are taken from history or independent scenarios.",
                    Example = "7",
                    Variants = Methods(StudyMethod.Htcoor),
                    Range = Interval.Between(2, 21),
                    Default = "5",
                },
                new("stall", Shape.Constant)
                {
                    Help = "Stops when the bound has risen by less than this in the last stall_iterations.",
                    Example = "0.1 %",
                    Variants = Methods(StudyMethod.Sddp),
                    Units = [Share],
                    Default = "0.01 %, if no rule is named",
                },
                new("stall_iterations", Shape.Integer)
                {
                    Help = "The window of that rule.",
                    Example = "20",
                    Variants = Methods(StudyMethod.Sddp),
                    Range = Interval.Between(1, 10_000_000),
                    Default = "100",
                },
                new("cuts", Shape.Option)
                {
                    Help = "Whether a node keeps the cuts of each child, or only their weighted sum.",
                    Example = "single",
                    Variants = Methods(StudyMethod.Ddp),
                    Choices = ["multi", "single"],
                    Default = "multi",
                },
                new("forward_paths", Shape.Integer)
                {
                    Help = "Scenarios sampled in each iteration. Each adds a cut to every stage, and they run in parallel.",
                    Example = "8",
                    Variants = MethodsWhere(traits => traits.SamplesScenarios),
                    Range = Interval.Between(1, 10_000),
                    Default = "1",
                },
                new("flow_costs", Shape.Option)
                {
                    Help =
                        "With tie_break, the costs of spill, turbined flow and links count in simulation alone, "
                        + "which makes training faster.",
                    Example = "tie_break",
                    Variants = Methods(StudyMethod.Sddp),
                    Choices = ["always", "tie_break"],
                    Default = "always",
                },
                new("integers", Shape.Option)
                {
                    Help = "With exact, forward passes and simulations solve each stage as a MILP, and cuts are strengthened Benders cuts.",
                    Example = "exact",
                    Variants = Methods(StudyMethod.Sddp),
                    Choices = ["relaxed", "exact"],
                    Default = "relaxed",
                },
                new("start_from", Shape.Policy)
                {
                    Help = "A study or policy file whose cuts training starts with. With iterations = 0 it is only simulated.",
                    Example = "\"old/policy.json\"",
                    Variants = Methods(StudyMethod.Sddp),
                },
                new("simulations", Shape.Integer)
                {
                    Help = "Sampled scenarios on which the policy is simulated for the objective and the results.",
                    Example = "500",
                    Variants = MethodsWhere(traits => traits.SamplesScenarios),
                    Range = Interval.Between(0, 10_000_000),
                    Default = "100; for a tree or history, every scenario once",
                },
                new("simulate_on", Shape.Reference)
                {
                    Help = "Other scenarios to simulate on.",
                    Example = "Record",
                    Variants = MethodsWhere(traits => traits.SamplesScenarios),
                    Choices = ["scenarios"],
                    Default = "the study's own",
                },
                new("cycles", Shape.Integer)
                {
                    Help = "How many cycles of a cyclic horizon the results cover.",
                    Example = "5",
                    Variants = MethodsWhere(traits => traits.SamplesScenarios),
                    Range = Interval.Between(1, 1000),
                    Default = "1",
                },
                new("seed", Shape.Integer)
                {
                    Help = "Fixes the samples.",
                    Example = "7",
                    Variants = MethodsWhere(traits => traits.SamplesScenarios),
                    Range = Interval.Between(0, int.MaxValue),
                    Default = "1",
                },
                new("ramp_limits_reserve", Shape.Truth)
                {
                    Help = "Whether a thermal unit's reserve counts against its ramp, start and stop limits, as its output does.",
                    Example = "true",
                    Default = "false",
                },
                new("formulation", Shape.Option)
                {
                    Help = "For comparison, plain is the textbook MILP with every line in it, given to the solver as it is.",
                    Example = "plain",
                    Variants = MethodsWhere(traits => traits.KeepsIntegers),
                    Choices = ["tight", "plain"],
                    Default = "tight",
                },
                new("output", Shape.Option)
                {
                    Help = "The form of the results by scenario; with statistics, there are none but statistics.csv.",
                    Example = "parquet",
                    Choices = ["csv", "parquet", "statistics"],
                    Default = "csv",
                },
            ],
        };

    private static string HelpOf(StudyMethod method) =>
        method switch
        {
            StudyMethod.Dispatch => "One LP; with scenarios, the extensive form.",
            StudyMethod.Ddp => "Nested Benders over the whole tree.",
            StudyMethod.Sddp => "Trains a policy by stochastic dual dynamic programming, then simulates it.",
            StudyMethod.Commitment => "One MILP, in which thermal plants and hydro machines are wholly on or off.",
            StudyMethod.Nonlinear => "Schedules on the exact production functions, to a local optimum.",
            StudyMethod.Htcoor =>
                "Coordinates water and fuels over the long term, with quantiles of inflow, load duration curves and forced outages.",
            _ => throw new ArgumentOutOfRangeException(nameof(method), method, "The schema does not describe this method."),
        };

    /// <summary>The names of some methods, in the order in which the reference and the messages list them.</summary>
    private static string[] Methods(params StudyMethod[] methods) => Array.ConvertAll(methods, method => MethodTraits.Of(method).Name);

    /// <summary>The names of all the methods that have a trait.</summary>
    private static string[] MethodsWhere(Predicate<MethodTraits> hasTrait) =>
        Array.ConvertAll(Array.FindAll(MethodTraits.All, hasTrait), traits => traits.Name);
}
