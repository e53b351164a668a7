namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>How an interval's capacity is used. Powers are on the power-energy curve, where all units have one availability.</summary>
/// <param name="Guaranteed">The hydro generation of the driest quantile.</param>
/// <param name="Bands">The power of each supplier.</param>
/// <param name="PseudoBands">That of the hydro pseudo-unit before each supplier, and of the one after the last.</param>
/// <param name="PseudoPower">The pseudo-units' power at their own availability.</param>
internal sealed record Operation(double Guaranteed, double[] Bands, double[] PseudoBands, double PseudoPower)
{
    /// <summary>The power at which the last band ends.</summary>
    public double Top => Bands.Sum() + PseudoBands.Sum();
}
