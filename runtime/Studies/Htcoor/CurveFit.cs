namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>A point of the convolution where one unit's band ends and the next begins.</summary>
/// <param name="Rise">By how much the price rises there, so that an error in its energy costs this times as much.</param>
internal readonly record struct CurveTarget(double Power, double Energy, double Rise);

/// <summary>The convolution at one guaranteed generation, for a curve to match.</summary>
internal sealed record CurveSample(double Guaranteed, double BaseLoad, CurveTarget[] Targets, double Weight);

/// <summary>Fits the joint and the two inner control points of a power-energy curve to convolutions, by least squares.</summary>
internal static class CurveFit
{
    /// <summary>The weight, per unit of scale, that draws each coefficient towards zero, so that the fit is unique.</summary>
    private const double Regularisation = 2e-4;

    /// <summary>The weight of the distance between the joint and the base load.</summary>
    private const double JointWeight = 0.02;

    /// <summary>The weight of the error in the whole cost.</summary>
    private const double CostWeight = 3;

    /// <summary>Avoids a division by zero where all prices are equal.</summary>
    private const double MinTotalRise = 1e-12;

    /// <summary>By how much a curve overstates the cost of the energies that the targets have.</summary>
    public static double CostError(PowerEnergyCurve curve, CurveTarget[] targets) =>
        targets.Sum(target => target.Rise * (target.Energy - curve.EnergyAt(target.Power).Energy.Value));

    /// <param name="samples">The model is centred on the first.</param>
    /// <param name="scale">A large change in power.</param>
    /// <param name="curveOf">The curve of a shape at a guaranteed generation.</param>
    public static ShapeModel Fit(CurveSample[] samples, double scale, Func<CurveShape, double, PowerEnergyCurve> curveOf)
    {
        // The search starts from a shape that does not change with the generation.
        var start = new ShapeModel(samples[0].Guaranteed, scale, [1, 0, 0, 0.5, 0, 0, 0.5, 0, 0]);
        double[] ResidualsAt(double[] coefficients)
        {
            ShapeModel model = start with { Coefficients = coefficients };
            var misfits = samples.SelectMany(sample => Residuals(curveOf(model.At(sample.Guaranteed), sample.Guaranteed), sample));
            return [.. misfits, .. coefficients.Select(coefficient => Regularisation * scale * coefficient)];
        }

        double[] fitted = LevenbergMarquardt.Minimise(ResidualsAt, start.Coefficients, scale);
        return start with { Coefficients = fitted };
    }

    /// <summary>Each target's error, weighed by its cost; the error in the whole cost; the joint's distance from the base load.</summary>
    private static double[] Residuals(PowerEnergyCurve curve, CurveSample sample)
    {
        var residuals = new double[sample.Targets.Length + 2];
        double totalRise = sample.Targets.Sum(target => target.Rise) + MinTotalRise;
        double costError = 0;
        foreach (var (k, target) in sample.Targets.Index())
        {
            double error = sample.Weight * (curve.EnergyAt(target.Power).Energy.Value - target.Energy);
            residuals[k] = Math.Sqrt(target.Rise / totalRise + 1.0 / sample.Targets.Length) * error;
            costError += CostWeight * target.Rise / totalRise * error;
        }
        double baseLoad = Math.Min(curve.Powers.P3.Value, sample.BaseLoad);
        residuals[^2] = costError;
        residuals[^1] = JointWeight * sample.Weight * (curve.Powers.P0.Value - baseLoad);
        return residuals;
    }
}
