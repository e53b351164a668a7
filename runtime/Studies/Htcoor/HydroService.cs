namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>What a plan's hydro generation and some units together leave of an interval's load, by convolution.</summary>
/// <remarks>
/// With certain inflows, hydro generation shaves the peak. With random ones, each quantile's generation is a pseudo-unit, which serves what
/// the units leave until its energy is spent, or until the plants run at their capacity whenever the units fall short.
/// Net pumping in the driest quantile fills the valleys of the load, in every quantile.
/// </remarks>
internal sealed class HydroService
{
    private readonly double[] weights;

    /// <summary>By quantile, the energy of its pseudo-unit.</summary>
    private readonly double[] pseudoEnergies;

    private readonly LoadDuration shavedLoad;
    private readonly LoadDuration loadAboveHydro;

    public HydroService(IntervalSystem system, double[] x)
    {
        weights = system.Weights;
        Guaranteed = system.Generation[0].At(x);
        double shaving = system.IsRandom ? Math.Min(0, Guaranteed) : Guaranteed;
        pseudoEnergies = Array.ConvertAll(system.Generation, generation => Math.Max(0, generation.At(x) - shaving));
        shavedLoad = system.Load.Shaved(shaving, system.HydroCapacity);
        loadAboveHydro = system.Load.Less(system.HydroCapacity);
    }

    public double Guaranteed { get; }

    /// <summary>The expected generation beyond the guaranteed.</summary>
    public double Stochastic => weights.Zip(pseudoEnergies, (weight, energy) => weight * (energy - pseudoEnergies[0])).Sum();

    /// <summary>The wettest quantile's generation beyond the guaranteed.</summary>
    public double GreatestSurplus => pseudoEnergies[^1] - pseudoEnergies[0];

    /// <summary>What is left unserved once some units have been loaded, and the pseudo-units after them.</summary>
    public Shortfall After(Convolution units)
    {
        var (shavedEnergy, shavedDuration) = units.Shortage(shavedLoad);
        var (minEnergy, minDuration) = weights.Length > 1 ? units.Shortage(loadAboveHydro) : (shavedEnergy, shavedDuration);
        double room = Math.Max(0, shavedEnergy - minEnergy);
        double served = 0;
        for (int k = 0; k < weights.Length; k++)
            served += weights[k] * Math.Min(pseudoEnergies[k], room);
        double stochastic = served - Math.Min(pseudoEnergies[0], room);

        // A pseudo-unit with too little energy runs for that share of the time.
        double duration = room > 0 ? shavedDuration + served / room * (minDuration - shavedDuration) : shavedDuration;
        return new Shortfall(shavedEnergy - served, duration, stochastic, minEnergy, room);
    }

    /// <summary>
    /// The unserved energy if the pseudo-units of the driest quantiles ran out of energy, and the others out of capacity.
    /// It is linear in the generation, and the true figure is the greatest of these.
    /// </summary>
    public double UnservedIf(Shortfall shortfall, int dryQuantiles)
    {
        double unserved = shortfall.MinEnergy;
        for (int k = 0; k < dryQuantiles; k++)
            unserved += weights[k] * (shortfall.Room - pseudoEnergies[k]);
        return unserved;
    }
}

/// <summary>What some units and the hydro generation leave of the load.</summary>
/// <param name="Energy">The expected energy that is not served.</param>
/// <param name="Duration">The expected share of time in which some is not.</param>
/// <param name="Stochastic">The expected generation beyond the guaranteed that serves what the units leave.</param>
/// <param name="MinEnergy">What is unserved however much water there is.</param>
/// <param name="Room">The most energy that a pseudo-unit can give after the units.</param>
internal readonly record struct Shortfall(double Energy, double Duration, double Stochastic, double MinEnergy, double Room);
