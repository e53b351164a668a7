using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Diagnosis;

/// <summary>Says in the case's terms why an LP has no optimum.</summary>
internal static class Failure
{
    private const int MaxUnboundedFindings = 8;

    /// <summary>A variable that moves by less along a ray stands still.</summary>
    private const double RayTolerance = 1e-9;

    public static StudyException Explain(CaseData data, ExtensiveForm form, LpStatus status, CancellationToken cancel)
    {
        if (status == LpStatus.Infeasible)
            return TryExplainInfeasible(data, form, cancel) ?? Infeasible([]);

        Label[] columns = form.ColumnLabels;
        if (status == LpStatus.Unbounded)
            return Unbounded(data, form.Lp, columns, cancel);

        Label[] rows = [.. form.Nodes.SelectMany(node => form.Stages[node.Stage].Rows)];
        return SolverFailedException.NoVerdict(new FailedProblem(form.Lp, columns, rows));
    }

    /// <param name="where">Words that follow "The case is infeasible".</param>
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
        bool isInteger = data.Study.Traits.KeepsIntegers && elastic.Integers.Length > 0;
        Conflict? conflict = Conflict.Find(elastic, isInteger);
        if (conflict is null)
            return null;

        var text = new ConflictText(data, elastic, conflict);
        List<Finding> findings = text.Findings();
        return Infeasible(findings, text.Scenarios(), text.Imbalance);
    }

    /// <summary>Finds a ray along which the cost falls for ever, and names the variables that move. The LP is used up.</summary>
    public static StudyException Unbounded(CaseData data, LinearProgram lp, Label[] labels, CancellationToken cancel)
    {
        RestrictToRays(lp);
        double[] ray = Highs.Solve(lp, cancel).Values;

        // First the variables that earn, then those that cost, then the rest.
        int Rank(int j)
        {
            if (lp.Cost[j] * ray[j] < 0)
                return 0;
            return lp.Cost[j] != 0 ? 1 : 2;
        }

        IEnumerable<int> moving = Enumerable.Range(0, labels.Length).Where(j => Math.Abs(ray[j]) > RayTolerance).OrderBy(Rank);
        IEnumerable<Finding> findings = moving.Select(j => new Finding(
            $"{Describe(data, labels[j])} can grow without limit.",
            labels[j].At
        ));
        return new StudyException(
            RunStatus.Unbounded,
            "The case is unbounded: its cost can fall without end. Give one of these variables an upper bound.",
            [.. findings.Distinct().Take(MaxUnboundedFindings)]
        );
    }

    /// <summary>Turns an LP's feasible set into its recession cone, cut off at 1 in every column.</summary>
    private static void RestrictToRays(LinearProgram lp)
    {
        for (int j = 0; j < lp.Columns; j++)
        {
            lp.Lower[j] = double.IsFinite(lp.Lower[j]) ? 0 : -1;
            lp.Upper[j] = double.IsFinite(lp.Upper[j]) ? 0 : 1;
        }
        for (int i = 0; i < lp.Rows; i++)
        {
            if (double.IsFinite(lp.RowLower[i]))
                lp.RowLower[i] = 0;
            if (double.IsFinite(lp.RowUpper[i]))
                lp.RowUpper[i] = 0;
        }
    }

    private static string Describe(CaseData data, Label label) => $"'{label.Name}' of {data.Parts[label.Part].Name}";
}
