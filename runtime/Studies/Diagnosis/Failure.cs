using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Diagnosis;

/// <summary>Says in the case's terms why an LP has no optimum.</summary>
internal static class Failure
{
    private const int MostFindings = 8;

    public static StudyException Explain(CaseData data, ExtensiveForm form, LpStatus status, CancellationToken cancel) => status switch
    {
        LpStatus.Infeasible => TryExplainInfeasible(data, form, cancel) ?? Infeasible([]),
        LpStatus.Unbounded => Unbounded(data, form.Lp, [.. form.Nodes.SelectMany(node => form.Stages[node.Stage].Columns)], cancel),
        _ => SolverFailedException.NoVerdict(new FailedProblem(form.Lp, [.. form.Nodes.SelectMany(node => form.Stages[node.Stage].Columns)], [.. form.Nodes.SelectMany(node => form.Stages[node.Stage].Rows)])),
    };

    /// <param name="imbalance">Which way power fails to balance, if that is part of the conflict.</param>
    public static StudyException Infeasible(IReadOnlyList<Finding> findings, string where = "", Imbalance imbalance = Imbalance.None)
    {
        string remedy = imbalance switch
        {
            Imbalance.Shortage => "Relax one, make one soft with 'penalty', or give the area a 'deficit' tier.",
            Imbalance.Surplus => "There is more power than the load can take. Lower a minimum, make it soft with 'penalty', "
                + "or declare a 'market' to sell the surplus to.",
            _ => "Relax one, or make one soft with 'penalty'.",
        };
        string limits = findings.Count > 0 ? "these limits" : "its limits";
        return new StudyException(RunStatus.Infeasible, $"The case is infeasible{where}: {limits} cannot all hold. {remedy}", findings);
    }

    /// <summary>Names the statements that conflict, with what each lacks. Returns null if the form is feasible after all.</summary>
    public static StudyException? TryExplainInfeasible(CaseData data, ExtensiveForm form, CancellationToken cancel)
    {
        var elastic = new ElasticForm(data, form, cancel);
        if (Conflict.Find(elastic, data.Study.MethodName == "commitment" && elastic.Binaries.Length > 0) is not { } conflict)
            return null;
        var text = new ConflictText(data, elastic, conflict);
        List<Finding> findings = text.Findings();
        return Infeasible(findings, text.Scenarios(), text.Imbalance);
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
}
