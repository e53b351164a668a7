namespace HydroDsl.Runtime.Stages;

internal static class StageReports
{
    private const double Noise = 1e-9;

    /// <summary>The value of each of the stage's reports in each of its steps. Safe to call from several threads.</summary>
    public static double[] Evaluate(StageProblem problem, int steps, in StageAnswer answer)
    {
        var cells = new double[problem.Reports.Length * steps];
        for (int r = 0; r < problem.Reports.Length; r++)
        {
            Report report = problem.Reports[r];
            for (int step = 0; step < steps; step++)
            {
                double value = answer.Evaluate(report.Values[step]);
                if (report.Rows is { } rows)
                    value *= answer.Duals[rows[Math.Min(step, rows.Length - 1)]];
                cells[r * steps + step] = Math.Abs(value) < Noise ? 0 : value;
            }
        }
        problem.Production?.Derive(cells, steps, answer);
        return cells;
    }
}
