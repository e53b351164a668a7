namespace HydroDsl.Cli.Importers.Newave;

/// <summary>A power that the dispatch decides: that of a hydro or thermal plant, or the flow from one area to another.</summary>
internal sealed record PowerTerm(string Kind, string Name, string? To = null);

/// <summary>A weighted sum of powers, plus a constant that may vary by block and stage.</summary>
internal sealed record PowerSum(IReadOnlyDictionary<PowerTerm, double> Weights, BlockSeries Constant)
{
    public bool IsData => Weights.Count == 0;

    /// <summary>Its value, if that is one number for all blocks and stages.</summary>
    public double? Scalar => IsData && Constant.All.Min() == Constant.All.Max() ? Constant[0, 0] : null;

    public static PowerSum Of(BlockSeries data) => new(new Dictionary<PowerTerm, double>(), data);

    public PowerSum Plus(PowerSum other)
    {
        Dictionary<PowerTerm, double> weights = new(Weights);
        foreach (var (term, weight) in other.Weights)
        {
            weights[term] = weights.GetValueOrDefault(term) + weight;
            if (weights[term] == 0)
                weights.Remove(term);
        }
        return new PowerSum(weights, Constant.Combine(other.Constant, (a, b) => a + b));
    }

    public PowerSum Times(double factor) =>
        new(
            Weights.Where(_ => factor != 0).ToDictionary(entry => entry.Key, entry => factor * entry.Value),
            Constant.Combine(Constant, (value, _) => factor * value)
        );
}
