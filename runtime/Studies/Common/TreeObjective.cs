using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Common;

/// <summary>
/// Completes an extensive form's objective with the terminal cost and with nested CVaR. Under risk, each node gets a column for
/// its cost to go, and each branching the threshold and excesses of Rockafellar and Uryasev.
/// </summary>
internal sealed class TreeObjective
{
    private const double Infinity = double.PositiveInfinity;

    private readonly StudyRun run;
    private readonly ExtensiveForm form;
    private readonly LinearProgram lp;

    /// <summary>The money in one unit of the added columns, which keeps them near the size of the others.</summary>
    private readonly double unit;

    /// <summary>Under risk, the row that defines each node's cost to go.</summary>
    private readonly int[]? valueRows;

    public TreeObjective(StudyRun run, ExtensiveForm form)
    {
        (this.run, this.form, lp) = (run, form, form.Lp);
        unit = run.Stages[^1].Lp.TypicalPrice;
        TreeNode[] nodes = form.Nodes;
        if (run.Terminal is { } terminal && ScenarioTree.Leaves(nodes).Sum(leaf => (double)terminal.Of(nodes[leaf].Node).Parts.Sum(part => part.Count)) * (1 + run.Stages[^1].Lp.StateColumns.Length) > 2.5 * ModelSize.MaxColumns)
            throw new StudyException(RunStatus.TooLarge, "The extensive form is too large with the terminal cuts at every leaf. Solve it with a ddp study.");
        if (!run.IsRiskAverse)
        {
            foreach (int leaf in ScenarioTree.Leaves(nodes))
            {
                foreach (var (column, weight) in Terminal(leaf))
                    lp.Cost[column] = unit * weight * nodes[leaf].Probability * nodes[leaf].Discount * run.Data.Stages[^1].Discount;
            }
            return;
        }

        lp.ClearObjective();
        valueRows = new int[nodes.Length];
        int[] values = [.. Enumerable.Range(0, nodes.Length).Select(n => AddColumn($"cost_to_go(n{n + 1})", -Infinity))];
        ILookup<int, int> children = Enumerable.Range(0, nodes.Length).ToLookup(n => nodes[n].Parent);
        foreach (var (n, node) in nodes.Index())
        {
            var future = children.Contains(n) ? Measure(n, [.. children[n]], values) : Terminal(n);
            StageLp stage = run.Stages[node.Stage].Lp;
            valueRows[n] = AddRow($"cost_to_go(n{n + 1})", stage.Offset[node.Draw] / unit, stage.Offset[node.Draw] / unit);
            lp.AddEntry(values[n], 1);
            for (int j = 0; j < stage.Columns; j++)
                lp.AddEntry(form.FirstColumn[n] + j, -stage.Cost[j][node.Draw] / unit);
            foreach (var (column, weight) in future)
                lp.AddEntry(column, -run.Data.Stages[node.Stage].Discount * weight);
        }
        foreach (var (column, weight) in Measure(-1, [.. children[-1]], values))
            lp.Cost[column] = unit * weight;
    }

    public List<string> ColumnNames { get; } = [];

    public List<string> RowNames { get; } = [];

    /// <summary>By how much the objective rises if a node's cost rises by 1.</summary>
    public double WeightOf(int n, LpSolution solution) => valueRows is null ? form.Nodes[n].Probability * form.Nodes[n].Discount : solution.Duals[valueRows[n]] / unit;

    private int AddColumn(string name, double lower)
    {
        ColumnNames.Add(name);
        return lp.AddColumn(0, lower, Infinity);
    }

    private int AddRow(string name, double lower, double upper)
    {
        RowNames.Add(name);
        return lp.AddRow(lower, upper);
    }

    /// <summary>The risk measure of some siblings' costs to go, as a sum of columns.</summary>
    private List<(int Column, double Weight)> Measure(int parent, int[] siblings, int[] values)
    {
        double Chance(int n) => form.Nodes[n].Probability / (parent < 0 ? 1 : form.Nodes[parent].Probability);
        if (siblings.Length == 1 || run.Data.Stages[form.Nodes[siblings[0]].Stage].Risk is not Risk risk)
            return [.. siblings.Select(n => (values[n], Chance(n)))];

        int threshold = AddColumn($"value_at_risk(n{parent + 1})", -Infinity);
        List<(int, double)> terms = [(threshold, risk.Weight)];
        foreach (int n in siblings)
        {
            int excess = AddColumn($"excess(n{n + 1})", 0);
            AddRow($"excess(n{n + 1})", 0, Infinity);
            lp.AddEntry(excess, 1);
            lp.AddEntry(values[n], -1);
            lp.AddEntry(threshold, 1);
            terms.AddRange([(values[n], (1 - risk.Weight) * Chance(n)), (excess, risk.Weight * Chance(n) / risk.Tail)]);
        }
        return terms;
    }

    /// <summary>A leaf's terminal cost, as a sum of columns that its cuts hold up.</summary>
    private List<(int Column, double Weight)> Terminal(int leaf)
    {
        List<(int, double)> terms = [];
        int[] states = form.StateColumns(leaf);
        foreach (var (k, part) in (run.Terminal?.Of(form.Nodes[leaf].Node).Parts ?? []).Index())
        {
            int future = AddColumn($"terminal(n{leaf + 1},{k + 1})", part.LowerBound / unit);
            terms.Add((future, run.Terminal!.Of(form.Nodes[leaf].Node).Probabilities[k]));
            foreach (var (id, cut) in part.ActiveCuts.Index())
            {
                double scale = cut.IsFeasibility ? 1 : 1 / unit;
                AddRow($"cut(n{leaf + 1},{k + 1},{id + 1})", cut.Constant * scale, Infinity);
                lp.AddEntry(future, cut.IsFeasibility ? 0 : 1);
                foreach (var (column, slope) in states.Zip(cut.Slopes))
                    lp.AddEntry(column, -slope * scale);
            }
        }
        return terms;
    }
}
