using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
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
    private readonly IModel model;
    private readonly CaseData data;
    private readonly bool highsOnly;
    private readonly CompactStage[] stages;

    public ClosedStages(IModel model, CaseData data, bool withReports, RunOptions options)
    {
        this.model = model;
        this.data = data;
        highsOnly = options.HighsOnly;
        stages = new CompactStage[data.Stages.Length];
        using var workers = new Workers(options.Threads, options.Cancel);
        workers.Run(stages.Length, (_, t) => stages[t] = new CompactStage(model, data, t, withReports));

        Problems = Array.ConvertAll(stages, stage => stage.Problem);
        if (data.Study.Icf == IcfForm.Aggregated)
            Problems = Array.ConvertAll(Problems, WithAggregationHeading);
    }

    public StageProblem[] Problems { get; }

    /// <summary>A stage's costs by heading, and its reports in every step. Safe to call from several threads.</summary>
    /// <param name="answer">One of the stage's compact problem.</param>
    public StageRecord Recover(Lazy<StageProblem[]> hourlyStages, int t, in StageAnswer answer, CancellationToken cancel)
    {
        if (data.Study.Icf == IcfForm.Closed)
            return new FlowRecovery(model, data, t, stages[t], answer).Record(cancel);

        StageProblem hourly = hourlyStages.Value[t];
        StageRecord record = StageReports.Record(data, t, hourly, Disaggregate(hourly, t, answer, cancel));
        StageLp lp = Problems[t].Lp;
        int draw = answer.Draw;
        double aggregatedCost = lp.Offset[draw] + answer.Values.Select((value, j) => value * lp.Cost[j][draw]).Sum();
        return record with { Costs = [.. record.Costs, aggregatedCost - record.Costs.Sum()] };
    }

    /// <summary>Adds the heading for what the aggregated form is below the cost of the steps that are recovered from it.</summary>
    private static StageProblem WithAggregationHeading(StageProblem problem) =>
        problem with
        {
            Costs = [.. problem.Costs, new(CostHeadings.Aggregation, default)],
        };

    /// <summary>
    /// Solves the LP of every step twice. First the outgoing states are free, at their value to the future, which gives the prices.
    /// Then they are fixed where the aggregated form put them, which gives the schedule.
    /// </summary>
    private StageAnswer Disaggregate(StageProblem hourlyStage, int t, in StageAnswer answer, CancellationToken cancel)
    {
        CompactStage compact = stages[t];
        StageLp hourly = hourlyStage.Lp;
        LinearProgram lp = hourly.Realize(answer.Draw, answer.Incoming);
        double[] reducedCosts = compact.ReducedCosts(answer);
        int[] meanStates = compact.Mean.Lp.StateColumns;
        for (int k = 0; k < meanStates.Length; k++)
            lp.Cost[hourly.StateColumns[k]] -= reducedCosts[meanStates[k]];

        using var highs = new Highs(presolve: true, cancel);
        highs.Load(lp);
        var freeDuals = new double[lp.Rows];
        bool isPriced = highs.Run() == LpStatus.Optimal;
        if (isPriced)
            highs.Read(new double[lp.Columns], freeDuals);

        for (int k = 0; k < meanStates.Length; k++)
        {
            double state = answer.Values[compact.ColumnOf[meanStates[k]]];
            highs.SetColumnBounds(hourly.StateColumns[k], state, state);
        }
        LpStatus status = highs.Run();
        if (status != LpStatus.Optimal)
        {
            string message =
                $"In stage {t + 1}, no schedule of the single steps ends with the storage that the aggregated form planned. "
                + "Use icf = exact, or give each area a 'deficit' tier.";
            throw new StudyException(RunStatus.PolicyInfeasible, message);
        }
        StageAnswer planned = answer with { Values = new double[lp.Columns], Duals = new double[lp.Rows] };
        highs.Read(planned.Values, planned.Duals);

        using var sideSolver = new SideSolver(cancel);
        Waste waste = Waste.Of(data, t, hourlyStage);
        double[] values = StageTieBreak.WithinStage(data, highsOnly, sideSolver, hourlyStage, lp, waste, planned);
        return answer with { Values = values, Duals = isPriced ? freeDuals : planned.Duals };
    }
}
