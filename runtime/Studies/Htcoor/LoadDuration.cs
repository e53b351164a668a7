namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>A load duration curve of steps. Durations are shares of the interval, so an energy is a mean power in MW.</summary>
internal sealed class LoadDuration
{
    /// <summary>A load that is above a power by less than this, in MW, equals it but for rounding.</summary>
    private const double Rounding = 1e-9;

    /// <summary>Enough halvings to reach the precision of a double.</summary>
    private const int BisectionSteps = 60;

    /// <summary>From the highest down.</summary>
    private readonly double[] loads;

    /// <summary>The share of time of each load.</summary>
    private readonly double[] shares;

    // The duration and the energy of all the steps before each.
    private readonly double[] durations;
    private readonly double[] energies;

    public LoadDuration(double[] hours, double[] loads)
    {
        double totalHours = hours.Sum();
        int[] order = [.. Enumerable.Range(0, loads.Length).OrderByDescending(k => loads[k])];
        this.loads = Array.ConvertAll(order, k => loads[k]);
        shares = Array.ConvertAll(order, k => hours[k] / totalHours);
        durations = new double[loads.Length + 1];
        energies = new double[loads.Length + 1];
        for (int k = 0; k < loads.Length; k++)
        {
            durations[k + 1] = durations[k] + shares[k];
            energies[k + 1] = energies[k] + shares[k] * this.loads[k];
        }
    }

    public double Mean => energies[^1];

    public double Peak => loads[0];

    public double Base => loads[^1];

    /// <summary>The energy above a power, and the share of time for which the load is above it.</summary>
    public (double Energy, double Duration) Above(double power)
    {
        // A binary search for the number of steps above the power.
        int low = 0;
        int high = loads.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (loads[middle] > power + Rounding)
                low = middle + 1;
            else
                high = middle;
        }
        return (energies[low] - power * durations[low], durations[low]);
    }

    /// <summary>The expectation of <see cref="Above"/> over some powers, which rise and are each multiplied by a scale.</summary>
    public (double Energy, double Duration) ExpectedAbove(double[] powers, double[] chances, double scale)
    {
        double energy = 0;
        double duration = 0;
        int stepsAbove = loads.Length;
        for (int k = 0; k < powers.Length && stepsAbove > 0; k++)
        {
            double power = scale * powers[k];
            while (stepsAbove > 0 && loads[stepsAbove - 1] <= power + Rounding)
                stepsAbove--;
            energy += chances[k] * (energies[stepsAbove] - power * durations[stepsAbove]);
            duration += chances[k] * durations[stepsAbove];
        }
        return (energy, duration);
    }

    /// <summary>What is left when a power is taken off every load.</summary>
    public LoadDuration Less(double power) => new(shares, Array.ConvertAll(loads, load => Math.Max(0, load - power)));

    /// <summary>
    /// What is left when some energy, of at most a capacity at a time, cuts the highest loads down to one level. A negative
    /// energy raises the lowest loads instead.
    /// </summary>
    /// <param name="reserve">Is taken off as well, as far as the capacity allows.</param>
    public LoadDuration Shaved(double energy, double capacity, double reserve = 0)
    {
        double level = ShavingLevel(energy, capacity);
        double Remaining(double load)
        {
            double cut = energy >= 0 ? Math.Clamp(load - level, 0, capacity) : Math.Min(0, load - level);
            return Math.Max(0, load - Math.Min(capacity, cut + reserve));
        }

        return new LoadDuration(shares, Array.ConvertAll(loads, Remaining));
    }

    /// <summary>The level to which an energy cuts the peaks or, if it is negative, fills the valleys. It is found by bisection.</summary>
    private double ShavingLevel(double energy, double capacity)
    {
        double low = 0;
        double high = Peak + Math.Abs(energy);
        for (int step = 0; step < BisectionSteps; step++)
        {
            double level = (low + high) / 2;
            double above = Above(level).Energy;
            double energyAtLevel = energy >= 0 ? above - Above(level + capacity).Energy : Mean - level - above;
            if (energyAtLevel > energy)
                low = level;
            else
                high = level;
        }
        return high;
    }
}
