using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Sampling;

/// <summary>Reads a study's options, and fills in their defaults.</summary>
internal static class StudyOptions
{
    private const double DefaultDdpGap = 1e-6;
    private const double DefaultCommitmentGap = 1e-3;
    private const double DefaultStall = 1e-4;
    private const int DefaultStallIterations = 100;
    private const int DefaultSimulations = 100;

    private static readonly string[] StoppingRules = ["iterations", "time_limit", "gap", "stall"];

    /// <param name="simulated">The scenarios that its policy is simulated on.</param>
    public static StudySettings Read(Entity study, ScenarioSet simulated)
    {
        MethodTraits traits = study.Traits!;
        bool stopsOnStall = traits.SamplesScenarios && (!StoppingRules.Any(study.Has) || study.Has("stall_iterations"));
        bool simulatesEveryPath = simulated.IsEnumerable || Array.TrueForAll(simulated.Draws, draws => draws.Length == 1);
        bool samplesSimulations = traits.SamplesScenarios && !simulatesEveryPath;
        return new StudySettings(study.Name, traits.Method)
        {
            Iterations = (int?)study.Number("iterations"),
            TimeLimitSeconds = study.Number("time_limit"),
            Gap = study.Number("gap") ?? DefaultGap(traits.Method),
            Stall = study.Number("stall") ?? (stopsOnStall ? DefaultStall : null),
            StallIterations = (int?)study.Number("stall_iterations") ?? DefaultStallIterations,
            Tolerance = study.Number("tolerance"),
            ForwardPaths = (int?)study.Number("forward_paths") ?? 1,
            FlowCostsBreakTies = study.Option("flow_costs") == "tie_break",
            Simulations = (int?)study.Number("simulations") ?? (samplesSimulations ? DefaultSimulations : null),
            Seed = (int?)study.Number("seed") ?? 1,
            ExactIntegers = HasExactIntegers(study),
            MultiCut = study.Option("cuts") != "single",
            Plain = study.Option("formulation") == "plain",
            Cycles = (int?)study.Number("cycles") ?? 1,
            Output = Enum.Parse<OutputForm>(study.Option("output") ?? "csv", ignoreCase: true),
        };
    }

    public static bool HasExactIntegers(Entity study) => study.Option("integers") == "exact";

    private static double? DefaultGap(StudyMethod method) =>
        method switch
        {
            StudyMethod.Ddp => DefaultDdpGap,
            StudyMethod.Commitment => DefaultCommitmentGap,
            _ => null,
        };
}
