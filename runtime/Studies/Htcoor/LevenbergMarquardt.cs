using MathNet.Numerics.LinearAlgebra;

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
            Matrix<double> jacobian = Jacobian(residualsAt, parameters, residuals);
            Matrix<double> normal = jacobian.TransposeThisAndMultiply(jacobian);
            Vector<double> descent = -jacobian.TransposeThisAndMultiply(CreateVector.Dense(residuals));
            double loss = SumOfSquares(residuals);
            while (damping < MaxDamping)
            {
                Matrix<double> damped = normal + CreateMatrix.DenseDiagonal(parameters.Length, damping * scale * scale * DampingUnit);
                Vector<double> changes = damped.Solve(descent);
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

    /// <summary>A row for each residual, and a column for each parameter.</summary>
    private static Matrix<double> Jacobian(Func<double[], double[]> residualsAt, double[] parameters, double[] residuals)
    {
        var columns = new double[parameters.Length][];
        for (int k = 0; k < parameters.Length; k++)
        {
            double[] moved = [.. parameters];
            moved[k] += DifferenceStep;
            columns[k] = [.. residualsAt(moved).Zip(residuals, (after, before) => (after - before) / DifferenceStep)];
        }
        return CreateMatrix.DenseOfColumnArrays(columns);
    }

    private static double SumOfSquares(double[] values) => values.Sum(value => value * value);
}
