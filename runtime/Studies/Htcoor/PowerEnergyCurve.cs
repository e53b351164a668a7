namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>What is fitted of a power-energy curve. Each is a share, so the curve stays convex when its end moves.</summary>
/// <param name="Straight">The share of the energy that is in the straight part.</param>
/// <param name="First">How far the second point lies from the first towards the meeting of the two end tangents.</param>
/// <param name="Second">The same for the third point, from the last.</param>
internal readonly record struct CurveShape(Dual Straight, Dual First, Dual Second);

/// <summary>The power that it takes to give an energy: straight up to the base load, and then a cubic Bézier curve.</summary>
internal readonly struct PowerEnergyCurve
{
    /// <summary>The most that the units can give, as a share of what they would if they never had to follow the load.</summary>
    private const double Fullest = 0.9999;

    private readonly double baseDuration;
    private readonly Dual endDuration;

    /// <param name="baseDuration">The share of time for which the first units run.</param>
    /// <param name="lossDuration">That for which the last would: the loss of load. It gives way if no convex curve could end with it.</param>
    public PowerEnergyCurve(CurveShape shape, double baseDuration, Dual energy, Dual power, Dual lossDuration)
    {
        Dual e3 = Dual.Max(energy, 1e-9), p3 = Dual.Max(power, e3 / (Fullest * baseDuration)), e0 = shape.Straight * e3, p0 = e0 / baseDuration;
        (this.baseDuration, endDuration) = (baseDuration, Dual.Min(Dual.Max(lossDuration, 1e-9), 0.9 * (e3 - e0) / (p3 - p0)));
        Dual cornerPower = (e3 - endDuration * p3) / (baseDuration - endDuration), cornerEnergy = baseDuration * cornerPower;
        Energies = new Cubic(e0, e0 + shape.First * (cornerEnergy - e0), e3 + shape.Second * (cornerEnergy - e3), e3);
        Powers = new Cubic(p0, p0 + shape.First * (cornerPower - p0), p3 + shape.Second * (cornerPower - p3), p3);
    }

    public Cubic Energies { get; }

    public Cubic Powers { get; }

    public double PowerAt(double energy) =>
        energy <= Energies.P0.Value ? energy / baseDuration
        : energy >= Energies.P3.Value ? Powers.P3.Value + (energy - Energies.P3.Value) / endDuration.Value
        : Powers.At(Energies.Root(energy)).Value;

    /// <summary>The inverse, which stays well conditioned where the curve is nearly upright. The duration is its derivative by the power.</summary>
    public (Dual Energy, double Duration) EnergyAt(double power)
    {
        if (power <= Powers.P0.Value)
            return (baseDuration * power, baseDuration);
        if (power >= Powers.P3.Value)
            return (Energies.P3 + endDuration * (power - Powers.P3), endDuration.Value);
        double t = Powers.Root(power), duration = Energies.Slope(t) / Powers.Slope(t);
        return (Energies.At(t) - duration * (Powers.At(t) - power), duration);
    }
}
