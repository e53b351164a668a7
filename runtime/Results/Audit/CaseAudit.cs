using System.Globalization;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>
/// Checks the reported numbers against the case's data. It uses none of the LP's rows, so it would catch a fault of the formulation,
/// of a solver or of the reporting alike.
/// </summary>
internal sealed class CaseAudit(CaseData data, StageProblem[] stages) : IResultAudit
{
    private readonly Sheet[] sheets = [.. stages.Select((stage, t) => new Sheet(data, t, stage.Reports))];
    private readonly StageChecks?[] checks = new StageChecks?[stages.Length];
    private readonly Tally tally = new(data);
    private readonly StorageExcursions excursions = new(data);

    /// <summary>By position in a scenario, the latest record. The scenarios of a tree share records, which are checked once.</summary>
    private readonly StageRecord[] history = new StageRecord[stages.Length * data.Study.Cycles];

    /// <summary>By stage, the expected results, if some rule holds only for them.</summary>
    private readonly double[]?[] means = new double[]?[stages.Length];

    private long added;

    /// <summary>Over the stages for which the solver gave its own cost: that, the sum of the parts, and the size of both.</summary>
    private (double Solver, double Parts, double Size) cost;

    public void Add(StageRecord record, double probability)
    {
        long scenario = added / history.Length;
        int position = (int)(added++ % history.Length);
        if (record.SolverCost is { } solverCost)
        {
            cost.Solver += probability * solverCost;
            cost.Parts += probability * record.Costs.Sum();
            cost.Size += probability * Math.Abs(solverCost);
        }
        if (ReferenceEquals(record, history[position]))
            return;

        history[position] = record;
        tally.Place = (scenario, position);
        StageChecks own = checks[record.Stage] ??= ChecksOf(record.Stage);
        CheckRules(own, record);
        var replay = new Replay(tally, sheets, history, position);
        foreach (Action<Replay> check in own.Replays)
            check(replay);
        if (own.OnMean.Length > 0)
            AddToMean(record, probability);
    }

    public void Finish(RunSummary summary, OutputFolder? folder)
    {
        foreach (var (t, mean) in means.Index().Where(mean => mean.Item is not null))
        {
            tally.Place = (null, t);
            foreach (Rule rule in checks[t]!.OnMean)
                Check(rule, new StageRecord(t, 0, [], mean!));
        }

        // Under CVaR the objective is not the mean to which the parts add up.
        if (summary.Objective is { } objective && Array.TrueForAll(data.Stages, stage => stage.Risk is null))
            cost = (objective, summary.Costs.Sum(part => part.Value), summary.Costs.Sum(part => Math.Abs(part.Value)));
        if (!tally.Holds(Topic.Costs, Math.Abs(cost.Parts - cost.Solver), cost.Size))
        {
            tally.Find(string.Create(
                CultureInfo.InvariantCulture, $"the cost parts add up to {cost.Parts:G10} $, but the objective is {cost.Solver:G10} $"));
        }
        tally.Report(summary);
        excursions.Report(summary);
    }

    private StageChecks ChecksOf(int t)
    {
        var book = new RuleBook(sheets[t], t > 0 || data.Wrap is not null ? sheets[(t + sheets.Length - 1) % sheets.Length] : null);
        var costs = new CostRules(book);
        Action<int>[] ruleSets =
        [
            new PowerRules(book).Add,
            new WaterRules(book, excursions).Add,
            new FuelRules(book).Add,
            new ReserveRules(book, stages[t].Production).Add,
            new BoundRules(book).Add,
            costs.Add,
        ];
        for (int part = 0; part < data.Parts.Length; part++)
        {
            foreach (Action<int> addRules in ruleSets)
                TryAdd(addRules, part);
        }
        costs.Close(Array.ConvertAll(stages[t].Costs, heading => heading.Key));

        var box = new Box(sheets[t].Reports.Length);
        ILookup<bool, Rule> isOnMean = book.Rules.ToLookup(IsOnMean);
        Rule[] others = [.. isOnMean[false].Where(rule => !box.TryAdd(rule))];
        return new StageChecks(box, others, [.. isOnMean[true]], [.. book.Replays]);
    }

    private void TryAdd(Action<int> addRules, int part)
    {
        try
        {
            addRules(part);
        }
        catch (MissingDataException missing)
        {
            tally.Fail(missing.Message);
        }
    }

    /// <summary>An htcoor study decides all but the water once, and joins the two at the expected water.</summary>
    private bool IsOnMean(Rule rule) => data.Htcoor is not null
        && (rule.Topic == Topic.Power || data.Parts[rule.Part].KindName is PartKinds.Constraint or PartKinds.MarketShare);

    private void AddToMean(StageRecord record, double probability)
    {
        double[] mean = means[record.Stage] ??= new double[record.Cells.Length];
        for (int k = 0; k < mean.Length; k++)
            mean[k] += probability * record.Cells[k];
    }

    private void CheckRules(StageChecks own, StageRecord record)
    {
        foreach (Rule rule in own.Others)
            Check(rule, record);

        int steps = sheets[record.Stage].Hours.Length;
        int inside = own.Box.Count;
        int report = 0;
        while (own.Box.NextOutside(record.Cells, steps, ref report) is { } doubtful)
        {
            inside -= doubtful.Count;
            foreach (Rule rule in doubtful)
                Check(rule, record);
        }
        tally.Pass((long)inside * steps);
    }

    private void Check(Rule rule, StageRecord record)
    {
        int steps = sheets[record.Stage].Hours.Length;
        for (int step = rule.LastStepOnly ? steps - 1 : 0; step < steps; step++)
        {
            double size = 0;
            double sum = rule.Sum.At(record, steps, step, ref size);
            tally.Check(rule.Topic, rule.Part, rule.Name, rule.IsLimit ? sum : Math.Abs(sum), size);
        }
    }

    private sealed record StageChecks(Box Box, Rule[] Others, Rule[] OnMean, Action<Replay>[] Replays);
}
