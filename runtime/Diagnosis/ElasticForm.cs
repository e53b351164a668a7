using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Dispatch;
using HydroDsl.Runtime.Lp;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Diagnosis;

/// <summary>One statement of the case that helps to make it infeasible. The shortfall is that of the worst scenario.</summary>
internal sealed record Conflict(Label Statement, string Unit, SortedSet<int> Stages, int LastNode, double Shortfall);

/// <summary>
/// An extensive form in which every stated limit is a row that may be broken at a price. At the least total breach,
/// the rows with a nonzero dual prove the infeasibility. Breaches of rates count as volumes or energies, so that they add up over time.
/// </summary>
internal sealed class ElasticForm
{
    private const double Negligible = 1e-7;

    private readonly ExtensiveForm form;
    private readonly CaseData data;
    private readonly LinearProgram lp = new();
    private readonly List<(Label Statement, RowRole Role, int Node, int Row, int Below, int Above)> rows = [];

    public ElasticForm(ExtensiveForm form, CaseData data)
    {
        (this.form, this.data) = (form, data);
        foreach (TreeNode node in form.Nodes)
        {
            foreach (bool free in form.Stages[node.Stage].Free)
                lp.AddColumn(0, free ? double.NegativeInfinity : 0, double.PositiveInfinity);
        }
        for (int n = 0; n < form.Nodes.Length; n++)
        {
            StageProblem stage = form.Stages[form.Nodes[n].Stage];
            for (int i = 0; i < stage.Rows.Length; i++)
            {
                int row = form.FirstRow[n] + i;
                AddRow(n, stage.Rows[i], stage.Roles[i], form.Lp.RowLower[row], form.Lp.RowUpper[row]);
                for (int k = form.Lp.RowStart[row]; k < form.Lp.RowEnd(row); k++)
                    lp.AddEntry(form.Lp.Column[k], form.Lp.Value[k]);
            }
            foreach (ColumnLimit limit in stage.Limits)
            {
                double side = limit.Value[form.Nodes[n].Draw];
                AddRow(n, limit.Label, RowRole.Limit, limit.Sense == Sense.AtMost ? double.NegativeInfinity : side, limit.Sense == Sense.AtLeast ? double.PositiveInfinity : side);
                lp.AddEntry(form.FirstColumn[n] + limit.Column, limit.Coefficient);
            }
        }
    }

    /// <summary>The statements in conflict, those that were broken first. Physics is blamed only if no stated limit is at fault.</summary>
    public List<Conflict> FindConflicts(CancellationToken cancel)
    {
        bool physics = false;
        LpSolution solution = Relax((_, role) => IsStated(role), cancel);
        if (solution.Status != LpStatus.Optimal)
        {
            physics = true;
            solution = Relax((_, _) => true, cancel);
        }
        if (solution.Status != LpStatus.Optimal || solution.Objective < Negligible)
            return [];
        return
        [
            .. rows.Where(r => (physics || IsStated(r.Role)) && Math.Abs(solution.Duals[r.Row]) > Negligible)
                .GroupBy(r => r.Statement)
                .Select(group => new Conflict(
                    group.Key,
                    Integrated(group.Key.Unit).Unit,
                    [.. group.Select(r => form.Nodes[r.Node].Stage)],
                    group.Max(r => r.Node),
                    Shortfall(group.Key, solution)))
                .OrderBy(conflict => conflict.Shortfall > 0 ? 0 : 1),
        ];
    }

    /// <summary>By how much this statement must give way if no other does; null if that would not be enough.</summary>
    public double? ShortfallAlone(Conflict conflict, CancellationToken cancel) =>
        Relax((statement, _) => statement == conflict.Statement, cancel) is { Status: LpStatus.Optimal } solution ? Shortfall(conflict.Statement, solution) : null;

    private static bool IsStated(RowRole role) => role is RowRole.Limit or RowRole.Requirement;

    private static (string Unit, double? PerHour) Integrated(string unit) => unit switch
    {
        "MW" => ("MWh", 1),
        "m3/s" => ("hm3", 0.0036),
        _ => (unit, null),
    };

    private void AddRow(int node, Label label, RowRole role, double lower, double upper)
    {
        double[] hours = data.Stages[form.Nodes[node].Stage].StepHours;
        double scale = Integrated(label.Unit).PerHour * (label.Step < 0 ? hours.Sum() : hours[label.Step]) ?? 1;
        int row = lp.AddRow(lower, upper), below = lp.AddColumn(1, 0, 0), above = lp.AddColumn(1, 0, 0);
        lp.AddEntry(below, 1 / scale);
        lp.AddEntry(above, -1 / scale);
        rows.Add((label with { Step = -1 }, role, node, row, below, above));
    }

    private LpSolution Relax(Func<Label, RowRole, bool> mayBreak, CancellationToken cancel)
    {
        foreach (var row in rows)
            lp.Upper[row.Below] = lp.Upper[row.Above] = mayBreak(row.Statement, row.Role) ? double.PositiveInfinity : 0;
        return Highs.Solve(lp, cancel);
    }

    private double Shortfall(Label statement, LpSolution solution)
    {
        var total = new double[form.Nodes.Length];
        foreach (var row in rows.Where(r => r.Statement == statement))
            total[row.Node] += solution.Values[row.Below] + solution.Values[row.Above];
        for (int n = 0; n < total.Length; n++)
            total[n] += form.Nodes[n].Parent < 0 ? 0 : total[form.Nodes[n].Parent];
        return total.Max() < Negligible ? 0 : total.Max();
    }
}
