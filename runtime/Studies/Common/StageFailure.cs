using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Diagnosis;

namespace HydroDsl.Runtime.Studies.Common;

/// <summary>
/// Turns an LP without an optimum into the failure of a run. A decomposition sees only one stage fail, so the cause is looked for in
/// extensive forms of growing size, within the study's time limit.
/// </summary>
internal static class StageFailure
{
    /// <summary>The largest extensive form that is solved just to explain a failure.</summary>
    private const int MaxColumns = 200_000;

    /// <summary>The most columns of all the fans together.</summary>
    private const long MaxFanColumns = 10L * MaxColumns;

    // A cyclic history is tried over 4, 16, 64 and 256 cycles.
    private const int CycleFactor = 4;
    private const int MaxCycles = 256;

    /// <param name="suspects">The draws of a history, from the first stage on, that is likely to be infeasible by itself.</param>
    public static StudyException Infeasible(StudyRun run, IEnumerable<int> suspects) =>
        Search(run, cancel => FindConflict(run, [.. suspects], cancel)) ?? OutOfTime();

    /// <summary>Explains why a whole extensive form has no optimum.</summary>
    public static StudyException NoOptimum(StudyRun run, ExtensiveForm form, LpStatus status)
    {
        if (status == LpStatus.Infeasible)
            return Search(run, cancel => Failure.TryExplainInfeasible(run.Data, form, cancel) ?? Unexplained(run)) ?? OutOfTime();
        if (status != LpStatus.Unbounded)
            return Failure.Explain(run.Data, form, status, run.Cancel);

        StudyException? explained = Search(run, cancel => Failure.Explain(run.Data, form, status, cancel));
        return explained ?? new StudyException(RunStatus.Unbounded, "The case is unbounded. Allow more time to have the cause named.");
    }

    /// <summary>Explains one history from the first stage on; null if it is feasible with hindsight, or if time runs out.</summary>
    public static StudyException? TryHistory(StudyRun run, IEnumerable<int> draws)
    {
        TreeNode[] history = [.. ScenarioTree.Path(draws).Select(node => node with { Stage = node.Stage % run.Stages.Length })];
        return Search(run, cancel => Explain(run, history, cancel));
    }

    /// <summary>Explains a stage that is unbounded, or on which the solver gave up.</summary>
    public static StudyException NotSolved(StudyRun run, int stage, FutureCost future, int draw, double[] incoming, LpStatus status)
    {
        // The root problem comes before stage 0, and is never unbounded.
        if (stage < 0)
            return SolverFailedException.NoVerdict();

        StageProblem problem = run.Stages[stage];
        if (status == LpStatus.Unbounded)
            return Failure.Unbounded(run.Data, problem.Lp.Realize(draw, incoming), problem.Columns, run.Cancel);

        string outcome = run.Data.OutcomeName(stage, draw);
        string where = outcome.Length > 0 ? $"stage {stage + 1} in the outcome {outcome}" : $"stage {stage + 1}";
        return SolverFailedException.NoVerdict(FailedProblem.Of(problem, future, draw, incoming), where);
    }

    /// <summary>Looks for a failure's cause, with a time limit of its own. Null if that passes.</summary>
    private static StudyException? Search(StudyRun run, Func<CancellationToken, StudyException?> find)
    {
        run.Report(Progress.Of("looking for the cause"));
        using var deadline = new Deadline(run, isForRun: false);
        StudyException? found = null;
        deadline.Try(() => found = find(deadline.Token));
        return found;
    }

    private static StudyException FindConflict(StudyRun run, int[] suspects, CancellationToken cancel)
    {
        foreach (TreeNode[] tree in TreesToSearch(run, suspects))
        {
            if (Explain(run, tree, cancel) is { } conflict)
                return conflict;
        }
        return Unexplained(run);
    }

    private static StudyException? Explain(StudyRun run, TreeNode[] tree, CancellationToken cancel) =>
        Failure.TryExplainInfeasible(run.Data, new ExtensiveForm(run.StagesWithSteps, tree), cancel);

    /// <summary>For an infeasibility that no limit within the horizon accounts for alone.</summary>
    private static StudyException Unexplained(StudyRun run)
    {
        if (run.IsCyclic)
            return Failure.Infeasible([], " in the long run");
        if (run.Data.Terminal is not null || run.Data.StartFrom is not null)
            return Failure.Infeasible([], " together with the feasibility cuts of the loaded policy");
        return Failure.Infeasible([], ", since no decision suits every outcome that may follow it");
    }

    private static StudyException OutOfTime() =>
        new(
            RunStatus.Infeasible,
            "The case is infeasible. The time limit passed before the limits in conflict were found; allow more time to have them named."
        );

    /// <summary>Where to look, from the cheapest on: one history, more cycles of it, then the whole tree or fans of it.</summary>
    private static IEnumerable<TreeNode[]> TreesToSearch(StudyRun run, int[] suspects)
    {
        yield return SuspectTrees.Path(run.Data, suspects);

        if (run.IsCyclic)
        {
            long cycleColumns = run.StagesWithSteps.Sum(SizeOf);
            for (int cycles = CycleFactor; cycles <= MaxCycles && cycles * cycleColumns <= MaxColumns; cycles *= CycleFactor)
                yield return SuspectTrees.Path(run.Data, suspects, cycles);
        }

        if (ExtensiveForm.SizeOf(run.Data, run.StagesWithSteps) <= MaxColumns)
        {
            yield return ScenarioTree.Full(run.Data);
            yield break;
        }

        long columnsLeft = MaxFanColumns;
        for (int t = run.Stages.Length - 1; t > 0; t--)
        {
            TreeNode[] fan = SuspectTrees.Fan(run.Data, suspects, t);
            columnsLeft -= fan.Sum(node => SizeOf(run.StagesWithSteps[node.Stage]));
            if (columnsLeft < 0)
                break;
            bool hasBranches = fan.Length > run.Stages.Length;
            if (hasBranches)
                yield return fan;
        }
    }

    /// <summary>Its columns, and one more so that even an empty stage counts.</summary>
    private static long SizeOf(StageProblem stage) => stage.Lp.Columns + 1L;
}
