using System.Globalization;
using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Results.Checks;

/// <summary>
/// Checks the reported numbers against the case's data. It uses none of the LP's rows, so it would catch a fault of the formulation,
/// of a solver or of the reporting alike.
/// </summary>
internal sealed class CaseAudit(CaseData data, StageProblem[] stages) : IResultAudit
{
    /// <summary>An error counts relative to the largest term of its sum, or to <see cref="LeastSize"/> if all are smaller.</summary>
    private const double Tolerance = 1e-6, LeastSize = 10;

    private const int MostFindings = 5;

    private readonly Rules?[] rules = new Rules?[stages.Length];
    private readonly double[] worst = new double[4];
    private readonly List<string> faults = [];

    /// <summary>By position in a scenario, the latest record and the stocks at its end. The scenarios of a tree share records, which are checked once.</summary>
    private readonly StageRecord?[] latest = new StageRecord?[stages.Length * data.Study.Cycles];
    private readonly double[]?[] levels = new double[]?[stages.Length * data.Study.Cycles];

    /// <summary>Under htcoor, by stage: the expected miss of its one power balance, and the largest term.</summary>
    private readonly (double Sum, double Size)[] expected = new (double, double)[data.Htcoor is null ? 0 : stages.Length];

    private long added, checks, failed;

    /// <summary>Over the stages for which the solver gave its own cost: that, and the sum of the parts.</summary>
    private double solverCost, partsCost, costSize;

    public void Add(StageRecord record, double probability)
    {
        int position = (int)(added++ % latest.Length);
        if (record.SolverCost is { } cost)
            (solverCost, partsCost, costSize) = (solverCost + probability * cost, partsCost + probability * record.Costs.Sum(), costSize + probability * Math.Abs(cost));
        if (ReferenceEquals(record, latest[position]))
            return;
        latest[position] = record;
        Rules own = rules[record.Stage] ??= RulesOf(record.Stage);
        foreach (Rule rule in own.Expected)
            expected[record.Stage].Sum += probability * own.Sheet.Sum(rule.Sum, record, 0, ref expected[record.Stage].Size);
        CheckSteps(own, record);
        CheckStocks(own, record, position);
        CheckCosts(own, record);
    }

    public void Finish(RunSummary summary, OutputFolder? folder)
    {
        foreach (var (t, (sum, size)) in expected.Index())
        {
            if (!Holds(Topic.Power, Math.Abs(sum), size) && faults.Count < MostFindings)
                faults.Add(string.Create(CultureInfo.InvariantCulture, $"the expected power balance is off by {Math.Abs(sum):G4} in stage {t + 1}"));
        }

        // Under CVaR the objective is not the mean to which the parts add up.
        if (summary.Objective is { } objective && Array.TrueForAll(data.Stages, stage => stage.Risk is null))
            (solverCost, partsCost, costSize) = (objective, summary.Costs.Sum(part => part.Value), summary.Costs.Sum(part => Math.Abs(part.Value)));
        if (!Holds(Topic.Costs, Math.Abs(partsCost - solverCost), costSize))
            faults.Add(string.Create(CultureInfo.InvariantCulture, $"the cost parts add up to {partsCost:G10} $, but the objective is {solverCost:G10} $"));
        summary.Sections["audit"] = [("checks", checks), ("failed", failed), ("water", worst[0]), ("power", worst[1]), ("bounds", worst[2]), ("costs", worst[3])];
        if (failed > 0)
            summary.Warnings.Add($"The results fail {failed} of {checks} checks against the case: {string.Join("; ", faults)}. Try --solver highs, and look for numbers of very different sizes.");
    }

    private Rules RulesOf(int stage)
    {
        var sheet = new Sheet(data, stage, stages[stage].Reports);
        var box = new Box(sheet.Reports.Length);

        // The scenarios of an htcoor study are quantiles of its water, and power balances in their mean.
        Rule[] balances = [.. PowerRules.Balances(sheet)];
        return new Rules(
            sheet,
            box,
            data.Htcoor is null ? [] : balances,
            [.. data.Htcoor is null ? balances : [], .. WaterRules.Outflows(sheet), .. BoundRules.Of(sheet).Where(rule => !box.TryAdd(rule))],
            WaterRules.Stocks(sheet),
            [.. PowerRules.Costs(sheet, Array.ConvertAll(stages[stage].Costs, cost => cost.Key))]);
    }

    private void CheckSteps(Rules own, StageRecord record)
    {
        int steps = own.Sheet.Hours.Length, inside = own.Box.Count;
        foreach (Rule rule in own.Steps)
            Check(rule, own.Sheet, record);
        for (int report = 0; own.Box.NextOutside(record.Cells, steps, ref report) is { } doubtful; inside -= doubtful.Count)
        {
            foreach (Rule rule in doubtful)
                Check(rule, own.Sheet, record);
        }
        checks += (long)inside * steps;
    }

    private void Check(Rule rule, Sheet sheet, StageRecord record)
    {
        for (int step = rule.LastStepOnly ? sheet.Hours.Length - 1 : 0; step < sheet.Hours.Length; step++)
        {
            double size = 0, sum = sheet.Sum(rule.Sum, record, step, ref size);
            if (!Holds(rule.Topic, rule.IsLimit ? sum : Math.Abs(sum), size))
                Blame($"{rule.Name} of {data.Parts[rule.Part].Name}", sum);
        }
    }

    private void CheckStocks(Rules own, StageRecord record, int position)
    {
        double[] hours = own.Sheet.Hours, ends = levels[position] ??= new double[own.Stocks.Length];
        for (int k = 0; k < ends.Length; k++)
        {
            StockRule rule = own.Stocks[k];
            double level = position == 0 ? rule.Initial : levels[position - 1]![k], size = Math.Abs(level);
            for (int step = 0; step < hours.Length; step++)
            {
                double rate = 0;
                level += rule.PerHour * hours[step] * own.Sheet.Sum(rule.Flow, record, step, ref rate);
                size = Math.Max(size, rule.PerHour * hours[step] * rate);
                if (!rule.PerStep && step < hours.Length - 1)
                    continue;
                ends[k] = own.Sheet.Sum(rule.Stock, record, step, ref size);
                if (!Holds(Topic.Water, Math.Abs(ends[k] - level), size))
                    Blame($"the balance of {data.Parts[rule.Part].Name}", ends[k] - level);
                level = ends[k];
            }
        }
    }

    private void CheckCosts(Rules own, StageRecord record)
    {
        double[] hours = own.Sheet.Hours;
        foreach (CostRule rule in own.Costs)
        {
            double cost = 0, size = 0;
            for (int step = 0; step < hours.Length; step++)
            {
                double rate = 0;
                cost += hours[step] * own.Sheet.Sum(rule.PerHour, record, step, ref rate);
                size += hours[step] * Math.Max(rate, LeastSize);
            }
            if (!Holds(Topic.Costs, Math.Abs(cost - record.Costs[rule.Heading]), size))
                Blame(rule.Name, cost - record.Costs[rule.Heading]);
        }
    }

    /// <summary>An error that is not a number fails too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Holds(Topic topic, double error, double size)
    {
        checks++;
        if (error <= 0)
            return true;
        double relative = error / Math.Max(size, LeastSize);
        worst[(int)topic] = Math.Max(worst[(int)topic], relative);
        failed += relative <= Tolerance ? 0 : 1;
        return relative <= Tolerance;
    }

    private void Blame(string what, double error)
    {
        if (faults.Count < MostFindings)
            faults.Add(string.Create(CultureInfo.InvariantCulture, $"{what} is off by {Math.Abs(error):G4} in scenario {(added - 1) / latest.Length + 1}, stage {(added - 1) % latest.Length + 1}"));
    }

    private sealed record Rules(Sheet Sheet, Box Box, Rule[] Expected, Rule[] Steps, StockRule[] Stocks, CostRule[] Costs);
}
