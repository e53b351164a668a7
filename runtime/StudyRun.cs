using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Results;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime;

/// <summary>What a study works with, and the summary that it fills.</summary>
internal sealed class StudyRun
{
    private Fingerprint? fingerprint;

    public StudyRun(IModel model, CaseData data, RunOptions options, RunSummary summary, OutputFolder? folder)
    {
        (Data, Options, Summary, Folder) = (data, options, summary, folder);
        Stages = StageBuilder.BuildAll(model, data, withReports: data.Study.Simulations != 0, Cancel);
        Terminal = data.Terminal is null ? null : new TerminalCost(data, Stages, summary.Notes);
    }

    public CaseData Data { get; }

    public RunOptions Options { get; }

    public RunSummary Summary { get; }

    public OutputFolder? Folder { get; }

    public StageProblem[] Stages { get; }

    public TerminalCost? Terminal { get; }

    public Fingerprint Fingerprint => fingerprint ??= new Fingerprint(Data, Stages, Options.HighsOnly);

    public bool IsRiskAverse => Array.Exists(Data.Stages, stage => stage.Risk is not null);

    /// <summary>When the solution was known, if only the writing of results followed.</summary>
    public long? SolvedAt { get; set; }

    public CancellationToken Cancel => Options.Cancel;

    public void Report(Progress progress) => Options.OnProgress?.Invoke(progress);

    /// <summary>A run that only formulates, for a look at the problem.</summary>
    public static StudyRun Dry(IModel model, CaseData data, RunOptions options) => new(model, data, options, new RunSummary(data.Study), null);
}
