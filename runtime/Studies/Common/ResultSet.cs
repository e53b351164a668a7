using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;

namespace HydroDsl.Runtime.Studies.Common;

/// <summary>Takes scenarios a few at a time, audits them, writes their rows and adds up their costs. It holds none of them.</summary>
internal sealed class ResultSet
{
    private const int TreeBatchSize = 32;

    /// <summary>An error of aggregation below this share of the cost is rounding.</summary>
    private const double AggregationTolerance = 1e-9;

    private readonly StudyRun run;
    private readonly CaseData data;
    private readonly IResultAudit[] audits;
    private readonly LoopTally loops;
    private readonly ResultTable[] tables = [];
    private readonly Statistics? statistics;
    private readonly ScenarioWriter? writer;

    /// <summary>The expected discounted cost so far, by heading.</summary>
    private readonly SortedDictionary<string, double> costs = new(StringComparer.Ordinal);

    private int scenarioCount;

    /// <param name="isSingle">Whether there will be only one scenario, whose statistics would only repeat its CSV tables.</param>
    /// <param name="isRehearsal">Whether it only does the work, to be timed, and writes no file.</param>
    public ResultSet(StudyRun run, bool isSingle, bool isRehearsal = false)
    {
        this.run = run;
        data = run.Data;
        audits = Audits.For(data, run.Stages);
        loops = new LoopTally(data);
        if (data.Study.Traits.KeepsIntegers)
            audits = [.. audits, new FirstCycleAudit(data, new ScheduleAudit(data, run.Stages))];
        if (run.Folder is not { } folder)
            return;

        tables = ResultLayout.Of(data, run.Stages);
        OutputForm form = data.Study.Output;
        if (!isSingle || form != OutputForm.Csv)
            statistics = new Statistics(data, ReportedStages);
        if (form != OutputForm.Statistics)
            writer = isRehearsal ? ScenarioWriter.Discarding(data, tables) : ScenarioWriter.ToFiles(data, tables, folder);
    }

    /// <summary>How many stages of a scenario are reported. A cyclic one has more, of which only the costs count.</summary>
    public int ReportedStages => data.Stages.Length * data.Study.Cycles;

    /// <summary>Turns a stage's answer into its results. Safe to call from several threads.</summary>
    public StageRecord Record(int stage, in StageAnswer answer, bool withCells = true)
    {
        StageRecord record = run.RecoverSteps(stage, answer) ?? StageReports.Record(data, stage, run.Stages[stage], answer, withCells);
        return record with { Terminal = TerminalCostOf(stage, answer), SolverCost = answer.Cost };
    }

    /// <summary>Adds scenarios, and returns their discounted costs.</summary>
    public double[] Add(Scenario[] batch, Workers workers)
    {
        if (statistics is not null)
            workers.Run(ReportedStages, (_, position) => AddToStatistics(statistics, batch, position));
        return Array.ConvertAll(batch, Add);
    }

    /// <summary>Adds the scenario of every leaf. Neighbouring leaves share most of their records.</summary>
    public void AddTree(TreeNode[] nodes, Func<int, StageRecord> recordOf, Workers workers)
    {
        var records = new StageRecord[run.Stages.Length];
        int[] previous = [];
        Scenario ScenarioOf(int leaf)
        {
            int[] history = ScenarioTree.HistoryOf(nodes, leaf);
            int sharedStages = history.AsSpan().CommonPrefixLength(previous);
            for (int t = sharedStages; t < history.Length; t++)
                records[t] = recordOf(history[t]);
            previous = history;
            return new Scenario([.. records], nodes[leaf].Probability);
        }

        foreach (Scenario[] batch in ScenarioTree.Leaves(nodes).Select(ScenarioOf).Chunk(TreeBatchSize))
        {
            run.Cancel.ThrowIfCancellationRequested();
            Add(batch, workers);
        }
    }

    /// <summary>Puts the costs and the audits' verdicts into the summary, and writes the statistics.</summary>
    public void Finish()
    {
        run.Summary.Costs = [.. costs];
        run.Summary.ExpectedCost = costs.Values.Sum();
        NoteAddedInflow();
        NoteAggregationError();
        loops.Finish(run.Summary);
        run.Summary.Warnings.AddRange(LostEntries.Describe(data, run.Stages));
        statistics?.Write(run.Folder!.CreateVerbatim(OutputFolder.StatisticsFile), tables);
        foreach (IResultAudit audit in audits)
            audit.Finish(run.Summary, run.Folder);
    }

    private static void AddToStatistics(Statistics statistics, Scenario[] batch, int position)
    {
        foreach (Scenario scenario in batch)
            statistics.Add(position, scenario.Stages[position], scenario.Probability);
    }

    /// <summary>The terminal cost of the state that the last stage ends in, discounted to that stage; null for any other stage.</summary>
    private double? TerminalCostOf(int stage, in StageAnswer answer)
    {
        if (stage != run.Stages.Length - 1 || run.Terminal is not { } terminal)
            return null;
        double[] values = answer.Values;
        double[] state = Array.ConvertAll(run.Stages[stage].Lp.StateColumns, j => values[j]);
        return data.Stages[stage].Discount * terminal.At(terminal.NodeOf(answer.Draw), state);
    }

    private double Add(Scenario scenario)
    {
        scenarioCount++;
        double total = 0;
        double discount = 1;
        foreach (var (position, record) in scenario.Stages.Index())
        {
            AddCosts(record, weight: scenario.Probability * discount);
            if (position < ReportedStages)
            {
                foreach (IResultAudit audit in audits)
                    audit.Add(record, scenario.Probability);
                loops.Add(position, record.Loops);
                writer?.Write(scenarioCount, position + 1, record, scenario.Probability, discount);
            }
            total += discount * record.Cost;
            discount *= data.Stages[record.Stage].Discount;
        }
        return total;
    }

    private void AddCosts(StageRecord record, double weight)
    {
        void Charge(string heading, double amount) => costs[heading] = costs.GetValueOrDefault(heading) + weight * amount;

        for (int k = 0; k < record.Costs.Length; k++)
            Charge(run.Stages[record.Stage].Costs[k].Key, record.Costs[k]);
        if (record.Terminal is { } terminal)
            Charge(CostHeadings.Terminal, terminal);
    }

    private void NoteAddedInflow()
    {
        double cost = costs.GetValueOrDefault(CostHeadings.AddedInflow);
        if (cost > 0)
        {
            run.Summary.Notes.Add(
                $"Water was added to inflows, at an expected cost of {cost:N2} $. "
                    + "See added_inflow in the results; where the inflow is not negative, raise its penalty."
            );
        }
    }

    /// <summary>With an aggregated immediate cost, one heading holds its difference from the cost of the single steps.</summary>
    private void NoteAggregationError()
    {
        if (!costs.TryGetValue(CostHeadings.Aggregation, out double difference))
            return;
        double hourly = costs.Values.Sum() - difference;
        bool isRounding = Math.Abs(difference) <= AggregationTolerance * Math.Abs(hourly);
        double percent = isRounding ? 0 : -100 * difference / Math.Abs(hourly);
        run.Summary.Sections["icf"] = [("hourly_cost", hourly), ("error_percent", percent)];
        run.Summary.Notes.Add(
            $"The aggregated cost is {percent:0.####} % below that of the single steps with the same storages, {hourly:N2} $."
        );
    }
}
