using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Results.Records;

/// <summary>
/// Corrects the prices of running totals, such as emissions. A stage's LP keeps a total from 0 to its cap, although the case only
/// limits its last value. Where one of those bounds binds on the way, nothing is being added, and the LP may price the bound in the
/// place of the total. So that part of the price is moved back to the total. No other dual has to change for that.
/// </summary>
/// <param name="weights">By node: what its cost weighs in its parent's, with the discount and any risk aversion.</param>
/// <param name="terminalSlope">By leaf and state: the slope of the cost after the horizon, in the leaf's money.</param>
internal sealed class RunningTotals(
    StageProblem[] stages, TreeNode[] nodes, StageAnswer[] answers, double[] weights, Func<int, int, double> terminalSlope)
{
    private const double Tolerance = 1e-7;

    private static readonly ConditionalWeakTable<StageProblem, Dictionary<int, Total>> Known = [];

    private readonly Dictionary<int, Total>[] totals = Array.ConvertAll(stages, TotalsOf);

    /// <summary>Does the same for one stage that a solver has just solved, with its cuts as all that follows.</summary>
    public static void Reprice(StageProblem stage, StageSolver solver, in StageAnswer answer)
    {
        if (TotalsOf(stage).Count == 0)
            return;
        double[] slopes = solver.Future.SlopesUnder(solver.ReadHeldRows());
        var node = new TreeNode(Stage: 0, answer.Draw, Parent: -1, Node: 0, Probability: 1, Discount: 1);
        new RunningTotals([stage], [node], [answer], [1], (_, state) => slopes[state]).Reprice();
    }

    /// <summary>
    /// Whether a row is that of a total to which the stage adds nothing, as outside its window. One more unit is free there.
    /// </summary>
    public static bool IsIdle(StageProblem stage, int row)
    {
        int first = stage.Lp.RowStart[row];
        return stage.Lp.RowStart[row + 1] == first + 1 && IsTotalOf(stage, stage.Lp.Column[first], row);
    }

    /// <summary>Changes the answers' duals.</summary>
    public void Reprice()
    {
        int[] states = [.. totals.SelectMany(stage => stage.Keys).Distinct()];
        if (states.Length == 0)
            return;
        ILookup<int, int> children = Enumerable.Range(0, nodes.Length).ToLookup(n => nodes[n].Parent);
        foreach (int state in states)
        {
            int[] priced = [.. Enumerable.Range(0, nodes.Length).Where(n => totals[nodes[n].Stage].ContainsKey(state))];
            int[] Heirs(int n) => [.. children[n].Where(child => totals[nodes[child].Stage].GetValueOrDefault(state)?.Continues == true)];
            foreach (int n in Enumerable.Reverse(priced))
                LiftFromZero(n, state, Heirs(n));
            foreach (int n in priced)
                PassOnCap(n, state, Heirs(n));
        }
    }

    /// <summary>A total and the row that adds it up have one name.</summary>
    private static bool IsTotalOf(StageProblem stage, int column, int row) =>
        stage.Columns[column].Part == stage.Rows[row].Part && stage.Columns[column].Name == stage.Rows[row].Name
        && stage.Lp.StateColumns.Contains(column);

    /// <summary>The totals whose prices are reported, by their states.</summary>
    private static Dictionary<int, Total> TotalsOf(StageProblem stage) => Known.GetValue(stage, Find);

    private static Dictionary<int, Total> Find(StageProblem stage)
    {
        StageLp lp = stage.Lp;
        Dictionary<int, Total> found = [];
        HashSet<(int, string?)> priced = [.. stage.Reports.Select(report => (report.Part, report.PricedRow))];
        foreach (var (state, column) in lp.StateColumns.Index())
        {
            if (!priced.Contains((stage.Columns[column].Part, stage.Columns[column].Name)))
                continue;
            int row = Enumerable.Range(0, lp.Rows).First(i => IsTotalOf(stage, column, i));
            (int Row, int Entry)[] limits =
            [
                .. from i in Enumerable.Range(0, lp.Rows)
                   from k in Enumerable.Range(lp.RowStart[i], lp.RowStart[i + 1] - lp.RowStart[i])
                   where i != row && lp.Column[k] == column
                   select (i, k),
            ];
            found[state] = new Total(column, row, Array.Exists(lp.Couplings, c => c.Row == row && c.State == state), limits);
        }
        return found;
    }

    private void LiftFromZero(int n, int state, int[] heirs)
    {
        Total total = totals[nodes[n].Stage][state];
        if (stages[nodes[n].Stage].Lp.Lower[total.Column][nodes[n].Draw] == 0 && answers[n].Values[total.Column] <= Tolerance)
            PriceOf(n, state) = Math.Max(PriceOf(n, state), Owed(n, state, heirs));
    }

    private void PassOnCap(int n, int state, int[] heirs)
    {
        double cap = CapOf(n, state), weight = heirs.Sum(heir => weights[heir]);
        bool isAtCap = answers[n].Values[totals[nodes[n].Stage][state].Column] >= cap - Tolerance * Math.Max(1, Math.Abs(cap));
        if (!double.IsFinite(cap) || !isAtCap || weight <= 0 || Array.Exists(heirs, heir => CapOf(heir, state) > cap))
            return;
        double onCap = Math.Max(0, PriceOf(n, state) - Owed(n, state, heirs));
        foreach (int heir in heirs.Where(heir => weights[heir] > 0))
            PriceOf(heir, state) += onCap / weight;
    }

    /// <summary>What one more unit costs after the node and in its other rows, which is its price but for the bounds.</summary>
    private double Owed(int n, int state, int[] heirs)
    {
        TreeNode node = nodes[n];
        double later = node.Stage == stages.Length - 1 ? terminalSlope(n, state) : heirs.Sum(heir => weights[heir] * PriceOf(heir, state));
        StageLp lp = stages[node.Stage].Lp;
        return later - totals[node.Stage][state].Limits.Sum(limit => lp.Value[limit.Entry][node.Draw] * answers[n].Duals[limit.Row]);
    }

    private double CapOf(int n, int state) => stages[nodes[n].Stage].Lp.Upper[totals[nodes[n].Stage][state].Column][nodes[n].Draw];

    private ref double PriceOf(int n, int state) => ref answers[n].Duals[totals[nodes[n].Stage][state].Row];

    /// <param name="Continues">Whether it goes on from the stage before.</param>
    /// <param name="Limits">Its entries in other rows.</param>
    private sealed record Total(int Column, int Row, bool Continues, (int Row, int Entry)[] Limits);
}
