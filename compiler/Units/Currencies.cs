using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Units;

/// <summary>The currencies that can be written as units, beside $: the codes of ISO 4217, and a few symbols.</summary>
internal static class Currencies
{
    private const string IsoCodes = """
        AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BOV BRL BSD BTN BWP BYN BZD CAD CDF CHE CHF CHW CLF
        CLP CNY COP COU CRC CUC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF
        IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU
        MUR MVR MWK MXN MXV MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD
        SHP SLE SLL SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD USN UYI UYU UYW UZS VED VES VND VUV WST
        XAF XCD XCG XDR XOF XPF XSU XUA YER ZAR ZMW ZWG ZWL
        """;

    private static readonly Dictionary<string, string> Symbols = new()
    {
        ["€"] = "EUR",
        ["£"] = "GBP",
        ["R$"] = "BRL",
        ["US$"] = MoneyText.Dollars,
    };

    public static HashSet<string> Codes { get; } = [.. IsoCodes.Split(default(char[]), StringSplitOptions.RemoveEmptyEntries)];

    /// <summary>The code that a code or a symbol other than $ stands for; null for any other text.</summary>
    public static string? CodeOf(string name) => Codes.Contains(name) ? name : Symbols.GetValueOrDefault(name);

    /// <summary>The code that a word is in capitals; null if it is none.</summary>
    public static string? InCapitals(string word) => CodeOf(word.ToUpperInvariant());

    /// <summary>A currency, with any of the prefixes k, M and G; null for any other name.</summary>
    public static Unit? UnitOf(string name)
    {
        if (CodeOf(name) is { } plain)
            return UnitOf(name, plain, scale: 1);
        double? scale = name[0] switch
        {
            'k' => 1e3,
            'M' => 1e6,
            'G' => 1e9,
            _ => null,
        };
        return scale is not null && CodeOf(name[1..]) is { } code ? UnitOf(name, code, scale.Value) : null;
    }

    private static Unit UnitOf(string name, string code, double scale) =>
        new(name, new Dimension(Currencies: CurrencyPowers.Of([(code, 1)])), scale);
}
