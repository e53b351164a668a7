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
    private const double Weightless = 1e-9;

    private readonly StageAnswer[] answers = new StageAnswer[nodes.Length];

    /// <summary>What each node's cost weighs in its parent's.</summary>
    private readonly double[] weights = new double[nodes.Length];

    private readonly Dictionary<(int Leaf, int State), double> terminalSlopes = [];

    public StageAnswer this[int node] => answers[node];

    /// <summary>Takes a form's solution. Returns its topmost nodes that count for nothing, and so have no prices.</summary>
    /// <param name="origins">Where its nodes are in the tree, unless it is the whole.</param>
    public List<int> Take(ExtensiveForm form, TreeObjective objective, LpSolution solution, int[]? origins = null)
    {
        List<int> weightless = [];
        var own = new double[form.Nodes.Length];
        double[] terminal = run.Terminal is null ? [] : TerminalSlopes(form, solution);
        foreach (var (n, node) in form.Nodes.Index())
        {
            int place = origins?[n] ?? n;
            double weight = objective.WeightOf(n, solution);
            bool counts = !run.IsRiskAverse || weight > Weightless * node.Probability * node.Discount;
            bool parentCounts = node.Parent < 0 || own[node.Parent] > 0;
            own[n] = counts && parentCounts ? weight : 0;
            answers[place] = form.AnswerAt(n, solution, own[n] > 0 ? weight : double.NaN);
            if (node.Parent >= 0)
                weights[place] = own[n] > 0 ? weight / own[node.Parent] : 0;
            if (parentCounts && !counts)
                weightless.Add(n);
            if (run.Terminal is null || node.Stage < run.Stages.Length - 1)
                continue;
            foreach (var (state, column) in form.StateColumns(n).Index())
                terminalSlopes[(place, state)] = terminal[column] / weight;
        }
        return weightless;
    }

    public void Write()
    {
        new RunningTotals(run.Stages, nodes, answers, weights, (leaf, state) => terminalSlopes.GetValueOrDefault((leaf, state))).Reprice();
        using var workers = new Workers(run.Options.Threads, run.Cancel);
        var results = new ResultSet(run, isSingle: nodes.Length == run.Stages.Length);
        results.AddTree(nodes, n => results.Record(nodes[n].Stage, answers[n]), workers);
        results.Finish();
    }

    /// <summary>By column, its price in the rows that follow the stages' own. For a leaf's total, those are the terminal cuts.</summary>
    private static double[] TerminalSlopes(ExtensiveForm form, LpSolution solution)
    {
        LinearProgram lp = form.Lp;
        var slopes = new double[lp.Columns];
        for (int i = form.FirstRow[^1] + form.Stages[form.Nodes[^1].Stage].Lp.Rows; i < solution.Duals.Length; i++)
        {
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
                slopes[lp.Column[k]] -= lp.Value[k] * solution.Duals[i];
        }
        return slopes;
    }
}
