using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Common;

/// <summary>
/// Completes an extensive form's objective with the terminal cost and with nested CVaR. Under risk, each node gets a column for
/// its cost to go, and each branching the threshold and excesses of Rockafellar and Uryasev's linear form of CVaR.
/// </summary>
internal sealed class TreeObjective
{
    private const double Infinity = double.PositiveInfinity;

    /// <summary>The most matrix entries that the terminal cuts may add over all leaves.</summary>
    private const double MaxTerminalEntries = 2.5 * ModelSize.MaxColumns;

    /// <summary>The parent of the first stage's nodes.</summary>
    private const int NoParent = -1;

    private readonly StudyRun run;
    private readonly ExtensiveForm form;
    private readonly LinearProgram lp;

    /// <summary>The money in one unit of the added columns, which keeps them near the size of the others.</summary>
    private readonly double moneyUnit;

    /// <summary>Under risk, the row that defines each node's cost to go.</summary>
    private readonly int[]? costToGoRows;

    public TreeObjective(StudyRun run, ExtensiveForm form)
    {
        this.run = run;
        this.form = form;
        lp = form.Lp;
        moneyUnit = run.Stages[^1].Lp.TypicalPrice;
        if (run.Terminal is { } terminal && CountEntries(terminal) > MaxTerminalEntries)
        {
            throw new StudyException(
                RunStatus.TooLarge,
                "The extensive form is too large with the terminal cuts at every leaf. Solve it with a ddp study."
            );
        }

        if (run.IsRiskAverse)
            costToGoRows = MinimiseNestedRisk();
        else
            AddExpectedTerminalCost();
    }

    /// <summary>The names of the added columns.</summary>
    public List<string> ColumnNames { get; } = [];

    /// <summary>The names of the added rows.</summary>
    public List<string> RowNames { get; } = [];

    /// <summary>By how much the objective rises if a node's cost rises by 1.</summary>
    public double WeightOf(int n, LpSolution solution) =>
        costToGoRows is null ? form.Nodes[n].Probability * form.Nodes[n].Discount : solution.Duals[costToGoRows[n]] / moneyUnit;

    private double CountEntries(TerminalCost terminal)
    {
        double CutsAt(int leaf) => terminal.Of(form.Nodes[leaf].Node).Parts.Sum(part => part.Count);

        int entriesPerCut = 1 + run.Stages[^1].Lp.StateColumns.Length;
        return ScenarioTree.Leaves(form.Nodes).Sum(CutsAt) * entriesPerCut;
    }

    private void AddExpectedTerminalCost()
    {
        foreach (int leaf in ScenarioTree.Leaves(form.Nodes))
        {
            TreeNode node = form.Nodes[leaf];
            foreach (var (column, weight) in AddTerminalCost(leaf))
                lp.Cost[column] = moneyUnit * weight * node.Probability * node.Discount * run.Data.Stages[^1].Discount;
        }
    }

    /// <summary>Replaces the objective by the risk measure of the first stage's costs to go. Returns each node's defining row.</summary>
    private int[] MinimiseNestedRisk()
    {
        lp.ClearObjective();
        TreeNode[] nodes = form.Nodes;
        var costToGo = new int[nodes.Length];
        for (int n = 0; n < nodes.Length; n++)
            costToGo[n] = AddColumn($"cost_to_go(n{n + 1})", -Infinity);

        ILookup<int, int> children = Enumerable.Range(0, nodes.Length).ToLookup(n => nodes[n].Parent);
        var rows = new int[nodes.Length];
        for (int n = 0; n < nodes.Length; n++)
        {
            List<WeightedColumn> future = children.Contains(n) ? AddRiskMeasure(n, [.. children[n]], costToGo) : AddTerminalCost(n);
            rows[n] = DefineCostToGo(n, costToGo[n], future);
        }
        foreach (var (column, weight) in AddRiskMeasure(NoParent, [.. children[NoParent]], costToGo))
            lp.Cost[column] = moneyUnit * weight;
        return rows;
    }

    /// <summary>Adds the row: cost to go = the node's own cost + discount × future.</summary>
    private int DefineCostToGo(int n, int costToGo, List<WeightedColumn> future)
    {
        TreeNode node = form.Nodes[n];
        StageLp stage = run.Stages[node.Stage].Lp;
        double fixedCost = stage.Offset[node.Draw] / moneyUnit;
        int row = AddRow($"cost_to_go(n{n + 1})", fixedCost, fixedCost);
        lp.AddEntry(costToGo, 1);
        for (int j = 0; j < stage.Columns; j++)
            lp.AddEntry(form.FirstColumn[n] + j, -stage.Cost[j][node.Draw] / moneyUnit);
        foreach (var (column, weight) in future)
            lp.AddEntry(column, -run.Data.Stages[node.Stage].Discount * weight);
        return row;
    }

    /// <summary>The risk measure of the costs to go of a node's children, as a sum of columns.</summary>
    private List<WeightedColumn> AddRiskMeasure(int parent, int[] children, int[] costToGo)
    {
        double parentProbability = parent == NoParent ? 1 : form.Nodes[parent].Probability;
        double ProbabilityOf(int child) => form.Nodes[child].Probability / parentProbability;

        Risk? risk = run.Data.Stages[form.Nodes[children[0]].Stage].Risk;
        if (children.Length == 1 || risk is null)
            return [.. children.Select(child => new WeightedColumn(costToGo[child], ProbabilityOf(child)))];

        int threshold = AddColumn($"value_at_risk(n{parent + 1})", -Infinity);
        List<WeightedColumn> terms = [new(threshold, risk.Weight)];
        foreach (int child in children)
        {
            // excess ≥ cost to go - threshold
            int excess = AddColumn($"excess(n{child + 1})", 0);
            AddRow($"excess(n{child + 1})", 0, Infinity);
            lp.AddEntry(excess, 1);
            lp.AddEntry(costToGo[child], -1);
            lp.AddEntry(threshold, 1);
            terms.Add(new WeightedColumn(costToGo[child], (1 - risk.Weight) * ProbabilityOf(child)));
            terms.Add(new WeightedColumn(excess, risk.Weight * ProbabilityOf(child) / risk.Tail));
        }
        return terms;
    }

    /// <summary>A leaf's terminal cost, as a sum of columns that its cuts bound from below.</summary>
    private List<WeightedColumn> AddTerminalCost(int leaf)
    {
        if (run.Terminal is not { } terminal)
            return [];

        CutMixture mixture = terminal.Of(form.Nodes[leaf].Node);
        int[] states = form.StateColumns(leaf);
        List<WeightedColumn> terms = [];
        foreach (var (k, part) in mixture.Parts.Index())
        {
            int future = AddColumn($"terminal(n{leaf + 1},{k + 1})", part.LowerBound / moneyUnit);
            terms.Add(new WeightedColumn(future, mixture.Probabilities[k]));
            foreach (var (id, cut) in part.ActiveCuts.Index())
                AddCut($"cut(n{leaf + 1},{k + 1},{id + 1})", cut, future, states);
        }
        return terms;
    }

    private void AddCut(string name, Cut cut, int future, int[] states)
    {
        double scale = cut.IsFeasibility ? 1 : 1 / moneyUnit;
        AddRow(name, cut.Constant * scale, Infinity);
        lp.AddEntry(future, cut.IsFeasibility ? 0 : 1);
        foreach (var (column, slope) in states.Zip(cut.Slopes))
            lp.AddEntry(column, -slope * scale);
    }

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

    private readonly record struct WeightedColumn(int Column, double Weight);
}
