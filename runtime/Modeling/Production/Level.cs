namespace HydroDsl.Runtime.Modeling.Production;

/// <summary>A water level in m, with its derivatives by the mean storage and by the storage's rise.</summary>
internal readonly record struct MeanLevel(double Value, double PerStorage, double PerRise);

/// <summary>A reservoir's level as a curve of its storage, with that curve's derivative.</summary>
internal readonly record struct Level(Curve Height, Curve? Slope)
{
    /// <summary>Three-point Gauss-Legendre quadrature on the interval from -1/2 to 1/2. It is exact up to the fifth degree.</summary>
    private static readonly (double Offset, double Weight)[] GaussPoints =
    [
        (-Math.Sqrt(0.15), 5.0 / 18),
        (0, 8.0 / 18),
        (Math.Sqrt(0.15), 5.0 / 18),
    ];

    /// <summary>The mean level while the storage rises evenly by some amount about its mean.</summary>
    public MeanLevel Mean(double storage, double rise)
    {
        if (rise == 0)
            return new MeanLevel(Height.At(storage), Slope?.At(storage) ?? 0, PerRise: 0);
        double value = 0;
        double perStorage = 0;
        double perRise = 0;
        foreach (var (offset, weight) in GaussPoints)
        {
            double volume = storage + offset * rise;
            double slope = Slope?.At(volume) ?? 0;
            value += weight * Height.At(volume);
            perStorage += weight * slope;
            perRise += weight * offset * slope;
        }
        return new MeanLevel(value, perStorage, perRise);
    }
}
