using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Flows;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Ties;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>
/// Recovers every step of a stage from an answer of its exact closed form, by an <see cref="HourlyDispatch"/>.
/// Only the power side varies by step. Every other column keeps its mean, and every other row its dual.
/// </summary>
internal sealed class FlowRecovery
{
    private readonly CaseData data;
    private readonly int t;
    private readonly int draw;
    private readonly double[] incoming;
    private readonly PowerSide side;
    private readonly HourlyGrid grid;

    /// <summary>The stage in the answer's draw, as one step whose outcomes are the steps.</summary>
    private readonly StageProblem view;

    private readonly int[] balances;
    private readonly double[] levelPrices;
    private readonly double[] sourcePrices;
    private readonly HourlyDispatch dispatch;

    /// <summary>The sources and offers, each with its power above its minimum in every step.</summary>
    private readonly List<(Feed Feed, Supply Supply, double[] Taken)> supplies = [];

    // The view's answer, whose power side is overwritten for each step.
    private readonly double[] values;
    private readonly double[] duals;

    public FlowRecovery(IModel model, CaseData data, int t, CompactStage stage, StageAnswer answer)
    {
        this.data = data;
        this.t = t;
        draw = answer.Draw;
        incoming = answer.Incoming;
        side = stage.Side;
        grid = stage.Grids[stage.Profiles[draw]];
        view = Formulation.Build(model, data, t, withReports: true, new StageView(draw));
        balances = PowerSide.BalancesIn(data, view);
        values = Array.ConvertAll(stage.ColumnOf, j => j < 0 ? 0 : answer.Values[j]);
        duals = DualsOfView(stage, answer.Duals);

        double[] reducedCosts = stage.ReducedCosts(answer);
        levelPrices = Array.ConvertAll(side.Levels, level => level.Price);
        sourcePrices = [.. side.Sources.Select(feed => reducedCosts[feed.Column] / feed.Coefficient[draw])];

        double[] powers = [.. side.Sources.Select((feed, i) => feed.Coefficient[draw] * values[feed.Column] - grid.Sources[i].Min[0])];
        dispatch = new HourlyDispatch(grid, powers);
        supplies.AddRange(side.Sources.Zip(grid.Sources, dispatch.Sources).Where(source => source.First.Coefficient[draw] != 0));
        foreach (var (j, level) in side.Levels.Index())
            supplies.AddRange(level.Offers.Zip(grid.Levels[j], dispatch.Offers[j]));
    }

    public StageRecord Record(CancellationToken cancel)
    {
        int steps = grid.Weights.Length;
        var costs = new double[view.Costs.Length];
        var cells = new double[view.Reports.Length * steps];
        List<Loop> loops = [];
        for (int step = 0; step < steps; step++)
        {
            StageAnswer answer = AnswerOf(step);
            bool hasLoops = FlowLoops.Find(StageFlows.Of(data, view).Arcs, values, joinsMarkets: true).Length > 0;
            if (hasLoops)
            {
                answer = answer with { Values = WithoutLoops(answer, cancel) };
                loops.AddRange(LoopTally.Find(data, view, answer.Values));
            }
            for (int k = 0; k < costs.Length; k++)
                costs[k] += grid.Weights[step] * answer.Evaluate(view.Costs[k].Value);
            double[] reports = StageReports.Evaluate(view, 1, answer);
            for (int report = 0; report < reports.Length; report++)
                cells[report * steps + step] = reports[report];
        }
        return new StageRecord(t, draw, costs, cells) { Loops = LoopTally.Merge(loops) };
    }

    /// <summary>The view may have other rows than the mean stage, so they are matched by label. One without a match has no dual.</summary>
    private double[] DualsOfView(CompactStage stage, double[] compactDuals)
    {
        Dictionary<Label, int> compactRowOf = stage.Mean.Rows.Zip(stage.RowOf).DistinctBy(row => row.First).ToDictionary();
        double DualOf(Label row)
        {
            int i = compactRowOf.GetValueOrDefault(row, -1);
            return i < 0 ? 0 : compactDuals[i];
        }

        return Array.ConvertAll(view.Rows, DualOf);
    }

    /// <summary>It holds until the next call.</summary>
    private StageAnswer AnswerOf(int step)
    {
        foreach (var (feed, supply, taken) in supplies)
            values[feed.Column] = (supply.Min[step] + taken[step]) / feed.Coefficient[draw];
        for (int k = 0; k < side.Links.Count; k++)
            values[side.Links[k].Column] = dispatch.Flows[k][step];
        foreach (var (row, price) in balances.Zip(dispatch.Prices(step, levelPrices, sourcePrices)))
            duals[row] = price;
        return new StageAnswer(step, incoming, values, duals);
    }

    /// <summary>Breaks the ties of one step's power side. The other rows hold only on average, so each keeps its activity.</summary>
    private double[] WithoutLoops(StageAnswer step, CancellationToken cancel)
    {
        LinearProgram lp = view.Lp.Realize(step.Draw, step.Incoming);
        var face = new OptimalFace(lp, step.Values, step.Duals);
        IEnumerable<int> powerColumns = PowerSide.FeedsOf(view.Lp, balances).Select(feed => feed.Column);
        foreach (int j in Enumerable.Range(0, lp.Columns).Except(powerColumns))
            face.Pin(j);
        for (int row = 0; row < lp.Rows; row++)
            face.Tighten(row);
        return TieBreak.Choose(face, Waste.Of(data, t, view), null, cancel);
    }
}
