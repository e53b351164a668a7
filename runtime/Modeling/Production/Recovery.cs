namespace HydroDsl.Runtime.Modeling.Production;

/// <summary>Recovers each plant's power from that of its multi-plant group, which is all that the LP decides.</summary>
internal static class Recovery
{
    /// <summary>
    /// Shares a group's power among its plants in proportion to their exact power. What would take a plant past its limit passes
    /// to the others in the same way, or in equal parts if none of them has any exact power.
    /// </summary>
    public static double[] Share(double total, ReadOnlySpan<double> exact, ReadOnlySpan<double> limits)
    {
        var shares = new double[exact.Length];
        bool reachedLimit = true;
        while (reachedLimit)
            reachedLimit = ShareAmongOpenPlants(total, exact, limits, shares);
        return shares;
    }

    /// <summary>Shares what the plants at their limits leave among the others. Returns whether one more has reached its limit.</summary>
    private static bool ShareAmongOpenPlants(double total, ReadOnlySpan<double> exact, ReadOnlySpan<double> limits, double[] shares)
    {
        double left = total;
        double openExact = 0;
        int openPlants = 0;
        for (int j = 0; j < shares.Length; j++)
        {
            if (shares[j] < limits[j])
            {
                openExact += exact[j];
                openPlants++;
            }
            else
            {
                left -= shares[j];
            }
        }

        bool reachedLimit = false;
        for (int j = 0; j < shares.Length; j++)
        {
            if (shares[j] >= limits[j])
                continue;
            double fraction = openExact > 0 ? exact[j] / openExact : 1.0 / openPlants;
            shares[j] = Math.Min(limits[j], left * fraction);
            reachedLimit |= shares[j] >= limits[j];
        }
        return reachedLimit;
    }
}
