using System.Globalization;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>
/// Checks the reported numbers against the case's data. It uses none of the LP's rows, so it would catch a fault of the formulation,
/// of a solver or of the reporting alike. What is checked of each kind of part is stated by its <see cref="KindRule"/>.
/// </summary>
internal sealed class CaseAudit(CaseData data, StageProblem[] stages) : IResultAudit
{
    private readonly Sheet[] sheets = [.. stages.Select((stage, t) => new Sheet(data, t, stage.Reports))];
    private readonly StageChecks?[] checksByStage = new StageChecks?[stages.Length];
    private readonly Tally tally = new(data);
    private readonly StorageExcursions excursions = new(data);

    /// <summary>By position in a scenario, the latest record. The scenarios of a tree share records, which are checked once.</summary>
    private readonly StageRecord[] history = new StageRecord[stages.Length * data.Study.Cycles];

    /// <summary>By stage, the expected results, if some rule holds only for them.</summary>
    private readonly double[]?[] means = new double[]?[stages.Length];

    private long recordsAdded;

    /// <summary>Expected costs over the stages for which the solver gave its own: that, the sum of the headings, and their size.</summary>
    private (double Solver, double Headings, double Size) cost;

    public void Add(StageRecord record, double probability)
    {
        long scenario = recordsAdded / history.Length;
        int position = (int)(recordsAdded % history.Length);
        recordsAdded++;
        if (record.SolverCost is { } solverCost)
        {
            cost.Solver += probability * solverCost;
            cost.Headings += probability * record.Costs.Sum();
            cost.Size += probability * Math.Abs(solverCost);
        }
        if (ReferenceEquals(record, history[position]))
            return;

        history[position] = record;
        tally.Place = (scenario, position);
        StageChecks checks = checksByStage[record.Stage] ??= CollectChecks(record.Stage);
        foreach (Rule rule in checks.Others)
            Check(rule, record);
        CheckBounds(checks.Bounds, record);
        var replay = new Replay(tally, sheets, history, position);
        foreach (Action<Replay> check in checks.Replays)
            check(replay);
        if (checks.OnMean.Count > 0)
            AddToMean(record, probability);
    }

    public void Finish(RunSummary summary, OutputFolder? folder)
    {
        CheckMeans();
        CheckObjective(summary);
        tally.Report(summary);
        excursions.Report(summary);
    }

    private StageChecks CollectChecks(int t)
    {
        bool hasStageBefore = t > 0 || data.Wrap is not null;
        Sheet? previous = hasStageBefore ? sheets[(t + sheets.Length - 1) % sheets.Length] : null;
        var book = new RuleBook(sheets[t], previous, stages[t].Production, excursions);
        string[] costHeadings = Array.ConvertAll(stages[t].Costs, heading => heading.Key);
        return new StageChecks(book, costHeadings, tally);
    }

    private void AddToMean(StageRecord record, double probability)
    {
        double[] mean = means[record.Stage] ??= new double[record.Cells.Length];
        for (int k = 0; k < mean.Length; k++)
            mean[k] += probability * record.Cells[k];
    }

    private void CheckMeans()
    {
        for (int t = 0; t < means.Length; t++)
        {
            if (means[t] is not { } mean)
                continue;
            tally.Place = (null, t);
            var record = new StageRecord(t, Draw: 0, Costs: [], mean);
            foreach (Rule rule in checksByStage[t]!.OnMean)
                Check(rule, record);
        }
    }

    private void CheckObjective(RunSummary summary)
    {
        // Under CVaR the objective is not the mean to which the headings add up.
        bool isRiskNeutral = Array.TrueForAll(data.Stages, stage => stage.Risk is null);
        if (summary.Objective is { } objective && isRiskNeutral)
        {
            cost.Solver = objective;
            cost.Headings = summary.Costs.Sum(heading => heading.Value);
            cost.Size = summary.Costs.Sum(heading => Math.Abs(heading.Value));
        }

        bool addsUp = tally.Record(Topic.Costs, Math.Abs(cost.Headings - cost.Solver), cost.Size);
        if (addsUp)
            return;
        string headings = cost.Headings.ToString("G10", CultureInfo.InvariantCulture);
        string solver = cost.Solver.ToString("G10", CultureInfo.InvariantCulture);
        tally.AddFinding($"the cost parts add up to {headings} $, but the objective is {solver} $");
    }

    private void CheckBounds(ColumnBounds bounds, StageRecord record)
    {
        int steps = sheets[record.Stage].Hours.Length;
        int rulesKept = bounds.Count;
        int report = bounds.NextOutside(record.Cells, steps, firstReport: 0);
        while (report >= 0)
        {
            List<Rule> rules = bounds.RulesOf(report);
            rulesKept -= rules.Count;
            foreach (Rule rule in rules)
                Check(rule, record);
            report = bounds.NextOutside(record.Cells, steps, report + 1);
        }
        tally.Pass((long)rulesKept * steps);
    }

    private void Check(Rule rule, StageRecord record)
    {
        int steps = sheets[record.Stage].Hours.Length;
        int firstStep = rule.LastStepOnly ? steps - 1 : 0;
        for (int step = firstStep; step < steps; step++)
        {
            double size = 0;
            double sum = rule.Sum.At(record, steps, step, ref size);
            tally.Check(rule.Topic, rule.Part, rule.Name, rule.IsLimit ? sum : Math.Abs(sum), size);
        }
    }
}
