using HydroDsl.Runtime.Modeling.Algebra;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>The energy up to a power on an interval's curve. The second argument is the guaranteed generation.</summary>
internal sealed class CurveEnergy(Interval interval) : IDifferentiable
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        (Dual energy, gradient[0]) = interval.Curve(Dual.Input(0, x[1])).EnergyAt(x[0]);
        return energy.Unpack(gradient[1..2]);
    }
}

/// <summary>An interval's fitted emergency energy, of the guaranteed generation and the idle capacity.</summary>
internal sealed class EmergencyEnergy(Interval interval) : IDifferentiable
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient) => interval.Emergency.At(Dual.Input(0, x[0]), Dual.Input(1, x[1])).Unpack(gradient[..2]);
}

/// <summary>The pseudo-units' firm power, of their own power and of the mean and the greatest generation beyond the guaranteed.</summary>
internal sealed class PseudoUnits(double hydroCapacity) : IDifferentiable
{
    /// <summary>The mean over the greatest. A trace of both makes it a half where neither is there.</summary>
    public Dual Availability(Dual mean, Dual greatest)
    {
        double trace = 0.02 * hydroCapacity + 1e-9;
        return (mean + trace / 2) / (Dual.Max(greatest, -trace / 2) + trace);
    }

    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient) => (Dual.Input(0, x[0]) * Availability(Dual.Input(1, x[1]), Dual.Input(2, x[2]))).Unpack(gradient[..3]);
}
