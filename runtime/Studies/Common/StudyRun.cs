using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.ImmediateCost;
using HydroDsl.Runtime.Studies.Ties;

namespace HydroDsl.Runtime.Studies.Common;

/// <summary>What a study works with, and the summary that it fills.</summary>
internal sealed class StudyRun
{
    private readonly Lazy<StageProblem[]> hourly;
    private Fingerprint? fingerprint;

    public StudyRun(IModel model, CaseData data, RunOptions options, RunSummary summary, OutputFolder? folder)
    {
        data = EndConditions.Settle(data, summary.Notes);
        Model = model;
        Data = data;
        Options = options;
        Summary = summary;
        Folder = folder;
        Cancel = options.Cancel;

        bool withReports = data.Study.Simulations != 0;
        hourly = new Lazy<StageProblem[]>(() => Formulate(withReports));
        if (data.Study.Icf is IcfForm.Closed or IcfForm.Aggregated)
            Closed = new ClosedStages(model, data, withReports, options);
        Stages = Closed?.Problems ?? StagesWithSteps;
        Terminal = data.Terminal is null ? null : new TerminalCost(data, Stages, summary.Notes);
    }

    public CaseData Data { get; }

    public RunOptions Options { get; }

    /// <summary>The processes that share the run; null if there is only this one.</summary>
    public Ranks? Ranks => Options.Ranks;

    /// <summary>Whether this is the process that writes the results.</summary>
    public bool IsRoot => Ranks is null || Ranks.IsRoot;

    public RunSummary Summary { get; }

    /// <summary>Null if the run writes no files.</summary>
    public OutputFolder? Folder { get; }

    public IModel Model { get; }

    /// <summary>The stages that the study solves.</summary>
    public StageProblem[] Stages { get; }

    /// <summary>The stages with every step. They differ from <see cref="Stages"/> only if there is a closed form.</summary>
    public StageProblem[] StagesWithSteps => hourly.Value;

    /// <summary>The decisions that precede the first outcome; null if there are none.</summary>
    public RootProblem? RootProblem => Stages[0].Root;

    /// <summary>The stages with a closed form of their immediate cost in place of their steps, if the study uses one.</summary>
    public ClosedStages? Closed { get; }

    /// <summary>The cost after the last stage, if the study takes one from a policy.</summary>
    public TerminalCost? Terminal { get; }

    public Fingerprint Fingerprint => fingerprint ??= new Fingerprint(Data, Stages, Options.HighsOnly);

    public bool IsRiskAverse => Array.Exists(Data.Stages, stage => stage.Risk is not null);

    public bool IsDeterministic => Array.TrueForAll(Data.Stages, stage => stage.Draws.Length == 1);

    public bool IsCyclic => Data.Wrap is not null;

    /// <summary>Whether the policy is simulated on other scenarios than it is trained on, those of <c>simulate_on</c>.</summary>
    public bool SimulatesOnTrials => Data.Stages[0].Trials is not null;

    /// <summary>When the solution was known, if only the writing of results followed.</summary>
    public long? SolvedAt { get; set; }

    /// <summary>Fires when the user interrupts the run, or when the current <see cref="Deadline"/> has passed.</summary>
    public CancellationToken Cancel { get; set; }

    /// <summary>A run that only formulates, for a look at the problem.</summary>
    public static StudyRun Dry(IModel model, CaseData data, RunOptions options) =>
        new(model, data, options, new RunSummary(data.Study), folder: null);

    /// <summary>Whether an item of shared work, such as a forward path, falls to this process.</summary>
    public bool Owns(int item) => Ranks is null || Ranks.Owns(item);

    /// <summary>
    /// Solves the stage that a solver has loaded. Returns whether it is feasible, and throws if it has no optimum otherwise.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool SolveStage(StageSolver solver, int stage, int draw, double[] incoming)
    {
        LpStatus status = solver.Solve(incoming, draw);
        if (status is not (LpStatus.Optimal or LpStatus.Infeasible))
            throw StageFailure.NotSolved(this, stage, solver.Future, draw, incoming, status);
        return status == LpStatus.Optimal;
    }

    /// <summary>
    /// If the study keeps integers, replaces a solver's answer to a stage's relaxation by that to the MILP. Returns whether there is one.
    /// </summary>
    public bool KeepIntegers(StageSolver solver, StageProblem stage, int draw, double[] incoming) =>
        stage.Integers.Length == 0 || !Data.Study.ExactIntegers || solver.SolveInteger(stage.Integers, incoming, draw);

    /// <inheritdoc cref="StageTieBreak.Apply"/>
    public double? BreakTies(int stage, StageSolver solver, in StageAnswer answer, bool keepsState = false) =>
        StageTieBreak.Apply(Waste.Of(Data, stage, Stages[stage]), Options.HighsOnly, solver, answer, keepsState);

    /// <summary>The results of a stage's steps from its answer in the closed form; null if the study has no such form.</summary>
    public StageRecord? RecoverSteps(int stage, in StageAnswer answer) => Closed?.Recover(hourly, stage, answer, Cancel);

    public void Report(Progress progress) => Options.OnProgress?.Invoke(progress);

    private StageProblem[] Formulate(bool withReports)
    {
        StageProblem[] stages = Formulation.BuildAll(Model, Data, withReports, Cancel);
        PolicyStage? terminal = Data.Terminal is { } policy ? PolicyCalendar.Find(policy, Data, PolicyCalendar.Ends(Data)[^1]) : null;
        return Nonanticipativity.Impose(Data, stages, terminal);
    }
}
