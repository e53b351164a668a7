namespace HydroDsl.Compiler.Units;

/// <summary>The exponents of the currencies in a dimension. Null stands for none, so that equal dimensions compare as equal.</summary>
internal sealed record CurrencyPowers
{
    private CurrencyPowers((string Code, int Exponent)[] factors) => Factors = factors;

    /// <summary>In the order of the codes. No exponent is zero.</summary>
    public (string Code, int Exponent)[] Factors { get; }

    /// <summary>Multiplies factors. Exponents saturate, as those of the other dimensions do.</summary>
    public static CurrencyPowers? Of(IEnumerable<(string Code, int Exponent)> factors)
    {
        var product =
            from factor in factors
            group factor.Exponent by factor.Code into powers
            let exponent = Math.Clamp(powers.Sum(), -sbyte.MaxValue, sbyte.MaxValue)
            where exponent != 0
            select (Code: powers.Key, exponent);
        (string, int)[] sorted = [.. product.OrderBy(factor => factor.Code, StringComparer.Ordinal)];
        return sorted.Length == 0 ? null : new CurrencyPowers(sorted);
    }

    public static CurrencyPowers? Multiply(CurrencyPowers? a, CurrencyPowers? b) =>
        a is null || b is null ? a ?? b : Of(a.Factors.Concat(b.Factors));

    public CurrencyPowers? Raise(double power) => Of(Factors.Select(factor => (factor.Code, (int)(factor.Exponent * power))));

    public bool Equals(CurrencyPowers? other) => other is not null && Factors.AsSpan().SequenceEqual(other.Factors);

    public override int GetHashCode() => Factors[0].GetHashCode();
}
