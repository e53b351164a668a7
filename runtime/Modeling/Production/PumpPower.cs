using HydroDsl.Runtime.Modeling.Algebra;

namespace HydroDsl.Runtime.Modeling.Production;

/// <summary>The power of a pump whose consumption follows its lift. Its arguments are flow, the storages below and above, and the rise of each.</summary>
internal sealed class PumpPower(Curve consumption, Curve slope, Level from, Level to, bool isBilinear) : IDifferentiable
{
    public bool IsBilinear => isBilinear;

    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        var (below, above) = (from.Mean(x[1], x[3]), to.Mean(x[2], x[4]));
        double lift = above.Value - below.Value, rate = Math.Max(0, consumption.At(lift)), perLift = rate > 0 ? x[0] * slope.At(lift) : 0;
        gradient[0] = rate;
        (gradient[1], gradient[3]) = (-perLift * below.PerStorage, -perLift * below.PerRise);
        (gradient[2], gradient[4]) = (perLift * above.PerStorage, perLift * above.PerRise);
        return x[0] * rate;
    }
}
