namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>A point where one unit ends and the next begins.</summary>
/// <param name="Rise">By how much the price rises there, so that an error in its energy costs this times as much.</param>
internal readonly record struct CurveTarget(double Power, double Energy, double Rise);

/// <summary>The convolution at one guaranteed generation, for a curve to match.</summary>
internal sealed record CurveSample(double Guaranteed, double BaseLoad, CurveTarget[] Targets, double Weight);

/// <summary>A curve's shape as the guaranteed generation moves. Each share is the logistic function of a parabola, so it is smooth and stays in its range.</summary>
/// <param name="Scale">The change that counts as one.</param>
/// <param name="Numbers">Each parabola's coefficients, the constant first.</param>
internal sealed record ShapeModel(double Guaranteed, double Scale, double[] Numbers)
{
    private const double Margin = 0.01;

    public CurveShape At(Dual guaranteed)
    {
        Dual x = (guaranteed - Guaranteed) / Scale;
        Dual Share(int k) => Dual.Logistic(Numbers[3 * k] + x * (Numbers[3 * k + 1] + x * Numbers[3 * k + 2]));
        return new((1 - Margin) * Share(0), Margin + (1 - Margin) * Share(1), Margin + (1 - Margin) * Share(2));
    }
}

/// <summary>Places the joint and the two inner points of a power-energy curve.</summary>
internal static class CurveFit
{
    private const int Count = 9, MostSteps = 25;

    /// <summary>By how much a curve overstates the cost of the energies that the targets have.</summary>
    public static double CostError(PowerEnergyCurve curve, CurveTarget[] targets) => targets.Sum(target => target.Rise * (target.Energy - curve.EnergyAt(target.Power).Energy.Value));

    /// <summary>Least squares by Levenberg and Marquardt's method, about the first sample.</summary>
    /// <param name="scale">A large change in power.</param>
    /// <param name="curveOf">The curve of a shape at a guaranteed generation.</param>
    public static ShapeModel Fit(CurveSample[] samples, double scale, Func<CurveShape, double, PowerEnergyCurve> curveOf)
    {
        double damping = 1e-3;
        var model = new ShapeModel(samples[0].Guaranteed, scale, [1, 0, 0, 0.5, 0, 0, 0.5, 0, 0]);
        double[] ResidualsAt(double[] numbers) =>
        [
            .. samples.SelectMany(sample => Residuals(curveOf((model with { Numbers = numbers }).At(sample.Guaranteed), sample.Guaranteed), sample)),
            .. numbers.Select(number => 2e-4 * scale * number),
        ];
        double[] residuals = ResidualsAt(model.Numbers);
        for (int step = 0; step < MostSteps; step++)
        {
            double[][] slopes = [.. Enumerable.Range(0, Count).Select(k => ResidualsAt([.. model.Numbers.Select((number, i) => i == k ? number + 1e-5 : number)]).Zip(residuals, (moved, r) => (moved - r) / 1e-5).ToArray())];
            double loss = Dot(residuals, residuals);
            for (; damping < 1e6; damping *= 4)
            {
                double[] next = [.. model.Numbers.Zip(Step(slopes, residuals, damping * scale * scale * 1e-4), (number, change) => number + change)], after = ResidualsAt(next);
                if (Dot(after, after) < loss)
                {
                    (model, residuals, damping) = (model with { Numbers = next }, after, damping / 4);
                    break;
                }
            }
            if (Dot(residuals, residuals) > (1 - 1e-3) * loss)
                break;
        }
        return model;
    }

    /// <summary>The joint's distance from the base load, each target's miss weighed by what it costs, and the error in the whole cost.</summary>
    private static double[] Residuals(PowerEnergyCurve curve, CurveSample sample)
    {
        var residuals = new double[sample.Targets.Length + 2];
        double rises = sample.Targets.Sum(target => target.Rise) + 1e-12;
        residuals[^1] = 0.02 * sample.Weight * (curve.Powers.P0.Value - Math.Min(curve.Powers.P3.Value, sample.BaseLoad));
        foreach (var (k, target) in sample.Targets.Index())
        {
            double miss = sample.Weight * (curve.EnergyAt(target.Power).Energy.Value - target.Energy);
            residuals[k] = Math.Sqrt(target.Rise / rises + 1.0 / sample.Targets.Length) * miss;
            residuals[^2] += 3 * target.Rise / rises * miss;
        }
        return residuals;
    }

    /// <summary>Solves the damped normal equations, which are positive definite and so need no pivoting.</summary>
    private static double[] Step(double[][] slopes, double[] residuals, double damping)
    {
        double[][] rows = [.. slopes.Select(double[] (a, i) => [.. slopes.Select((b, k) => Dot(a, b) + (i == k ? damping : 0)), -Dot(a, residuals)])];
        foreach (var (i, pivot) in rows.Index())
        {
            foreach (double[] row in rows.Where(row => row != pivot))
            {
                double factor = row[i] / pivot[i];
                for (int k = i; k <= Count; k++)
                    row[k] -= factor * pivot[k];
            }
        }
        return [.. rows.Select((row, i) => row[Count] / row[i])];
    }

    private static double Dot(double[] a, double[] b) => a.Select((value, k) => value * b[k]).Sum();
}
