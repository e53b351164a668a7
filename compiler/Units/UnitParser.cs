using System.Collections.Concurrent;
using Sprache;

namespace HydroDsl.Compiler.Units;

/// <summary>Reads unit expressions such as <c>MW/(m3/s)</c>, wherever they stand: source, table headers or the command line.</summary>
internal static class UnitParser
{
    private const int MaxLength = 64;

    /// <summary>Keeps nested powers from overflowing. No unit with such an exponent is valid.</summary>
    private const int MaxExponent = 999;

    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹";

    private static readonly ConcurrentDictionary<string, Unit> Cache = new();

    /// <summary>An atom keeps its text in place of a unit until it is looked up, so that an unknown one can be named.</summary>
    private static readonly Parser<Factor[]> Atom =
        from name in Parse.Char(c => char.IsLetter(c) || c is '$' or '€' or '£' or '%', "a unit").AtLeastOnce().Text()
        select new[] { new Factor(name, 1) };

    private static readonly Parser<int> Digit = Parse.Char(char.IsAsciiDigit, "a digit").Select(c => c - '0');

    private static readonly Parser<int> Superscript = Parse
        .Chars(Superscripts)
        .Select(c => Superscripts.IndexOf(c, StringComparison.Ordinal));

    private static readonly Parser<int> CaretExponent =
        from caret in Parse.Char('^')
        from minus in Parse.Char('-').Optional()
        from digit in Digit
        select minus.IsDefined ? -digit : digit;

    /// <summary>As in m3, m³ or s^-1.</summary>
    private static readonly Parser<int> Exponent = Digit.Or(Superscript).Or(CaretExponent);

    private static readonly Parser<Factor[]> Power =
        from factors in Atom.Or(Parse.Ref(() => Product!).Contained(Parse.Char('('), Parse.Char(')')))
        from exponent in Exponent.Optional()
        select Raise(factors, exponent.GetOrElse(1));

    private static readonly Parser<Factor[]> Product = Parse.ChainOperator(Parse.Chars('*', '·', '/'), Power, Combine);

    private static readonly Parser<Factor[]> Whole = Product.End();

    /// <summary>Gives either the unit or what is wrong with the text.</summary>
    public static (Unit? Unit, Problem? Problem) Read(string text)
    {
        if (UnitAtoms.ByName.TryGetValue(text, out Unit? known) || Cache.TryGetValue(text, out known))
            return (known, null);
        if (text.Length > MaxLength || Whole.TryParse(text) is not { WasSuccessful: true } parsed)
            return (null, Malformed(text));

        var unit = new Unit(text, default, 1);
        foreach (var (name, exponent) in parsed.Value)
        {
            if ((UnitAtoms.ByName.GetValueOrDefault(name) ?? Currencies.UnitOf(name)) is not { } atom)
                return (null, Problems.BadUnit($"{Phrase.Quote(name)} is not a unit.", RemedyForUnknownAtom(name, text)));
            if (atom.Dimension.Power(exponent) is not { } dimension)
                return (null, Problems.BadUnit($"The exponents in {text} are too large.", "Simplify the unit."));

            // Planners write Mm3 for a million m3, and Gm3 for a billion, so there the prefix is not cubed.
            bool isPrefixOfVolume = name is "Mm" or "Gm" && exponent % 3 == 0;
            double factor = Math.Pow(atom.Scale, isPrefixOfVolume ? Math.Abs(exponent) / 3 : Math.Abs(exponent));
            double scale = exponent < 0 ? unit.Scale / factor : unit.Scale * factor;
            unit = new Unit(text, unit.Dimension * dimension, scale, unit.IsShare || atom.IsShare);
        }
        Cache[text] = unit;
        return (unit, null);
    }

    private static Problem Malformed(string text) =>
        Problems.BadUnit(
            $"{Phrase.Quote(text)} is not a unit.",
            "Write a unit such as MW, m3/s or MW/(m3/s). It runs to the next space, so put one before any operator that follows it."
        );

    private static string RemedyForUnknownAtom(string name, string text)
    {
        IEnumerable<string> atoms = UnitAtoms.ByName.Keys;
        if (name == text.Split('/')[0] && Currencies.InCapitals(name) is { } code)
            return Phrase.DidYouMean(code);
        if (name.Length > 1 && Phrase.Nearest(name, atoms) is { } nearest)
        {
            IEnumerable<string> inOtherCase = atoms.Where(atom => atom.Equals(name, StringComparison.OrdinalIgnoreCase));
            return Phrase.DidYouMean(inOtherCase.Min(StringComparer.Ordinal) ?? nearest);
        }
        return name == text
            ? "Use a unit such as MW, MWh, hm3, m3/s, h or $. To multiply by a name, write '*'."
            : "A unit runs to the next space. To compute with a name, put spaces around the operator, as in 100 MW / n.";
    }

    private static Factor[] Combine(char @operator, Factor[] left, Factor[] right) => [.. left, .. Raise(right, @operator == '/' ? -1 : 1)];

    private static Factor[] Raise(Factor[] factors, int exponent) =>
        Array.ConvertAll(factors, factor => factor with { Exponent = Math.Clamp(factor.Exponent * exponent, -MaxExponent, MaxExponent) });

    private readonly record struct Factor(string Name, int Exponent);
}
