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
    StageProblem[] stages,
    TreeNode[] nodes,
    StageAnswer[] answers,
    double[] weights,
    Func<int, int, double> terminalSlope
)
{
    /// <summary>A total this near to a bound is at it.</summary>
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
            bool Continues(int n) => totals[nodes[n].Stage].GetValueOrDefault(state)?.Continues == true;
            int[] Successors(int n) => [.. children[n].Where(Continues)];

            foreach (int n in Enumerable.Reverse(priced))
                LiftFromZero(n, state, Successors(n));
            foreach (int n in priced)
                PassOnCap(n, state, Successors(n));
        }
    }

    /// <summary>A total and the row that adds it up have one name, whatever it is. Older data files give neither a role.</summary>
    private static bool IsTotalOf(StageProblem stage, int column, int row) =>
        stage.Columns[column].Part == stage.Rows[row].Part
        && stage.Columns[column].Name == stage.Rows[row].Name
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
            bool continues = Array.Exists(lp.Couplings, coupling => coupling.Row == row && coupling.State == state);
            found[state] = new Total(column, row, continues, EntriesInOtherRows(lp, column, row));
        }
        return found;
    }

    private static (int Row, int Entry)[] EntriesInOtherRows(StageLp lp, int column, int ownRow)
    {
        List<(int, int)> entries = [];
        for (int i = 0; i < lp.Rows; i++)
        {
            for (int k = lp.RowStart[i]; k < lp.RowStart[i + 1]; k++)
            {
                if (i != ownRow && lp.Column[k] == column)
                    entries.Add((i, k));
            }
        }
        return [.. entries];
    }

    /// <summary>A total that is still at its floor of zero is worth at least what one more unit would cost later.</summary>
    private void LiftFromZero(int n, int state, int[] successors)
    {
        int column = TotalAt(n, state).Column;
        bool isAtFloor = LpAt(n).Lower[column][nodes[n].Draw] == 0 && answers[n].Values[column] <= Tolerance;
        if (isAtFloor)
            PriceOf(n, state) = Math.Max(PriceOf(n, state), PriceWithoutBounds(n, state, successors));
    }

    /// <summary>A total that has reached its cap early passes the cap's share of its price on to the nodes that follow.</summary>
    private void PassOnCap(int n, int state, int[] successors)
    {
        double cap = CapOf(n, state);
        double value = answers[n].Values[TotalAt(n, state).Column];
        bool isAtCap = double.IsFinite(cap) && value >= cap - Tolerance * Math.Max(1, Math.Abs(cap));
        double laterWeight = successors.Sum(next => weights[next]);
        if (!isAtCap || laterWeight <= 0 || Array.Exists(successors, next => CapOf(next, state) > cap))
            return;
        double priceOfCap = Math.Max(0, PriceOf(n, state) - PriceWithoutBounds(n, state, successors));
        foreach (int next in successors.Where(next => weights[next] > 0))
            PriceOf(next, state) += priceOfCap / laterWeight;
    }

    /// <summary>What one more unit costs after the node and in its other rows.</summary>
    private double PriceWithoutBounds(int n, int state, int[] successors)
    {
        TreeNode node = nodes[n];
        bool isLeaf = node.Stage == stages.Length - 1;
        double later = isLeaf ? terminalSlope(n, state) : successors.Sum(next => weights[next] * PriceOf(next, state));
        double inOtherRows = TotalAt(n, state).Limits.Sum(limit => LpAt(n).Value[limit.Entry][node.Draw] * answers[n].Duals[limit.Row]);
        return later - inOtherRows;
    }

    private StageLp LpAt(int n) => stages[nodes[n].Stage].Lp;

    private Total TotalAt(int n, int state) => totals[nodes[n].Stage][state];

    private double CapOf(int n, int state) => LpAt(n).Upper[TotalAt(n, state).Column][nodes[n].Draw];

    private ref double PriceOf(int n, int state) => ref answers[n].Duals[TotalAt(n, state).Row];

    /// <param name="Continues">Whether it goes on from the stage before.</param>
    /// <param name="Limits">Its entries in other rows.</param>
    private sealed record Total(int Column, int Row, bool Continues, (int Row, int Entry)[] Limits);
}
