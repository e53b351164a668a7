namespace HydroDsl.Runtime.Modeling.Production;

/// <summary>A closed interval, such as the storages or the flows that a plant can have.</summary>
internal readonly record struct Window(double Low, double High)
{
    public double Middle => (Low + High) / 2;

    /// <summary>The edges of equal cells; one value if it has no width.</summary>
    public double[] Edges(int cells)
    {
        var (low, high) = this;
        return high > low ? [.. Enumerable.Range(0, cells).Select(k => low + (high - low) * k / cells), high] : [low];
    }

    /// <summary>The middles of equal cells; one value if it has no width.</summary>
    public double[] Middles(int cells)
    {
        var (low, high) = this;
        return high > low ? [.. Enumerable.Range(0, cells).Select(k => low + (high - low) * (k + 0.5) / cells)] : [low];
    }
}
