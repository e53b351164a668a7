using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Diagnosis;

namespace HydroDsl.Runtime.Studies.Common;

/// <summary>Explains what a decomposition learns from one stage alone.</summary>
internal static class StageFailure
{
    /// <summary>The largest extensive form that is solved just to explain a failure.</summary>
    private const int MostColumns = 200_000;

    /// <param name="suspects">The draws of a history, from the first stage on, that is likely to be infeasible by itself.</param>
    public static StudyException Infeasible(StudyRun run, IEnumerable<int> suspects) =>
        Search(run, cancel => Trees(run, [.. suspects]).Select(tree => Explain(run, tree, cancel)).OfType<StudyException>().FirstOrDefault()
            ?? Unexplained(run))
        ?? OutOfTime();

    /// <summary>Explains why a whole extensive form has no optimum.</summary>
    public static StudyException NoOptimum(StudyRun run, ExtensiveForm form, LpStatus status) => status switch
    {
        LpStatus.Infeasible => Search(run, cancel => Failure.TryExplainInfeasible(run.Data, form, cancel) ?? Unexplained(run))
            ?? OutOfTime(),
        LpStatus.Unbounded => Search(run, cancel => Failure.Explain(run.Data, form, status, cancel))
            ?? new StudyException(RunStatus.Unbounded, "The case is unbounded. Allow more time to have the cause named."),
        _ => Failure.Explain(run.Data, form, status, run.Cancel),
    };

    /// <summary>Explains one history from the first stage on; null if it is feasible with hindsight, or if time runs out.</summary>
    public static StudyException? TryHistory(StudyRun run, IEnumerable<int> draws)
    {
        TreeNode[] history = [.. ScenarioTree.Path(draws).Select(node => node with { Stage = node.Stage % run.Stages.Length })];
        return Search(run, cancel => Explain(run, history, cancel));
    }

    /// <summary>For an infeasibility that no limit within the horizon accounts for alone.</summary>
    public static StudyException Unexplained(StudyRun run) => Failure.Infeasible(
        [],
        run.Data.Wrap is not null ? " in the long run"
        : run.Data.Terminal is not null || run.Data.StartFrom is not null ? " together with the feasibility cuts of the loaded policy"
        : ", since no decision suits every outcome that may follow it");

    public static StudyException NotSolved(StudyRun run, int stage, FutureCost future, int draw, double[] incoming, LpStatus status) => status == LpStatus.Unbounded
        ? Failure.Unbounded(run.Data, run.Stages[stage].Lp.Realize(draw, incoming), run.Stages[stage].Columns, run.Cancel)
        : SolverFailedException.NoVerdict(
            FailedProblem.Of(run.Stages[stage], future, draw, incoming),
            $"stage {stage + 1}{(run.Data.OutcomeName(stage, draw) is [_, ..] outcome ? $" in the outcome {outcome}" : "")}");

    /// <summary>Looks for a failure's cause, with a time limit of its own. Null if that passes.</summary>
    private static StudyException? Search(StudyRun run, Func<CancellationToken, StudyException?> find)
    {
        run.Report(Progress.Of("looking for the cause"));
        using var deadline = new Deadline(run, isForRun: false);
        StudyException? found = null;
        deadline.Try(() => found = find(deadline.Token));
        return found;
    }

    private static StudyException OutOfTime() => new(
        RunStatus.Infeasible,
        "The case is infeasible. The time limit passed before the limits in conflict were found; allow more time to have them named.");

    private static StudyException? Explain(StudyRun run, TreeNode[] tree, CancellationToken cancel) =>
        Failure.TryExplainInfeasible(run.Data, new ExtensiveForm(run.Hourly, tree), cancel);

    /// <summary>Where to look, from the cheapest on: one history, more cycles of it, then the whole tree or fans of it.</summary>
    private static IEnumerable<TreeNode[]> Trees(StudyRun run, int[] suspects)
    {
        yield return SuspectTrees.Path(run.Data, suspects);
        long path = run.Hourly.Sum(stage => (long)stage.Lp.Columns + 1), left = 10L * MostColumns;
        for (int cycles = 4; run.Data.Wrap is not null && cycles <= 256 && cycles * path <= MostColumns; cycles *= 4)
            yield return SuspectTrees.Path(run.Data, suspects, cycles);
        if (ExtensiveForm.SizeOf(run.Data, run.Hourly) <= MostColumns)
        {
            yield return ScenarioTree.Full(run.Data);
            yield break;
        }
        for (int t = run.Stages.Length - 1; t > 0; t--)
        {
            TreeNode[] fan = SuspectTrees.Fan(run.Data, suspects, t);
            if ((left -= fan.Sum(node => (long)run.Hourly[node.Stage].Lp.Columns + 1)) < 0)
                break;
            if (fan.Length > run.Stages.Length)
                yield return fan;
        }
    }
}
