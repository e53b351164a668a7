namespace HydroDsl.Runtime.Modeling.Production;

/// <summary>A reservoir's level as a curve of its storage, with that curve's derivative.</summary>
internal readonly record struct Level(Curve Height, Curve? Slope)
{
    private static readonly (double Offset, double Weight)[] Nodes = [(-Math.Sqrt(0.15), 5.0 / 18), (0, 8.0 / 18), (Math.Sqrt(0.15), 5.0 / 18)];

    /// <summary>
    /// The mean level while the storage rises evenly by some amount about its mean. Three Gauss points make it exact for a
    /// polynomial of up to the fifth degree.
    /// </summary>
    public (double Value, double PerStorage, double PerRise) Mean(double storage, double rise)
    {
        if (rise == 0)
            return (Height.At(storage), Slope?.At(storage) ?? 0, 0);
        double value = 0, perStorage = 0, perRise = 0;
        foreach (var (offset, weight) in Nodes)
        {
            double volume = storage + offset * rise, slope = Slope?.At(volume) ?? 0;
            (value, perStorage, perRise) = (value + weight * Height.At(volume), perStorage + weight * slope, perRise + weight * offset * slope);
        }
        return (value, perStorage, perRise);
    }
}
