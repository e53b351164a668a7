using HydroDsl.Runtime.Modeling.Algebra;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>The energy up to a power on an interval's curve, as a function of that power and the guaranteed generation.</summary>
internal sealed class CurveEnergy(FittedInterval interval) : IDifferentiable
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        double power = x[0];
        var guaranteed = DualNumber.Input(0, x[1]);
        var (energy, duration) = interval.Curve(guaranteed).EnergyAt(power);
        gradient[0] = duration;
        return energy.Unpack(gradient[1..2]);
    }
}

/// <summary>An interval's fitted emergency energy, as a function of the guaranteed generation and the idle capacity.</summary>
internal sealed class EmergencyEnergy(FittedInterval interval) : IDifferentiable
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        var guaranteed = DualNumber.Input(0, x[0]);
        var idle = DualNumber.Input(1, x[1]);
        return interval.Emergency.At(guaranteed, idle).Unpack(gradient[..2]);
    }
}

/// <summary>
/// The pseudo-units' firm power, as a function of their own power and of the mean and the greatest generation beyond the guaranteed.
/// </summary>
internal sealed class PseudoUnits(double hydroCapacity) : IDifferentiable
{
    /// <summary>The share of the hydro capacity that is added to the greatest generation, to keep the quotient smooth near zero.</summary>
    private const double SmoothingShare = 0.02;

    private const double MinSmoothing = 1e-9;

    /// <summary>The mean over the greatest. It is a half where both are zero.</summary>
    public DualNumber Availability(DualNumber mean, DualNumber greatest)
    {
        double smoothing = SmoothingShare * hydroCapacity + MinSmoothing;
        return (mean + smoothing / 2) / (DualNumber.Max(greatest, -smoothing / 2) + smoothing);
    }

    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        var power = DualNumber.Input(0, x[0]);
        var mean = DualNumber.Input(1, x[1]);
        var greatest = DualNumber.Input(2, x[2]);
        return (power * Availability(mean, greatest)).Unpack(gradient[..3]);
    }
}
