using HydroDsl.Runtime.Diagnosis;
using HydroDsl.Runtime.Dispatch;
using HydroDsl.Runtime.Lp;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Decomposition;

/// <summary>Explains what a decomposition learns from one stage alone.</summary>
internal static class StageFailure
{
    /// <summary>The largest extensive form that is solved just to explain a failure.</summary>
    private const int MostColumns = 200_000;

    /// <param name="suspects">The draws of a history, from the first stage on, that is likely to be infeasible by itself.</param>
    public static StudyException Infeasible(StudyRun run, IEnumerable<int> suspects) =>
        Failure.TryExplainInfeasible(run.Data, new ExtensiveForm(run.Hourly, ScenarioTree.Path(suspects)), run.Cancel)
        ?? (ExtensiveForm.SizeOf(run.Data, run.Hourly) <= MostColumns ? Failure.TryExplainInfeasible(run.Data, ExtensiveForm.Of(run.Data, run.Hourly), run.Cancel) : null)
        ?? Unexplained(run);

    /// <summary>For an infeasibility that no limit within the horizon accounts for alone.</summary>
    public static StudyException Unexplained(StudyRun run) => Failure.Infeasible(
        [],
        run.Data.Wrap is not null ? " in the long run"
        : run.Data.Terminal is not null || run.Data.StartFrom is not null ? " together with the feasibility cuts of the loaded policy"
        : ", since no decision suits every outcome that may follow it");

    public static StudyException NotSolved(StudyRun run, StageProblem stage, int draw, double[] incoming, LpStatus status) => status == LpStatus.Unbounded
        ? Failure.Unbounded(run.Data, stage.Lp.Realize(draw, incoming), stage.Columns, run.Cancel)
        : Failure.SolverFailed();
}
