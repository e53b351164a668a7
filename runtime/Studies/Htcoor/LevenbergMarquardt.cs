namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>Nonlinear least squares by the Levenberg-Marquardt method, with derivatives from forward differences.</summary>
internal static class LevenbergMarquardt
{
    private const int MaxSteps = 25;
    private const double DifferenceStep = 1e-5;
    private const double FirstDamping = 1e-3;
    private const double MaxDamping = 1e6;
    private const double DampingFactor = 4;

    /// <summary>What a damping of 1 adds to the diagonal of the normal equations, as a share of the squared scale.</summary>
    private const double DampingUnit = 1e-4;

    /// <summary>The search ends with a step that lowers the sum of squares by less than this share.</summary>
    private const double MinImprovement = 1e-3;

    /// <summary>Returns the parameters with the least sum of squared residuals that it finds.</summary>
    /// <param name="scale">The size of a large residual.</param>
    public static double[] Minimise(Func<double[], double[]> residualsAt, double[] start, double scale)
    {
        double[] parameters = start;
        double[] residuals = residualsAt(parameters);
        double damping = FirstDamping;
        for (int step = 0; step < MaxSteps; step++)
        {
            double[][] derivatives = Derivatives(residualsAt, parameters, residuals);
            double loss = SumOfSquares(residuals);
            while (damping < MaxDamping)
            {
                double[] changes = SolveNormalEquations(derivatives, residuals, damping * scale * scale * DampingUnit);
                double[] trial = [.. parameters.Zip(changes, (parameter, change) => parameter + change)];
                double[] trialResiduals = residualsAt(trial);
                if (SumOfSquares(trialResiduals) < loss)
                {
                    parameters = trial;
                    residuals = trialResiduals;
                    damping /= DampingFactor;
                    break;
                }
                damping *= DampingFactor;
            }
            if (SumOfSquares(residuals) > (1 - MinImprovement) * loss)
                break;
        }
        return parameters;
    }

    /// <summary>By parameter, the derivative of each residual.</summary>
    private static double[][] Derivatives(Func<double[], double[]> residualsAt, double[] parameters, double[] residuals)
    {
        var derivatives = new double[parameters.Length][];
        for (int k = 0; k < parameters.Length; k++)
        {
            double[] moved = [.. parameters];
            moved[k] += DifferenceStep;
            derivatives[k] = [.. residualsAt(moved).Zip(residuals, (after, before) => (after - before) / DifferenceStep)];
        }
        return derivatives;
    }

    /// <summary>Gauss-Jordan elimination. The damped equations are positive definite, and so need no pivoting.</summary>
    private static double[] SolveNormalEquations(double[][] derivatives, double[] residuals, double damping)
    {
        int count = derivatives.Length;
        var rows = new double[count][];
        for (int i = 0; i < count; i++)
        {
            rows[i] = [.. derivatives.Select(other => Dot(derivatives[i], other)), -Dot(derivatives[i], residuals)];
            rows[i][i] += damping;
        }
        foreach (var (i, pivot) in rows.Index())
        {
            foreach (double[] row in rows.Where(row => row != pivot))
            {
                double factor = row[i] / pivot[i];
                for (int k = i; k <= count; k++)
                    row[k] -= factor * pivot[k];
            }
        }
        return [.. rows.Select((row, i) => row[count] / row[i])];
    }

    private static double SumOfSquares(double[] values) => Dot(values, values);

    private static double Dot(double[] a, double[] b) => a.Select((value, k) => value * b[k]).Sum();
}
