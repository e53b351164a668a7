namespace HydroDsl.Runtime.Htcoor;

/// <summary>A unit that has all its capacity or, with the chance <paramref name="OutageRate"/>, none.</summary>
internal readonly record struct Generator(double Capacity, double OutageRate)
{
    public double Firm => Capacity * (1 - OutageRate);
}

/// <summary>
/// The distribution of the capacity that is available, as units with independent outages join it. It is exact if the capacities
/// are multiples of one step, and no more than <see cref="Cells"/> steps in all. If not, each is split between two cells so that its mean is kept.
/// </summary>
internal sealed class Convolution
{
    private const int Cells = 2048;

    private readonly double step;
    private readonly double[] chances;
    private int count = 1;

    private Convolution(Generator[] units)
    {
        double total = units.Sum(unit => unit.Capacity), common = units.Select(unit => unit.Capacity).Aggregate(0.0, CommonStep);
        step = total <= 0 ? 1 : total <= Cells * common ? common : total / Cells;
        chances = new double[(int)(total / step) + units.Length + 2];
        chances[0] = 1;
    }

    public static Convolution Of(Generator[] units)
    {
        var all = new Convolution(units);
        Array.ForEach(units, all.Add);
        return all;
    }

    /// <summary>The expected energy that is served once each unit has been loaded, in their order.</summary>
    public static double[] Served(LoadDuration load, Generator[] units)
    {
        var some = new Convolution(units);
        double[] above = [.. Enumerable.Range(0, some.chances.Length).Select(cell => load.Above(cell * some.step).Energy)];
        return Array.ConvertAll(units, unit =>
        {
            some.Add(unit);
            double unserved = 0;
            for (int cell = 0; cell < some.count; cell++)
                unserved += some.chances[cell] * above[cell];
            return load.Mean - unserved;
        });
    }

    /// <summary>The expected energy that is not served, and the expected share of time in which some is not.</summary>
    /// <param name="scale">Multiplies every capacity.</param>
    public (double Energy, double Duration) Shortage(LoadDuration load, double scale = 1)
    {
        double energy = 0, duration = 0;
        for (int cell = 0; cell < count && scale * cell * step < load.Peak; cell++)
        {
            var above = load.Above(scale * cell * step);
            (energy, duration) = (energy + chances[cell] * above.Energy, duration + chances[cell] * above.Duration);
        }
        return (energy, duration);
    }

    private static double CommonStep(double a, double b) => b < 1e-6 ? a : CommonStep(b, Math.Abs(Math.IEEERemainder(a, b)));

    private void Add(Generator unit)
    {
        int shift = (int)(unit.Capacity / step + 1e-6);
        double upper = Math.Max(0, unit.Capacity / step - shift), runs = 1 - unit.OutageRate;
        for (int cell = count - 1; cell >= 0; cell--)
        {
            double chance = chances[cell];
            chances[cell] = unit.OutageRate * chance;
            chances[cell + shift] += runs * (1 - upper) * chance;
            chances[cell + shift + 1] += runs * upper * chance;
        }
        count += shift + 1;
    }
}
