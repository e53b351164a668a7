using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Dispatch;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Results;

/// <summary>What is reported of one stage in one scenario.</summary>
/// <param name="Costs">Undiscounted, by the stage's headings.</param>
/// <param name="Cells">Each report's value in each step.</param>
internal sealed record StageRecord(int Stage, int Draw, double[] Costs, double[] Cells);

/// <summary>Takes scenarios one at a time, writes their rows and adds up their costs. It holds none of them.</summary>
internal sealed class ResultSet
{
    private readonly IResultAudit[] audits;
    private readonly OutputFolder? folder;
    private readonly CaseData data;
    private readonly StageProblem[] stages;
    private readonly (ResultTable Table, TextWriter Writer)[] tables = [];
    private readonly TextWriter? scenarios;
    private readonly SortedDictionary<string, double> costs = new(StringComparer.Ordinal);
    private int count;

    public ResultSet(CaseData data, StageProblem[] stages, OutputFolder? folder)
    {
        (this.data, this.stages, this.folder, audits) = (data, stages, folder, Audits.For(data, stages));
        if (folder is null)
            return;
        tables = Array.ConvertAll(ResultLayout.Of(data, stages), table => (table, folder.Create(table.Kind + ".csv")));
        foreach (var (table, writer) in tables)
            writer.Write($"scenario,stage,block,name,{string.Join(',', table.Headers.Select(Csv.Text))}\n");
        scenarios = folder.Create(OutputFolder.ScenarioFile);
        scenarios.Write("scenario,stage,outcome,probability,discount,cost [$]\n");
    }

    /// <summary>Safe to call from several threads.</summary>
    public StageRecord Record(int stage, in StageAnswer answer)
    {
        StageProblem problem = stages[stage];
        int steps = data.Stages[stage].StepHours.Length;
        var record = new StageRecord(stage, answer.Draw, new double[problem.Costs.Length], StageReports.Evaluate(problem, steps, answer));
        for (int k = 0; k < problem.Costs.Length; k++)
            record.Costs[k] = answer.Evaluate(problem.Costs[k].Value);
        return record;
    }

    /// <summary>Adds a scenario, and returns its discounted cost.</summary>
    public double Add(IEnumerable<StageRecord> scenario, double probability)
    {
        count++;
        double total = 0, discount = 1;
        foreach (StageRecord record in scenario)
        {
            for (int k = 0; k < record.Costs.Length; k++)
            {
                string heading = stages[record.Stage].Costs[k].Key;
                costs[heading] = costs.GetValueOrDefault(heading) + probability * discount * record.Costs[k];
            }
            total += discount * record.Costs.Sum();
            foreach (IResultAudit audit in audits)
                audit.Add(record, probability);
            Write(record, probability, discount);
            discount *= data.Stages[record.Stage].Discount;
        }
        return total;
    }

    /// <summary>Adds the scenario of every leaf. Neighbouring leaves share most of their records.</summary>
    public void AddTree(TreeNode[] nodes, Func<int, StageRecord> recordOf, CancellationToken cancel)
    {
        var records = new StageRecord[stages.Length];
        int[] previous = [];
        foreach (int leaf in Enumerable.Range(0, nodes.Length).Where(n => nodes[n].Stage == stages.Length - 1))
        {
            cancel.ThrowIfCancellationRequested();
            int[] history = ScenarioTree.HistoryOf(nodes, leaf);
            for (int t = history.AsSpan().CommonPrefixLength(previous); t < history.Length; t++)
                records[t] = recordOf(history[t]);
            Add(records, nodes[leaf].Probability);
            previous = history;
        }
    }

    public void Finish(RunSummary summary)
    {
        summary.Costs = [.. costs];
        foreach (IResultAudit audit in audits)
            audit.Finish(summary, folder);
    }

    private void Write(StageRecord record, double probability, double discount)
    {
        if (scenarios is null)
            return;
        string start = $"{count},{record.Stage + 1},";
        scenarios.Write(start + Csv.Text(data.OutcomeName(record.Stage, record.Draw)));
        Csv.WriteCell(scenarios, probability);
        Csv.WriteCell(scenarios, discount);
        Csv.WriteCell(scenarios, record.Costs.Sum());
        scenarios.Write('\n');

        int steps = data.Stages[record.Stage].StepHours.Length;
        for (int step = 0; step < steps; step++)
        {
            string prefix = $"{start}{Csv.Text(data.StepName(step))},";
            foreach (var (table, writer) in tables)
            {
                foreach (ResultRow row in table.RowsByStage[record.Stage])
                {
                    writer.Write(prefix);
                    writer.Write(Csv.Text(row.Name));
                    foreach (int report in row.Reports)
                        Csv.WriteCell(writer, report < 0 ? double.NaN : record.Cells[report * steps + step]);
                    writer.Write('\n');
                }
            }
        }
    }
}
