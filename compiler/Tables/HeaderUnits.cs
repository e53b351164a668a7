using System.Text.RegularExpressions;
using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Tables;

/// <summary>Units in headers, which may have been put in capitals or small letters together with the names.</summary>
internal static partial class HeaderUnits
{
    private static readonly string[] Usual =
    [
        .. "kW MW GW kWh MWh GWh TWh GJ MMBtu".Split(' '),
        .. "m mm hm km ft s min h day week t kg cfs pu".Split(' '),
    ];

    /// <summary>A unit that is valid as it stands is never changed.</summary>
    public static (Unit? Unit, Problem? Problem) Read(string text)
    {
        var written = UnitParser.Read(text);
        if (written.Unit is not null)
            return written;
        string respelled = Letters().Replace(text, word => UsualSpelling(word.Value) ?? word.Value);
        var mended = UnitParser.Read(Spaces().Replace(respelled, "$1"));
        return mended.Unit is not null ? mended : written;
    }

    /// <summary>
    /// The unit that a header seems to state, in any of its brackets and with any currency for $. It is never applied, since a
    /// parenthesis may hold anything; it serves for remedies, and to question a unit that the case gives.
    /// </summary>
    public static Unit? Implied(TableColumn column)
    {
        foreach (string text in Bracketed(column))
        {
            string spelled = Currency().Replace(text, "$$");
            spelled = Millions().Replace(spelled, "hm3");
            spelled = MeanPower().Replace(spelled, "MW");
            if (Read(spelled).Unit is { } unit)
                return unit;
        }
        return null;
    }

    /// <summary>The code of the currency that a header seems to state; null unless it has just one.</summary>
    public static string? CurrencyOf(TableColumn column)
    {
        IEnumerable<Match> words = Bracketed(column).SelectMany(text => Currency().Matches(text));
        string?[] codes = [.. words.Select(word => Currencies.InCapitals(word.Value)).Distinct()];
        return codes is [var only] ? only : null;
    }

    private static IEnumerable<string> Bracketed(TableColumn column) =>
        column.Unit is null ? Brackets().Matches(column.Name).Select(match => match.Groups[1].Value.Trim()) : [column.Unit];

    /// <summary>Only the common currencies are known in small letters, since many codes are also words.</summary>
    private static string? UsualSpelling(string word) =>
        Array.Find(Usual, usual => usual.Equals(word, StringComparison.OrdinalIgnoreCase))
        ?? (Currency().IsMatch(word) ? Currencies.InCapitals(word) : null);

    [GeneratedRegex(@"[A-Za-z$]+")]
    private static partial Regex Letters();

    [GeneratedRegex(@"\s*([/*()])\s*")]
    private static partial Regex Spaces();

    [GeneratedRegex(@"[(\[]([^()\[\]]+)[)\]]")]
    private static partial Regex Brackets();

    [GeneratedRegex(@"\b(EUR|USD|GBP|CHF|NOK|SEK|DKK|ISK|PLN|CZK|BRL|CLP|COP|CAD|AUD|NZD|kr)\b|(R|US)\$|[€£]", RegexOptions.IgnoreCase)]
    private static partial Regex Currency();

    [GeneratedRegex(@"^mill?\.? ?m[3³]$", RegexOptions.IgnoreCase)]
    private static partial Regex Millions();

    /// <summary>Brazil's "MW médio".</summary>
    [GeneratedRegex(@"^MW ?m[eé]d(io)?$", RegexOptions.IgnoreCase)]
    private static partial Regex MeanPower();
}
