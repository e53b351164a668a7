using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Diagnosis;
using HydroDsl.Runtime.Studies.Nonlinear;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>
/// Ranks each interval's suppliers by their marginal cost in the LP with mean loads, which counts what scarce fuel, a take-or-pay
/// clause, a cap or a market share adds or takes off. That LP's optimum is also where the study starts.
/// </summary>
internal static class MeritOrder
{
    /// <summary>The share of each supplier that is made worth running, since the prices of one that stands still are not determined.</summary>
    private const double Sliver = 1e-3;

    public static (Supplier[][] Order, double[] Start) Find(StudyRun run, Network network)
    {
        LinearProgram lp = Programs.Copy(network.Lp, emptied: []);
        Supplier[][] suppliers = [.. Enumerable.Range(0, run.Stages.Length).Select(t => SuppliersOf(run, network, t))];
        foreach (var (t, supplier) in suppliers.SelectMany((some, t) => some.Select(supplier => (t, supplier))))
        {
            int sliver = lp.AddColumn(-lp.Cost[EmergencyColumn(run, network, t)], 0, Sliver * supplier.Generator.Firm);
            (Affine.Of(sliver) - Affine.Of(supplier.Column)).Constrain(lp, double.NegativeInfinity, 0);
        }
        const string Phase = "solving with mean loads";
        run.Report(Progress.Of(Phase));
        var (solution, start) = Start.From(lp, count => run.Report(Progress.Of(Phase, count)), run.Cancel);
        NonlinearSolver.Count(run, 1);
        if (start is null)
            throw Explain(run, network, solution.Status);

        double[] costs = MarginalCosts(network, lp.Cost, solution.Duals);
        Supplier[] Ranked(Supplier[] some, int t) =>
        [
            .. some.Select(supplier => supplier with { Price = Math.Round(costs[supplier.Column] / (network[t].Discount * run.Data.Stages[t].StepHours[0]), 5) })
                .OrderBy(supplier => supplier.Price).ThenBy(supplier => lp.Cost[supplier.Column]),
        ];
        return ([.. suppliers.Select(Ranked)], start.Values[..network.Lp.Columns]);
    }

    /// <summary>By column, its cost with what the network's rows add to it, other than the power balances.</summary>
    public static double[] MarginalCosts(Network network, List<double> costs, double[] duals)
    {
        LinearProgram lp = network.Lp;
        double[] marginalCosts = [.. costs];
        foreach (int i in Enumerable.Range(0, lp.Rows).Except(network.PowerBalances))
        {
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
                marginalCosts[lp.Column[k]] -= lp.Value[k] * duals[i];
        }
        return marginalCosts;
    }

    public static int EmergencyColumn(StudyRun run, Network network, int t) =>
        network[t].Columns[Array.FindIndex(run.Stages[t].Columns, label => run.Data.Parts[label.Part].KindName == "deficit")][0].Terms[0].Column;

    /// <summary>A stage's LP limits each to its firm output.</summary>
    private static Supplier[] SuppliersOf(StudyRun run, Network network, int t) =>
    [
        .. from column in run.Stages[t].Columns.Index()
           let part = run.Data.Parts[column.Item.Part]
           let firm = run.Stages[t].Lp.Upper[column.Index][0]
           where part.KindName is "thermal" or "contract" && column.Item.Name == "power" && firm > 0
           let rate = part.Data.GetValueOrDefault("outage_rate")?.Base.At(t, t) ?? 0
           select new Supplier(column.Item.Part, network[t].Columns[column.Index][0].Terms[0].Column, new Generator(firm / (1 - rate), rate), 0),
    ];

    private static StudyException Explain(StudyRun run, Network network, LpStatus status)
    {
        ExtensiveForm PathOf(int k) => new(run.Stages, ScenarioTree.Path(run.Stages.Select(_ => k)));
        return status != LpStatus.Infeasible ? Failure.Explain(run.Data, PathOf(0), status, run.Cancel)
            : network.Weights.Select((_, k) => Failure.TryExplainInfeasible(run.Data, PathOf(k), run.Cancel)).FirstOrDefault(failure => failure is not null)
            ?? Failure.Infeasible([], " once no flow or storage may be less in a wetter quantile, and hydro generation must fit under the load duration curve");
    }
}
