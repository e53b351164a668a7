namespace HydroDsl.Runtime.Modeling.Production;

internal static class Recovery
{
    /// <summary>
    /// Shares a group's power among its plants in proportion to their exact power. What would take a plant past its limit passes
    /// to the others in the same way, or in equal parts if none of them has any exact power.
    /// </summary>
    public static double[] Share(double total, ReadOnlySpan<double> exact, ReadOnlySpan<double> limits)
    {
        var shares = new double[exact.Length];
        for (bool filled = true; filled;)
        {
            double left = total, weight = 0, open = 0;
            for (int j = 0; j < shares.Length; j++)
                (left, weight, open) = shares[j] < limits[j] ? (left, weight + exact[j], open + 1) : (left - shares[j], weight, open);
            filled = false;
            for (int j = 0; j < shares.Length; j++)
            {
                if (shares[j] >= limits[j])
                    continue;
                shares[j] = Math.Min(limits[j], left * (weight > 0 ? exact[j] / weight : 1 / open));
                filled |= shares[j] >= limits[j];
            }
        }
        return shares;
    }
}
