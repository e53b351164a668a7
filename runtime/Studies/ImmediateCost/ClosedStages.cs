using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Flows;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Ties;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>The stages of a study that uses the closed form, and the way back from their answers to those of every step.</summary>
internal sealed class ClosedStages
{
    /// <summary>The cost heading of what the aggregated form is below the cost of the steps that are recovered from it.</summary>
    public const string Aggregation = "aggregation";

    private readonly IModel model;
    private readonly CaseData data;
    private readonly bool highsOnly;
    private readonly CompactStage[] stages;

    public ClosedStages(IModel model, CaseData data, bool withReports, RunOptions options)
    {
        (this.model, this.data, stages) = (model, data, new CompactStage[data.Stages.Length]);
        highsOnly = options.HighsOnly;
        using var workers = new Workers(options.Threads, options.Cancel);
        workers.Run(stages.Length, (_, t) => stages[t] = new CompactStage(model, data, t, withReports));
        Problems = Array.ConvertAll(stages, stage => data.Study.Icf == IcfForm.Aggregated ? stage.Problem with { Costs = [.. stage.Problem.Costs, new(Aggregation, default)] } : stage.Problem);
    }

    public StageProblem[] Problems { get; }

    /// <summary>A stage's costs by heading, and its reports in every step. Safe to call from several threads.</summary>
    public StageRecord Recover(Lazy<StageProblem[]> hourlyStages, int t, in StageAnswer answer, CancellationToken cancel)
    {
        if (data.Study.Icf == IcfForm.Closed)
            return ByFlow(t, answer, cancel);
        StageProblem hourly = hourlyStages.Value[t];
        StageRecord steps = StageReports.Record(data, t, hourly, ByLp(hourly, t, answer, cancel));
        StageLp lp = Problems[t].Lp;
        double claimed = lp.Offset[answer.Draw] + answer.Values.Select((value, j) => value * lp.Cost[j][steps.Draw]).Sum();
        return steps with { Costs = [.. steps.Costs, claimed - steps.Costs.Sum()] };
    }

    /// <summary>For each column of the mean stage, its cost less what it is worth to the rows that the compact stage kept.</summary>
    private static double[] ReducedCosts(CompactStage stage, in StageAnswer answer)
    {
        StageLp mean = stage.Mean.Lp;
        var costs = new double[mean.Columns];
        for (int j = 0; j < costs.Length; j++)
            costs[j] = mean.Cost[j][answer.Draw];
        for (int i = 0; i < mean.Rows; i++)
        {
            for (int k = mean.RowStart[i]; stage.RowOf[i] >= 0 && k < mean.RowStart[i + 1]; k++)
                costs[mean.Column[k]] -= mean.Value[k][answer.Draw] * answer.Duals[stage.RowOf[i]];
        }
        return costs;
    }

    /// <summary>Only the power side varies by step. Every other column keeps its mean, and every other row its dual.</summary>
    private StageRecord ByFlow(int t, StageAnswer answer, CancellationToken cancel)
    {
        CompactStage stage = stages[t];
        var (side, grid, draw) = (stage.Side, stage.Grids[stage.Profiles[answer.Draw]], answer.Draw);
        StageProblem view = Formulation.Build(model, data, t, withReports: true, new StageView(draw));
        Dictionary<Label, int> rowOf = stage.Mean.Rows.Zip(stage.RowOf).DistinctBy(row => row.First).ToDictionary();
        double[] values = Array.ConvertAll(stage.ColumnOf, j => j < 0 ? 0 : answer.Values[j]), duals = Array.ConvertAll(view.Rows, row => rowOf.GetValueOrDefault(row, -1) is >= 0 and int i ? answer.Duals[i] : 0);
        double[] reduced = ReducedCosts(stage, answer), levelPrices = Array.ConvertAll(side.Levels, level => level.Price);
        double[] sourcePrices = [.. side.Sources.Select(feed => reduced[feed.Column] / feed.Coefficient[draw])];
        var dispatch = new HourlyDispatch(grid, [.. side.Sources.Select((feed, i) => feed.Coefficient[draw] * values[feed.Column] - grid.Sources[i].Least[0])]);
        (Feed Feed, Supply Supply, double[] Taken)[] supplies =
        [
            .. side.Sources.Zip(grid.Sources, dispatch.Sources).Where(source => source.First.Coefficient[draw] != 0),
            .. side.Levels.SelectMany((level, j) => level.Offers.Zip(grid.Levels[j], dispatch.Offers[j])),
        ];

        int steps = grid.Weights.Length;
        int[] balances = PowerSide.RowsIn(data, view).Balances;
        double[] costs = new double[view.Costs.Length], cells = new double[view.Reports.Length * steps];
        List<Loop> loops = [];
        for (int step = 0; step < steps; step++)
        {
            foreach (var (feed, supply, taken) in supplies)
                values[feed.Column] = (supply.Least[step] + taken[step]) / feed.Coefficient[draw];
            for (int k = 0; k < side.Links.Count; k++)
                values[side.Links[k].Column] = dispatch.Flows[k][step];
            foreach (var (row, price) in balances.Zip(dispatch.Prices(step, levelPrices, sourcePrices)))
                duals[row] = price;
            var one = new StageAnswer(step, answer.Incoming, values, duals);
            if (FlowLoops.Find(StageFlows.Of(data, view).Arcs, values, joinsMarkets: true).Length > 0)
            {
                one = one with { Values = WithoutLoops(t, view, balances, one, cancel) };
                loops.AddRange(LoopTally.Find(data, view, one.Values));
            }
            for (int k = 0; k < costs.Length; k++)
                costs[k] += grid.Weights[step] * one.Evaluate(view.Costs[k].Value);
            double[] own = StageReports.Evaluate(view, 1, one);
            for (int r = 0; r < own.Length; r++)
                cells[r * steps + step] = own[r];
        }
        return new StageRecord(t, draw, costs, cells) { Loops = LoopTally.Merge(loops) };
    }

    /// <summary>Breaks the ties of one step's power side. The other rows hold only on average, so each keeps its activity.</summary>
    private double[] WithoutLoops(int t, StageProblem view, int[] balances, StageAnswer step, CancellationToken cancel)
    {
        LinearProgram lp = view.Lp.Realize(step.Draw, step.Incoming);
        var face = new OptimalFace(lp, step.Values, step.Duals);
        foreach (int j in Enumerable.Range(0, lp.Columns).Except(PowerSide.FeedsOf(view.Lp, balances).Select(feed => feed.Column)))
            face.Pin(j);
        foreach (int row in Enumerable.Range(0, lp.Rows))
            face.Tighten(row);
        return TieBreak.Choose(face, Waste.Of(data, t, view), null, cancel);
    }

    /// <summary>The LP of every step: first with the states at their values to the future, for prices, and then with the states fixed.</summary>
    private StageAnswer ByLp(StageProblem hourlyStage, int t, in StageAnswer answer, CancellationToken cancel)
    {
        StageLp hourly = hourlyStage.Lp;
        LinearProgram lp = hourly.Realize(answer.Draw, answer.Incoming);
        double[] reduced = ReducedCosts(stages[t], answer), values = new double[lp.Columns], duals = new double[lp.Rows];
        int[] states = stages[t].Mean.Lp.StateColumns;
        for (int k = 0; k < states.Length; k++)
            lp.Cost[hourly.StateColumns[k]] -= reduced[states[k]];
        using var highs = new Highs(presolve: true, cancel);
        highs.Load(lp);
        bool isPriced = highs.Run() == LpStatus.Optimal;
        if (isPriced)
            highs.Read(values, duals);
        for (int k = 0; k < states.Length; k++)
        {
            double state = answer.Values[stages[t].ColumnOf[states[k]]];
            highs.SetColumnBounds(hourly.StateColumns[k], state, state);
        }
        if (highs.Run() != LpStatus.Optimal)
            throw new StudyException(RunStatus.PolicyInfeasible, $"In stage {t + 1}, no schedule of the single steps ends with the storage that the aggregated form planned. Use icf = exact, or give each area a 'deficit' tier.");
        StageAnswer planned = answer with { Values = values, Duals = new double[lp.Rows] };
        highs.Read(planned.Values, planned.Duals);
        using var side = new SideSolver(cancel);
        values = StageTieBreak.WithinStage(data, highsOnly, side, hourlyStage, lp, Waste.Of(data, t, hourlyStage), planned);
        return answer with { Values = values, Duals = isPriced ? duals : planned.Duals };
    }
}
