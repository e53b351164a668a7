using HydroDsl.Runtime.Modeling.Algebra;

namespace HydroDsl.Runtime.Modeling.Production;

/// <summary>The power of a pump whose consumption for each m3/s follows its lift, with its gradient by the chain rule.</summary>
/// <param name="slope">The derivative of the consumption by the lift.</param>
internal sealed class PumpPower(Curve consumption, Curve slope, Level from, Level to, bool isBilinear) : IDifferentiable
{
    // The positions of the arguments.
    private const int Flow = 0;
    private const int StorageBelow = 1;
    private const int StorageAbove = 2;
    private const int RiseBelow = 3;
    private const int RiseAbove = 4;

    public bool IsBilinear => isBilinear;

    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        MeanLevel below = from.Mean(x[StorageBelow], x[RiseBelow]);
        MeanLevel above = to.Mean(x[StorageAbove], x[RiseAbove]);
        double lift = above.Value - below.Value;
        double powerPerFlow = Math.Max(0, consumption.At(lift));
        double powerPerLift = powerPerFlow > 0 ? x[Flow] * slope.At(lift) : 0;

        gradient[Flow] = powerPerFlow;
        gradient[StorageBelow] = -powerPerLift * below.PerStorage;
        gradient[RiseBelow] = -powerPerLift * below.PerRise;
        gradient[StorageAbove] = powerPerLift * above.PerStorage;
        gradient[RiseAbove] = powerPerLift * above.PerRise;
        return x[Flow] * powerPerFlow;
    }
}
