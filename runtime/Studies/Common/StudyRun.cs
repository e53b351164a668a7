using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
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
        (Data, Options, Summary, Folder, Cancel) = (data, options, summary, folder, options.Cancel);
        bool withReports = data.Study.Simulations != 0;
        (Model, hourly) = (model, new(() => Formulation.BuildAll(model, data, withReports, Cancel)));
        Closed = data.Study.Icf is IcfForm.Closed or IcfForm.Aggregated ? new ClosedStages(model, data, withReports, options) : null;
        Stages = Closed?.Problems ?? Hourly;
        Terminal = data.Terminal is null ? null : new TerminalCost(data, Stages, summary.Notes);
    }

    public CaseData Data { get; }

    public RunOptions Options { get; }

    public Ranks? Ranks => Options.Ranks;

    public RunSummary Summary { get; }

    public OutputFolder? Folder { get; }

    public IModel Model { get; }

    /// <summary>The stages that the study solves.</summary>
    public StageProblem[] Stages { get; }

    /// <summary>The stages with every step. They are others only if there is a closed form.</summary>
    public StageProblem[] Hourly => hourly.Value;

    public ClosedStages? Closed { get; }

    public TerminalCost? Terminal { get; }

    public Fingerprint Fingerprint => fingerprint ??= new Fingerprint(Data, Stages, Options.HighsOnly);

    public bool IsRiskAverse => Array.Exists(Data.Stages, stage => stage.Risk is not null);

    /// <summary>When the solution was known, if only the writing of results followed.</summary>
    public long? SolvedAt { get; set; }

    public CancellationToken Cancel { get; set; }

    /// <inheritdoc cref="StageTieBreak.Apply"/>
    public double? BreakTies(int stage, StageSolver solver, in StageAnswer answer, bool keepsState = false) =>
        StageTieBreak.Apply(Waste.Of(Data, stage, Stages[stage]), Options.HighsOnly, solver, answer, keepsState);

    /// <summary>The results of a stage's steps from its answer in the closed form; null if the study has no such form.</summary>
    public StageRecord? RecoverSteps(int stage, in StageAnswer answer) => Closed?.Recover(hourly, stage, answer, Cancel);

    public void Report(Progress progress) => Options.OnProgress?.Invoke(progress);

    /// <summary>A run that only formulates, for a look at the problem.</summary>
    public static StudyRun Dry(IModel model, CaseData data, RunOptions options) => new(model, data, options, new RunSummary(data.Study), null);
}
