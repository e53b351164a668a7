using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Common;

/// <summary>
/// The decisions and prices of every node of a tree, taken from solutions of extensive forms, on their way to the results.
/// </summary>
internal sealed class TreeAnswers(StudyRun run, TreeNode[] nodes)
{
    /// <summary>A node whose weight is below this share of its probability counts for nothing in the objective.</summary>
    private const double MinWeightShare = 1e-9;

    private readonly StageAnswer[] answers = new StageAnswer[nodes.Length];

    /// <summary>What each node's cost weighs in its parent's.</summary>
    private readonly double[] weights = new double[nodes.Length];

    /// <summary>The derivatives of each leaf's terminal cost by its states.</summary>
    private readonly Dictionary<(int Leaf, int State), double> terminalSlopes = [];

    public StageAnswer this[int node] => answers[node];

    /// <summary>Takes a form's solution. Returns its topmost nodes that count for nothing, and so have no prices.</summary>
    /// <param name="origins">Where its nodes are in the tree, unless it is the whole.</param>
    public List<int> Take(ExtensiveForm form, TreeObjective objective, LpSolution solution, int[]? origins = null)
    {
        List<int> ignored = [];
        double[] terminalDuals = run.Terminal is null ? [] : TerminalDuals(form, solution);

        // By node, what its cost weighs in the objective; 0 if it or a node before it counts for nothing.
        var totalWeights = new double[form.Nodes.Length];
        foreach (var (n, node) in form.Nodes.Index())
        {
            double weight = objective.WeightOf(n, solution);
            bool counts = !run.IsRiskAverse || weight > MinWeightShare * node.Probability * node.Discount;
            bool parentCounts = node.Parent < 0 || totalWeights[node.Parent] > 0;
            totalWeights[n] = counts && parentCounts ? weight : 0;
            if (parentCounts && !counts)
                ignored.Add(n);

            int place = origins?[n] ?? n;
            bool hasPrices = totalWeights[n] > 0;
            answers[place] = form.AnswerAt(n, solution, hasPrices ? weight : double.NaN);
            if (node.Parent >= 0)
                weights[place] = hasPrices ? weight / totalWeights[node.Parent] : 0;

            if (run.Terminal is null || node.Stage < run.Stages.Length - 1)
                continue;
            foreach (var (state, column) in form.StateColumns(n).Index())
                terminalSlopes[(place, state)] = terminalDuals[column] / weight;
        }
        return ignored;
    }

    /// <summary>Writes the results of every scenario.</summary>
    public void Write()
    {
        double TerminalSlope(int leaf, int state) => terminalSlopes.GetValueOrDefault((leaf, state));
        new RunningTotals(run.Stages, nodes, answers, weights, TerminalSlope).Reprice();

        using var workers = new Workers(run.Options.Threads, run.Cancel);
        var results = new ResultSet(run, isSingle: nodes.Length == run.Stages.Length);
        results.AddTree(nodes, n => results.Record(nodes[n].Stage, answers[n]), workers);
        results.Finish();
    }

    /// <summary>
    /// By column, what the rows after the stages' own add to its reduced cost. For a leaf's state, those are the terminal cuts.
    /// </summary>
    private static double[] TerminalDuals(ExtensiveForm form, LpSolution solution)
    {
        LinearProgram lp = form.Lp;
        int firstAddedRow = form.FirstRow[^1] + form.Stages[form.Nodes[^1].Stage].Lp.Rows;
        var sums = new double[lp.Columns];
        for (int i = firstAddedRow; i < solution.Duals.Length; i++)
        {
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
                sums[lp.Column[k]] -= lp.Value[k] * solution.Duals[i];
        }
        return sums;
    }
}
