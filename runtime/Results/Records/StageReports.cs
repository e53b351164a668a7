using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Results.Records;

/// <summary>Turns a stage's answer into what is reported of it. Safe to call from several threads.</summary>
internal static class StageReports
{
    /// <summary>A smaller result may be a solver's rounding, and is then reported as zero.</summary>
    private const double Noise = 1e-9;

    /// <summary>In $, the most that an amount may cost and still count as noise.</summary>
    private const double NoiseCost = 1e-3;

    public static StageRecord Record(CaseData data, int t, StageProblem problem, in StageAnswer answer, bool withCells = true)
    {
        var costs = new double[problem.Costs.Length];
        for (int k = 0; k < costs.Length; k++)
            costs[k] = answer.Evaluate(problem.Costs[k].Value);
        if (!withCells)
            return new StageRecord(t, answer.Draw, costs, []);
        int steps = data.Stages[t].StepHours.Length;
        double[] cells = Evaluate(problem, steps, answer);
        CommittedPlants.Of(data, problem).Derive(cells, steps);
        return new StageRecord(t, answer.Draw, costs, cells) { Loops = LoopTally.Find(data, problem, answer.Values) };
    }

    /// <summary>The value of each of the stage's reports in each of its steps.</summary>
    public static double[] Evaluate(StageProblem problem, int steps, in StageAnswer answer)
    {
        var cells = new double[problem.Reports.Length * steps];
        for (int r = 0; r < problem.Reports.Length; r++)
        {
            Report report = problem.Reports[r];
            for (int step = 0; step < steps; step++)
            {
                double value = answer.Evaluate(report.Values[step]);

                // A row for the whole stage prices all its steps.
                if (report.Rows is { } rows)
                    value *= Price(problem, rows[Math.Min(step, rows.Length - 1)], answer);
                bool isNoise = Math.Abs(value) < Noise && IsNoise(value, problem, report.Values[step], answer.Draw);
                cells[r * steps + step] = isNoise ? 0 : value;
            }
        }
        problem.Production?.Derive(cells, steps, answer);
        return cells;
    }

    private static double Price(StageProblem problem, int row, in StageAnswer answer) =>
        RunningTotals.IsIdle(problem, row) ? 0 : answer.Duals[row];

    /// <summary>A sum with tiny factors is tiny by right, and so is the amount by which such a sum passes its soft limit.</summary>
    private static bool IsNoise(double value, StageProblem problem, in Linear expression, int draw)
    {
        if (value == 0)
            return true;
        double maxFactor = 0;
        double maxCost = 0;
        foreach (ref readonly Term term in expression.Terms)
        {
            maxFactor = Math.Max(maxFactor, Math.Abs(term.Coefficient[draw]));
            if (term.Kind == SymbolKind.Column)
                maxCost = Math.Max(maxCost, Math.Abs(problem.Lp.Cost[term.Index][draw]));
        }
        double rescaled = Math.Abs(value) * Math.Max(1, Rescaling.FactorFor([maxFactor]));
        return rescaled < Noise && Math.Abs(value) * maxCost < NoiseCost;
    }
}
