using HydroDsl.Runtime.Contract;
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
    /// <summary>Prices are rounded to so many decimals, so that a solver's noise does not rank suppliers of equal cost.</summary>
    public const int PriceDecimals = 5;

    /// <summary>The share of each supplier that is rewarded for running, since the duals of one that stands still are not unique.</summary>
    private const double RewardedShare = 1e-3;

    /// <summary>Returns each stage's suppliers from the cheapest on, and the LP's optimum.</summary>
    public static (Supplier[][] Order, double[] Start) Find(StudyRun run, Network network)
    {
        LinearProgram lp = network.Lp.Copy();
        Supplier[][] suppliers = [.. run.Stages.Select((_, t) => SuppliersOf(run, network, t))];
        for (int t = 0; t < suppliers.Length; t++)
            RewardRunning(lp, suppliers[t], reward: lp.Cost[EmergencyColumn(run, network, t)]);

        const string Phase = "solving with mean loads";
        run.Report(Progress.Of(Phase));
        var (solution, start) = Start.From(lp, count => run.Report(Progress.Of(Phase, count)), run.Cancel);
        NonlinearSolver.CountSolves(run, 1);
        if (start is null)
            throw Explain(run, network, solution.Status);

        double[] marginalCosts = MarginalCosts(network, lp.Cost, solution.Duals);
        Supplier[] Ranked(Supplier[] ofStage, int t)
        {
            double PriceOf(Supplier supplier) => Math.Round(marginalCosts[supplier.Column] / network.DiscountedHours(t), PriceDecimals);
            IEnumerable<Supplier> priced = ofStage.Select(supplier => supplier with { Price = PriceOf(supplier) });
            return [.. priced.OrderBy(supplier => supplier.Price).ThenBy(supplier => lp.Cost[supplier.Column])];
        }

        return ([.. suppliers.Select(Ranked)], start.Values[..network.Lp.Columns]);
    }

    /// <summary>By column, its reduced cost over all the network's rows but the power balances.</summary>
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

    /// <summary>The network's column of a stage's deficit tier, which stands for emergency energy.</summary>
    public static int EmergencyColumn(StudyRun run, Network network, int t)
    {
        int j = Array.FindIndex(run.Stages[t].Columns, label => run.Data.Parts[label.Part].Kind == PartKind.Deficit);
        if (j < 0)
            throw new InvalidOperationException($"Stage {t + 1} of the model has no column of a deficit tier.");
        return network[t].ColumnOf(j, quantile: 0);
    }

    /// <summary>The thermal plants and contracts that can run, without prices. A stage's LP limits each to its firm output.</summary>
    private static Supplier[] SuppliersOf(StudyRun run, Network network, int t)
    {
        StageProblem stage = run.Stages[t];
        List<Supplier> suppliers = [];
        foreach (var (j, label) in stage.Columns.Index())
        {
            PartData part = run.Data.Parts[label.Part];
            double firm = stage.Lp.Upper[j][0];
            bool isSupplier = part.Kind.IsAny(PartKind.Thermal, PartKind.Contract) && label.Role == Role.Power && firm > 0;
            if (!isSupplier)
                continue;
            double outageRate = part.Data.GetValueOrDefault(DataKeys.OutageRate)?.Base.At(t, t) ?? 0;
            var generator = new Generator(firm / (1 - outageRate), outageRate);
            suppliers.Add(new Supplier(label.Part, network[t].ColumnOf(j, quantile: 0), generator, Price: 0));
        }
        return [.. suppliers];
    }

    /// <summary>Gives each supplier a column that earns a reward for the first <see cref="RewardedShare"/> of its output.</summary>
    private static void RewardRunning(LinearProgram lp, Supplier[] suppliers, double reward)
    {
        foreach (Supplier supplier in suppliers)
        {
            int rewarded = lp.AddColumn(-reward, 0, RewardedShare * supplier.Generator.Firm);
            (Affine.Of(rewarded) - Affine.Of(supplier.Column)).Constrain(lp, double.NegativeInfinity, 0);
        }
    }

    /// <summary>Looks for the cause in each quantile's path on its own. If each is feasible, it lies in what ties them together.</summary>
    private static StudyException Explain(StudyRun run, Network network, LpStatus status)
    {
        ExtensiveForm PathOf(int quantile) => new(run.Stages, ScenarioTree.Path(run.Stages.Select(_ => quantile)));
        if (status != LpStatus.Infeasible)
            return Failure.Explain(run.Data, PathOf(0), status, run.Cancel);
        for (int quantile = 0; quantile < network.Weights.Length; quantile++)
        {
            if (Failure.TryExplainInfeasible(run.Data, PathOf(quantile), run.Cancel) is { } failure)
                return failure;
        }
        const string Cause =
            " once no flow or storage may be less in a wetter quantile, and hydro generation must fit under the load duration curve";
        return Failure.Infeasible([], Cause);
    }
}
