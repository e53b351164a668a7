namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>A load duration curve of steps. Durations are shares of the interval, so an energy is a mean power in MW.</summary>
internal sealed class LoadDuration
{
    /// <summary>A load that is above a power by less than this, in MW, equals it but for rounding.</summary>
    private const double Rounding = 1e-9;

    /// <summary>The loads from the highest down, and the share of time of each.</summary>
    private readonly double[] loads, shares;

    /// <summary>The duration and the energy of all the steps before each.</summary>
    private readonly double[] durations, energies;

    public LoadDuration(double[] hours, double[] loads)
    {
        double total = hours.Sum();
        int[] order = [.. Enumerable.Range(0, loads.Length).OrderByDescending(k => loads[k])];
        (this.loads, shares) = (Array.ConvertAll(order, k => loads[k]), Array.ConvertAll(order, k => hours[k] / total));
        (durations, energies) = (new double[loads.Length + 1], new double[loads.Length + 1]);
        for (int k = 0; k < loads.Length; k++)
            (durations[k + 1], energies[k + 1]) = (durations[k] + shares[k], energies[k] + shares[k] * this.loads[k]);
    }

    public double Mean => energies[^1];

    public double Peak => loads[0];

    public double Base => loads[^1];

    /// <summary>The energy above a power, and the share of time for which the load is above it.</summary>
    public (double Energy, double Duration) Above(double power)
    {
        int low = 0, high = loads.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = loads[middle] > power + Rounding ? (middle + 1, high) : (low, middle);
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
        double Shaving(double level) => energy >= 0 ? Above(level).Energy - Above(level + capacity).Energy : Mean - level - Above(level).Energy;
        double low = 0, high = Peak + Math.Abs(energy);
        for (int k = 0; k < 60; k++)
            (low, high) = Shaving((low + high) / 2) > energy ? ((low + high) / 2, high) : (low, (low + high) / 2);
        double Cut(double load) => energy >= 0 ? Math.Clamp(load - high, 0, capacity) : Math.Min(0, load - high);
        return new LoadDuration(shares, Array.ConvertAll(loads, load => Math.Max(0, load - Math.Min(capacity, Cut(load) + reserve))));
    }
}
