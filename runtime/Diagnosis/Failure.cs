using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Dispatch;
using HydroDsl.Runtime.Lp;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Diagnosis;

/// <summary>Says in the case's terms why an LP has no optimum.</summary>
internal static class Failure
{
    private const int MostFindings = 8;

    public static StudyException Explain(CaseData data, ExtensiveForm form, LpStatus status, CancellationToken cancel) => status switch
    {
        LpStatus.Infeasible => TryExplainInfeasible(data, form, cancel) ?? Infeasible([]),
        LpStatus.Unbounded => Unbounded(data, form.Lp, [.. form.Nodes.SelectMany(node => form.Stages[node.Stage].Columns)], cancel),
        _ => SolverFailed(),
    };

    public static StudyException SolverFailed() => new(
        RunStatus.SolverFailed,
        "HiGHS reached no verdict on the LP with any of its methods. Look for bounds or prices many orders of magnitude from the rest.");

    public static StudyException Infeasible(IReadOnlyList<Finding> findings, string where = "") => new(
        RunStatus.Infeasible,
        $"The case is infeasible{where}: {(findings.Count > 0 ? "these limits" : "its limits")} cannot all hold. "
        + "Relax one, make one soft with 'penalty', or give the area a 'deficit' tier.",
        findings);

    /// <summary>Names the statements that conflict, with what each lacks. Returns null if the form is feasible after all.</summary>
    public static StudyException? TryExplainInfeasible(CaseData data, ExtensiveForm form, CancellationToken cancel)
    {
        var elastic = new ElasticForm(form, data);
        List<Conflict> conflicts = elastic.FindConflicts(cancel);
        if (conflicts.Count == 0)
            return null;

        List<Finding> findings = [];
        foreach (Conflict conflict in conflicts.Take(MostFindings))
        {
            string amount = elastic.ShortfallAlone(conflict, cancel) is { } alone
                ? $" Relaxing it alone by {alone:G6} {conflict.Unit} in all would do."
                : conflict.Shortfall > 0 ? $" It falls short by {conflict.Shortfall:G6} {conflict.Unit} in all." : "";
            findings.Add(new Finding($"{Describe(data, conflict.Statement)} is part of the conflict in {Stages(conflict.Stages)}.{amount}", conflict.Statement.At));
        }
        if (conflicts.Count > MostFindings)
            findings.Add(new Finding($"So are {conflicts.Count - MostFindings} more limits."));

        string[] outcomes =
        [
            .. from n in ScenarioTree.HistoryOf(form.Nodes, conflicts.Max(c => c.LastNode))
               let name = data.OutcomeName(form.Nodes[n].Stage, form.Nodes[n].Draw)
               where name.Length > 0
               select name,
        ];
        return Infeasible(findings, outcomes.Length == 0 ? "" : $" after the outcomes {(outcomes.Length > 12 ? "…, " : "")}{string.Join(", ", outcomes.TakeLast(12))}");
    }

    /// <summary>Finds a direction along which the cost falls for ever, and names the variables that move. The LP is used up.</summary>
    public static StudyException Unbounded(CaseData data, LinearProgram lp, Label[] labels, CancellationToken cancel)
    {
        for (int j = 0; j < lp.Columns; j++)
            (lp.Lower[j], lp.Upper[j]) = (double.IsFinite(lp.Lower[j]) ? 0 : -1, double.IsFinite(lp.Upper[j]) ? 0 : 1);
        for (int i = 0; i < lp.Rows; i++)
            (lp.RowLower[i], lp.RowUpper[i]) = (double.IsFinite(lp.RowLower[i]) ? 0 : lp.RowLower[i], double.IsFinite(lp.RowUpper[i]) ? 0 : lp.RowUpper[i]);
        LpSolution ray = Highs.Solve(lp, cancel);
        return new StudyException(
            RunStatus.Unbounded,
            "The case is unbounded: its cost can fall without end. Give one of these variables an upper bound.",
            [
                .. Enumerable.Range(0, labels.Length)
                    .Where(j => Math.Abs(ray.Values[j]) > 1e-9)
                    .OrderBy(j => lp.Cost[j] * ray.Values[j] < 0 ? 0 : lp.Cost[j] != 0 ? 1 : 2)
                    .Select(j => new Finding($"{Describe(data, labels[j])} can grow without limit.", labels[j].At))
                    .Distinct()
                    .Take(MostFindings),
            ]);
    }

    private static string Describe(CaseData data, Label label) => $"'{label.Name}' of {data.Parts[label.Part].Name}";

    private static string Stages(SortedSet<int> stages) =>
        stages.Count == 1 ? $"stage {stages.Min + 1}"
        : stages.Max - stages.Min + 1 == stages.Count ? $"stages {stages.Min + 1} to {stages.Max + 1}"
        : $"{stages.Count} stages from {stages.Min + 1} to {stages.Max + 1}";
}
