namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>A unit that has all its capacity or, with the chance <paramref name="OutageRate"/>, none.</summary>
internal readonly record struct Generator(double Capacity, double OutageRate)
{
    /// <summary>Its expected available capacity.</summary>
    public double Firm => Capacity * (1 - OutageRate);
}

/// <summary>
/// The distribution of the capacity that some units with independent outages have available: their capacity outage table.
/// It is exact while it has at most <see cref="MaxLevels"/> levels, as that of any ten units has. Beyond that, neighbouring levels
/// are merged into their mean.
/// </summary>
internal sealed class Convolution
{
    private const int MaxLevels = 1024;

    /// <summary>Levels that are closer than this, in MW, differ only by rounding.</summary>
    private const double SameLevel = 1e-9;

    /// <summary>In MW, from the lowest up.</summary>
    private readonly double[] levels;

    private readonly double[] chances;

    private Convolution(double[] levels, double[] chances)
    {
        this.levels = levels;
        this.chances = chances;
    }

    /// <summary>That of no units at all.</summary>
    public static Convolution None { get; } = new([0], [1]);

    public static Convolution Of(IEnumerable<Generator> units) => units.Aggregate(None, (before, unit) => before.With(unit));

    /// <summary>The expected energy that is served once each unit has been loaded, in their order.</summary>
    public static double[] Served(LoadDuration load, Generator[] units)
    {
        var served = new double[units.Length];
        Convolution loaded = None;
        for (int j = 0; j < units.Length; j++)
        {
            loaded = loaded.With(units[j]);
            served[j] = load.Mean - loaded.Shortage(load).Energy;
        }
        return served;
    }

    /// <summary>The table with one more unit.</summary>
    public Convolution With(Generator unit)
    {
        if (unit.OutageRate == 0)
            return new Convolution(Array.ConvertAll(levels, level => level + unit.Capacity), chances);

        // The levels with the unit out and those with it running are both in order, so they are merged like two sorted lists.
        Span<double> newLevels = stackalloc double[2 * levels.Length];
        Span<double> newChances = stackalloc double[2 * levels.Length];
        int nextOut = 0;
        int nextRunning = 0;
        for (int k = 0; k < newLevels.Length; k++)
        {
            bool isOut = nextOut < levels.Length && levels[nextOut] <= levels[nextRunning] + unit.Capacity;
            if (isOut)
            {
                newLevels[k] = levels[nextOut];
                newChances[k] = chances[nextOut] * unit.OutageRate;
                nextOut++;
            }
            else
            {
                newLevels[k] = levels[nextRunning] + unit.Capacity;
                newChances[k] = chances[nextRunning] * (1 - unit.OutageRate);
                nextRunning++;
            }
        }

        int count = MergeNeighbours(newLevels, newChances, SameLevel);
        if (count > MaxLevels)
        {
            double range = newLevels[count - 1] - newLevels[0];
            count = MergeNeighbours(newLevels[..count], newChances[..count], range / (MaxLevels - 1));
        }
        return new Convolution(newLevels[..count].ToArray(), newChances[..count].ToArray());
    }

    /// <summary>The expected energy that is not served, and the expected share of time in which some is not.</summary>
    /// <param name="scale">Multiplies every capacity.</param>
    public (double Energy, double Duration) Shortage(LoadDuration load, double scale = 1) => load.ExpectedAbove(levels, chances, scale);

    /// <summary>Replaces, in place, each run of levels within a width of its first by their mean. Returns how many are left.</summary>
    private static int MergeNeighbours(Span<double> levels, Span<double> chances, double width)
    {
        int count = 0;
        int k = 0;
        while (k < levels.Length)
        {
            double first = levels[k];
            double chance = 0;
            double weightedOffset = 0;
            for (; k < levels.Length && levels[k] <= first + width; k++)
            {
                chance += chances[k];
                weightedOffset += chances[k] * (levels[k] - first);
            }
            levels[count] = chance > 0 ? first + weightedOffset / chance : first;
            chances[count] = chance;
            count++;
        }
        return count;
    }
}
