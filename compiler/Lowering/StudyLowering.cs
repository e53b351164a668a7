using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>A study's options, stages and scenarios as the runtime takes them.</summary>
internal sealed class StudyLowering
{
    private const double DefaultGap = 1e-6, DefaultScheduleGap = 1e-3, DefaultStall = 1e-4;
    private const int DefaultStallIterations = 100, DefaultSimulations = 100;

    private readonly CheckedCase @case;
    private readonly Entity study;
    private readonly ScenarioSet training;

    /// <summary>The scenarios to simulate on, if they are others.</summary>
    private readonly ScenarioSet? trial;

    public StudyLowering(CheckedCase @case, Entity study)
    {
        (this.@case, this.study) = (@case, study);
        training = study.Reference("scenarios") is { } named ? @case.Scenarios[named] : ScenarioSet.Certain(@case.Horizon.Stages);
        trial = study.Reference("simulate_on") is { } other && other != study.Reference("scenarios") ? @case.Scenarios[other] : null;
        Outcomes = [.. training.Outcomes, .. trial?.Outcomes ?? []];
        Draws = ScenarioSet.DrawsOf(training, trial, @case.Horizon.Timeline);
    }

    /// <summary>The outcomes of training, then those of simulation. One formulation serves both.</summary>
    public Outcome[] Outcomes { get; }

    public Draws Draws { get; }

    public IEnumerable<Entity> Scenarios => new[] { study.Reference("scenarios"), study.Reference("simulate_on") }.OfType<Entity>().Distinct();

    public IEnumerable<Decision> Decisions => training.Decisions.Concat(trial?.Decisions ?? []);

    public static PolicySource? PolicyOf(Entity study, string attribute) => study.Get(attribute) switch
    {
        EntityValue other => new PolicySource(other.Entity.Name, null, study.SiteOf(attribute).Span),
        TextValue path => new PolicySource(null, study.SiteOf(attribute).Span.File.Resolve(path.Text), study.SiteOf(attribute).Span),
        _ => null,
    };

    /// <summary>The model of an inflow, with as many lags as either set of scenarios needs; null if it is plain data.</summary>
    public LaggedInflow? Lagged(Entity entity) =>
        new[] { training, trial }.Select(set => set?.Lagged.GetValueOrDefault(entity)).OfType<LaggedInflow>().MaxBy(model => model.Recent.Length);

    public CaseData Assemble(PartData[] parts, Dictionary<string, int[]> families) => new()
    {
        Files = [.. @case.Sources.Select(source => Path.GetFileName(source.Path))],
        Study = Settings(),
        Start = @case.Horizon.Timeline.Start,
        Stages = [.. Enumerable.Range(0, @case.Horizon.Stages).Select(Stage)],
        Wrap = @case.Horizon.IsCyclic ? training.Wrap : null,
        TrialWrap = @case.Horizon.IsCyclic ? Shifted(trial?.Wrap, 0) : null,
        Blocks = @case.Horizon.Timeline.Blocks,
        Outcomes = [.. Outcomes.Select(outcome => outcome.Name)],
        Parts = parts,
        Families = families,
        Tables = (training.Report ?? trial?.Report)?.Invoke(),
    };

    /// <summary>The simulation's draws follow those of training.</summary>
    private Branch[][]? Shifted(Branch[][]? branches, int t) =>
        branches is null ? null : Array.ConvertAll(branches, ways => Array.ConvertAll(ways, way => way with { Draw = way.Draw + training.Draws[t].Length }));

    private StageData Stage(int t)
    {
        Horizon horizon = @case.Horizon;
        Risk? risk = study.Get("risk") is RiskValue r ? new Risk(Sampler.StageMean(r.Tail, t), Sampler.StageMean(r.Weight, t)) : null;
        return new StageData(horizon.StepHours[t], horizon.FirstStep[t], horizon.Discounts[t], Draws.ByStage[t], training.Branches[t])
        {
            Risk = risk is { Tail: < 1, Weight: > 0 } ? risk : null,
            Nodes = training.Nodes[t],
            Trials = Shifted(trial?.Branches[t], t),
        };
    }

    private StudySettings Settings()
    {
        bool sddp = study.Variant == "sddp", hasRule = study.Has("iterations") || study.Has("time_limit") || study.Has("gap") || study.Has("stall");
        ScenarioSet simulated = trial ?? training;
        bool enumerate = simulated.IsEnumerable || Array.TrueForAll(simulated.Draws, draws => draws.Length == 1);
        return new StudySettings(study.Name, study.Method!.Value)
        {
            Iterations = (int?)study.Number("iterations"),
            TimeLimitSeconds = study.Number("time_limit"),
            Gap = study.Number("gap") ?? (study.Variant == "ddp" ? DefaultGap : study.Variant == "commitment" ? DefaultScheduleGap : null),
            Stall = study.Number("stall") ?? (sddp && (!hasRule || study.Has("stall_iterations")) ? DefaultStall : null),
            StallIterations = (int?)study.Number("stall_iterations") ?? DefaultStallIterations,
            Tolerance = study.Number("tolerance"),
            ForwardPaths = (int?)study.Number("forward_paths") ?? 1,
            FlowCostsBreakTies = study.Option("flow_costs") == "tie_break",
            Simulations = (int?)study.Number("simulations") ?? (!sddp || enumerate ? null : DefaultSimulations),
            Seed = (int?)study.Number("seed") ?? 1,
            MultiCut = study.Option("cuts") != "single",
            Plain = study.Option("formulation") == "plain",
            Cycles = (int?)study.Number("cycles") ?? 1,
            Output = Enum.Parse<OutputForm>(study.Option("output") ?? "csv", ignoreCase: true),
        };
    }
}
