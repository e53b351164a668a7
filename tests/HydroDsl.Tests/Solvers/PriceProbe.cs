using System.Globalization;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using LoweredModel = HydroDsl.Compiler.Ir.Model;

namespace HydroDsl.Tests.Solvers;

/// <summary>
/// Tests all the prices in some result files at once. In the extensive form, every priced amount may be bought or sold at its reported
/// price, in every node and step. A price outside its left and right differences would make that pay. No dual is read.
/// </summary>
internal static class PriceProbe
{
    private const double Amount = 1;

    /// <summary>The optimum with those trades allowed.</summary>
    /// <param name="model">Of a dispatch study that keeps every step.</param>
    /// <param name="window">The stages in which emissions count.</param>
    public static double Optimum(LoweredModel model, IModel code, RunResult results, (int First, int Last) window)
    {
        var run = StudyRun.Dry(code, model.Data, new RunOptions());
        TreeNode[] nodes = ScenarioTree.Full(run.Data);
        TreeNode[] own = [.. nodes];
        int[][] histories = [.. ScenarioTree.Leaves(nodes).Select(leaf => ScenarioTree.HistoryOf(nodes, leaf))];
        Dictionary<string, ILookup<(string, string, string), Dictionary<string, string>>> tables = [];
        double PriceAt(int node, Report report, int step)
        {
            var part = run.Data.Parts[report.Part];
            if (!tables.ContainsKey(part.Kind.Name))
                tables[part.Kind.Name] = results.Table(part.Kind.Name).ToLookup(row => (row["scenario"], row["stage"], row["name"]));
            int scenario = Array.FindIndex(histories, history => history.Contains(node));
            var row = tables[part.Kind.Name][($"{scenario + 1}", $"{nodes[node].Stage + 1}", part.Name)].ElementAt(step);
            return double.Parse(row[$"{report.Name} [{report.Unit}]"], CultureInfo.InvariantCulture);
        }

        // Each node gets a draw of its own, since it has its own prices.
        for (int t = 0; t < run.Stages.Length; t++)
        {
            int[] members = [.. Enumerable.Range(0, nodes.Length).Where(n => nodes[n].Stage == t)];
            foreach (var (draw, n) in members.Index())
                own[n] = nodes[n] with { Draw = draw };
            Dictionary<int, Number> trades = [];
            StageProblem stage = run.Stages[t];
            foreach (Report report in stage.Reports.Where(report => report.Rows is not null))
            {
                if (report.Name == "emission_price" && (t + 1 < window.First || t + 1 > window.Last))
                {
                    Assert.All(members, n => Assert.Equal(0, PriceAt(n, report, 0)));
                    continue;
                }
                foreach (var (step, row) in report.Rows!.Index())
                {
                    double perDual = report.Values[step].Constant[0];
                    trades[row] = Number.ByOutcome(Array.ConvertAll(members, n => PriceAt(n, report, step) / perDual));
                }
            }
            int[] draws = Array.ConvertAll(members, n => nodes[n].Draw);
            run.Stages[t] = stage with { Lp = WithTrades(stage, draws, trades, isLast: t == run.Stages.Length - 1) };
        }
        var form = new ExtensiveForm(run.Stages, own);
        _ = new TreeObjective(run, form);
        LpSolution solution = Highs.Solve(form.Lp);
        Assert.Equal(LpStatus.Optimal, solution.Status);
        return solution.Objective;
    }

    private static StageLp WithTrades(StageProblem stage, int[] draws, Dictionary<int, Number> trades, bool isLast)
    {
        Number Of(Number number) => Number.ByOutcome(Array.ConvertAll(draws, draw => number[draw]));
        StageLp lp = stage.Lp;
        var traded = new StageLpBuilder { Offset = Of(lp.Offset) };
        for (int j = 0; j < lp.Columns; j++)
        {
            // The case limits the emissions of the whole window, and not those on the way.
            bool isTotal = stage.Columns[j].Name == "emission";
            Number lower = isTotal ? double.NegativeInfinity : Of(lp.Lower[j]);
            Number upper = isTotal && !isLast ? double.PositiveInfinity : Of(lp.Upper[j]);
            traded.AddColumn(Of(lp.Cost[j]), lower, upper);
        }
        for (int i = 0; i < lp.Rows; i++)
        {
            traded.AddRow(Of(lp.RowLower[i]), Of(lp.RowUpper[i]));
            for (int k = lp.RowStart[i]; k < lp.RowStart[i + 1]; k++)
                traded.AddEntry(lp.Column[k], Of(lp.Value[k]));
            foreach (Coupling coupling in lp.Couplings.Where(coupling => coupling.Row == i))
                traded.AddCoupling(coupling.State, Of(coupling.Coefficient));
            if (!trades.TryGetValue(i, out Number price))
                continue;
            traded.AddEntry(traded.Cost.Count, 1);
            traded.AddColumn(price, -Amount, Amount);
        }
        return traded.Build(lp.StateColumns, draws.Length);
    }
}
