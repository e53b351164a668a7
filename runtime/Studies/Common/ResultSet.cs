using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Studies.ImmediateCost;

namespace HydroDsl.Runtime.Studies.Common;

/// <summary>Takes scenarios a few at a time, writes their rows and adds up their costs. It holds none of them.</summary>
internal sealed class ResultSet
{
    private readonly StudyRun run;
    private readonly CaseData data;
    private readonly IResultAudit[] audits;
    private readonly ResultTable[] tables = [];
    private readonly ITableWriter[] writers = [];
    private readonly TextWriter? scenarios;
    private readonly Statistics? statistics;
    private readonly SortedDictionary<string, double> costs = new(StringComparer.Ordinal);
    private readonly LoopTally loops;
    private int count;

    /// <param name="isSingle">Whether there will be only one scenario, whose statistics would say nothing that its CSV tables do not.</param>
    /// <param name="isRehearsal">Whether it only does the work, to be timed, and writes no file.</param>
    public ResultSet(StudyRun run, bool isSingle, bool isRehearsal = false)
    {
        (this.run, data, audits) = (run, run.Data, Audits.For(run.Data, run.Stages));
        loops = new LoopTally(data);
        if (data.Study.MethodName == "commitment")
            audits = [.. audits, new ScheduleAudit(data, run.Stages)];
        if (run.Folder is not { } folder)
            return;
        tables = ResultLayout.Of(data, run.Stages);
        OutputForm form = data.Study.Output;
        statistics = isSingle && form == OutputForm.Csv ? null : new Statistics(data, Positions);
        if (form == OutputForm.Statistics)
            return;
        if (isRehearsal)
        {
            writers = Array.ConvertAll(tables, ITableWriter (_) => new DiscardedTable());
            scenarios = TextWriter.Null;
            return;
        }
        writers = Array.ConvertAll(tables, ITableWriter (table) =>
            form == OutputForm.Csv ? new CsvTableWriter(folder, table) : folder.Create(table.Kind + ".parquet", stream => new ParquetTableWriter(stream, table)));
        scenarios = folder.Create(OutputFolder.ScenarioFile);
        scenarios.Write("scenario,stage,outcome,probability,discount,cost [$]\n");
    }

    /// <summary>How many stages of a scenario are reported. A cyclic one has more, of which only the costs count.</summary>
    public int Positions => data.Stages.Length * data.Study.Cycles;

    /// <summary>Safe to call from several threads.</summary>
    public StageRecord Record(int stage, in StageAnswer answer, bool withCells = true)
    {
        StageProblem problem = run.Stages[stage];
        StageRecord record = run.RecoverSteps(stage, answer) ?? StageReports.Record(data, stage, problem, answer, withCells);
        double[] values = answer.Values;
        return record with
        {
            Terminal = stage == run.Stages.Length - 1 ? data.Stages[stage].Discount * run.Terminal?.At(run.Terminal.NodeOf(answer.Draw), Array.ConvertAll(problem.Lp.StateColumns, j => values[j])) : null,
            SolverCost = answer.Cost,
        };
    }

    /// <summary>Adds scenarios, and returns their discounted costs.</summary>
    public double[] Add(Scenario[] batch, Workers workers)
    {
        if (statistics is not null)
        {
            workers.Run(Positions, (_, position) =>
            {
                foreach (Scenario scenario in batch)
                    statistics.Add(position, scenario.Stages[position], scenario.Probability);
            });
        }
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
            for (int t = history.AsSpan().CommonPrefixLength(previous); t < history.Length; t++)
                records[t] = recordOf(history[t]);
            previous = history;
            return new Scenario([.. records], nodes[leaf].Probability);
        }

        foreach (Scenario[] batch in ScenarioTree.Leaves(nodes).Select(ScenarioOf).Chunk(32))
        {
            run.Cancel.ThrowIfCancellationRequested();
            Add(batch, workers);
        }
    }

    public void Finish()
    {
        run.Summary.Costs = [.. costs];
        run.Summary.ExpectedCost = costs.Values.Sum();
        if (costs.GetValueOrDefault("added_inflow") is > 0 and double added)
            run.Summary.Notes.Add($"Water was added to inflows, at an expected cost of {added:N2} $. See added_inflow in the results; where the inflow is not negative, raise its penalty.");
        if (costs.TryGetValue(ClosedStages.Aggregation, out double below))
        {
            double hourly = costs.Values.Sum() - below, percent = Math.Abs(below) <= 1e-9 * Math.Abs(hourly) ? 0 : -100 * below / Math.Abs(hourly);
            run.Summary.Sections["icf"] = [("hourly_cost", hourly), ("error_percent", percent)];
            run.Summary.Notes.Add($"The aggregated cost is {percent:0.####} % below that of the single steps with the same storages, {hourly:N2} $.");
        }
        loops.Finish(run.Summary);
        run.Summary.Warnings.AddRange(LostEntries.Describe(data, run.Stages));
        statistics?.Write(run.Folder!.Create(OutputFolder.StatisticsFile), tables);
        foreach (IResultAudit audit in audits)
            audit.Finish(run.Summary, run.Folder);
    }

    private double Add(Scenario scenario)
    {
        count++;
        double total = 0, discount = 1;
        void Charge(string heading, double amount) => costs[heading] = costs.GetValueOrDefault(heading) + scenario.Probability * discount * amount;
        foreach (var (position, record) in scenario.Stages.Index())
        {
            for (int k = 0; k < record.Costs.Length; k++)
                Charge(run.Stages[record.Stage].Costs[k].Key, record.Costs[k]);
            if (record.Terminal is { } terminal)
                Charge("terminal", terminal);
            if (position < Positions)
            {
                foreach (IResultAudit audit in audits)
                    audit.Add(record, scenario.Probability);
                loops.Add(position, record.Loops);
                Write(position, record, scenario.Probability, discount);
            }
            total += discount * record.Cost;
            discount *= data.Stages[record.Stage].Discount;
        }
        return total;
    }

    private void Write(int position, StageRecord record, double probability, double discount)
    {
        if (scenarios is null)
            return;
        scenarios.Write($"{count},{position + 1},{Csv.Text(data.OutcomeName(record.Stage, record.Draw))}");
        Csv.WriteCell(scenarios, probability);
        Csv.WriteCell(scenarios, discount);
        Csv.WriteCell(scenarios, record.Cost);
        scenarios.Write('\n');

        int steps = data.Stages[record.Stage].StepHours.Length;
        foreach (var (table, writer) in tables.Zip(writers))
        {
            var cells = new double[table.Columns.Length];
            for (int step = 0; step < steps; step++)
            {
                string block = data.StepName(step);
                foreach (ResultRow row in table.RowsByStage[record.Stage])
                {
                    for (int k = 0; k < cells.Length; k++)
                        cells[k] = row.Reports[k] < 0 ? double.NaN : record.Cells[row.Reports[k] * steps + step];
                    writer.Write(count, position + 1, block, row.Name, cells);
                }
            }
        }
    }

    private sealed class DiscardedTable : ITableWriter
    {
        public void Write(int scenario, int stage, string block, string name, ReadOnlySpan<double> cells)
        {
            TextWriter.Null.Write($"{scenario},{stage},{Csv.Text(block)},{Csv.Text(name)}");
            foreach (double cell in cells)
                Csv.WriteCell(TextWriter.Null, cell);
        }
    }
}
