using System.Text.RegularExpressions;

namespace HydroDsl.Runtime.Contract;

/// <summary>
/// Within the compiler, the generated code and the runtime, $ stands for the case's currency, whichever that is. Text gets the
/// currency's code here, on its way to the user.
/// </summary>
internal static partial class MoneyText
{
    public const string Symbol = "$";

    /// <summary>The code of the currency that a case means by writing $.</summary>
    public const string Dollars = "USD";

    /// <param name="currency">Null for a case that writes its money as $.</param>
    public static string In(string? currency, string text) =>
        currency is not null && text.Contains('$', StringComparison.Ordinal) ? SymbolAsUnit().Replace(text, currency) : text;

    /// <summary>A $ that is part of a word, as in R$, or that touches a quote, as in an entity's index, is the case's own text.</summary>
    [GeneratedRegex("""(?<=(^|[^\p{L}"])[kMG]?)\$(?![\p{L}"])""")]
    private static partial Regex SymbolAsUnit();
}
