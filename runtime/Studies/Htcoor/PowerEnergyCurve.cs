namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>What is fitted of a power-energy curve. Each is a share, so the curve stays convex when its end moves.</summary>
/// <param name="Straight">The share of the energy that is in the straight part.</param>
/// <param name="First">How far the second control point lies from the first towards the corner where the two end tangents meet.</param>
/// <param name="Second">The same for the third control point, from the last.</param>
internal readonly record struct CurveShape(DualNumber Straight, DualNumber First, DualNumber Second);

/// <summary>The power that it takes to give an energy: straight up to a joint near the base load, and then a cubic Bézier curve.</summary>
internal readonly struct PowerEnergyCurve
{
    /// <summary>The most that the units can give, as a share of what they would if they never had to follow the load.</summary>
    private const double MaxUtilisation = 0.9999;

    /// <summary>The last duration is at most this share of the curved part's mean duration, which keeps that part convex.</summary>
    private const double MaxEndDurationShare = 0.9;

    /// <summary>Keeps the energy and the last duration above zero, since they are divisors.</summary>
    private const double Floor = 1e-9;

    private readonly double baseDuration;
    private readonly DualNumber endDuration;

    /// <param name="baseDuration">The share of time for which the first units run.</param>
    /// <param name="lossDuration">That for which the last would: the loss of load. It gives way if no convex curve can end with it.</param>
    public PowerEnergyCurve(CurveShape shape, double baseDuration, DualNumber energy, DualNumber power, DualNumber lossDuration)
    {
        DualNumber endEnergy = DualNumber.Max(energy, Floor);
        DualNumber endPower = DualNumber.Max(power, endEnergy / (MaxUtilisation * baseDuration));
        DualNumber jointEnergy = shape.Straight * endEnergy;
        DualNumber jointPower = jointEnergy / baseDuration;
        DualNumber maxEndDuration = MaxEndDurationShare * (endEnergy - jointEnergy) / (endPower - jointPower);
        this.baseDuration = baseDuration;
        endDuration = DualNumber.Min(DualNumber.Max(lossDuration, Floor), maxEndDuration);

        DualNumber cornerPower = (endEnergy - endDuration * endPower) / (baseDuration - endDuration);
        DualNumber cornerEnergy = baseDuration * cornerPower;
        Energies = ControlPoints(shape, jointEnergy, cornerEnergy, endEnergy);
        Powers = ControlPoints(shape, jointPower, cornerPower, endPower);
    }

    public Cubic Energies { get; }

    public Cubic Powers { get; }

    public double PowerAt(double energy)
    {
        if (energy <= Energies.P0.Value)
            return energy / baseDuration;
        if (energy >= Energies.P3.Value)
            return Powers.P3.Value + (energy - Energies.P3.Value) / endDuration.Value;
        return Powers.At(Energies.Root(energy)).Value;
    }

    /// <summary>The inverse, which stays well conditioned where the curve is nearly upright. Its derivative is the duration.</summary>
    public (DualNumber Energy, double Duration) EnergyAt(double power)
    {
        if (power <= Powers.P0.Value)
            return (baseDuration * power, baseDuration);
        if (power >= Powers.P3.Value)
            return (Energies.P3 + endDuration * (power - Powers.P3), endDuration.Value);
        double t = Powers.Root(power);
        double duration = Energies.Slope(t) / Powers.Slope(t);

        // The second term is zero in value. It gives the derivatives the part that comes from t moving with the curve.
        return (Energies.At(t) - duration * (Powers.At(t) - power), duration);
    }

    private static Cubic ControlPoints(in CurveShape shape, DualNumber joint, DualNumber corner, DualNumber end) =>
        new(joint, joint + shape.First * (corner - joint), end + shape.Second * (corner - end), end);
}
