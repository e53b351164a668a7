using System.Text.RegularExpressions;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Grammar;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>
/// The currency of a case's costs. It takes the dimension of <see cref="ModelUnits.Money"/>, so nothing after evaluation knows which
/// it is, and every other currency keeps a dimension of its own. It is the one that the horizon names, or else $ if the text has that,
/// or else the only one in the text, or else that of the first column of money that is used.
/// </summary>
internal sealed partial class CaseCurrency(Workspace workspace)
{
    public const string Attribute = "currency";

    /// <summary>The other currencies that values have had.</summary>
    private readonly HashSet<string> others = [];

    /// <summary>An ISO code, or $; null while nothing has shown which.</summary>
    private string? symbol;

    private bool isNamed;
    private bool isFaulty;
    private bool hasBeenUsed;

    /// <summary>The ISO code to show for $; null if the case writes $ itself.</summary>
    public string? Code => symbol == MoneyText.Symbol ? null : symbol;

    /// <summary>Whether the text knows no money but $, which may then stand for whatever currency a table's header has.</summary>
    public bool HasOnlyDollars { get; private set; } = true;

    private string OwnCode => Code ?? MoneyText.Dollars;

    /// <summary>Checks the value of the horizon's attribute.</summary>
    public static Value Coerce(Value value, Site site)
    {
        if (value is not TextValue { Text: var text })
            return site.Reject(value, $"'{Attribute}'", "a currency's code in quotes", "Write it as in currency = \"NOK\".");
        if (text == MoneyText.Symbol)
            return value;
        return Currencies.CodeOf(text) is { } code
            ? new TextValue(code)
            : site.Report(Problems.UnknownCurrency(text, Currencies.InCapitals(text)));
    }

    /// <summary>Finds the currency, once the case's files are loaded.</summary>
    public void Settle(IReadOnlyList<ParsedFile> files)
    {
        OrderedDictionary<string, TextSpan> written = WrittenIn(files);
        HasOnlyDollars = written.Keys.All(other => other == MoneyText.Symbol);
        symbol ??= written.ContainsKey(MoneyText.Symbol) ? MoneyText.Symbol : written.Keys.FirstOrDefault();

        // The horizon is evaluated this early only if it may name one.
        var start = new Site(new TextSpan(files[0].File, 0, 0), workspace.Globals);
        Entity? horizon = files.Any(MayNameCurrency) ? (workspace.Horizons.Find(start) as EntityValue)?.Entity : null;
        if (horizon is not null && !horizon.Lacks(Attribute))
        {
            TakeFrom(horizon);
        }
        else if (written.Count > 1 && !written.ContainsKey(MoneyText.Symbol))
        {
            workspace.Diagnostics.Add(Problems.SeveralCurrencies([.. written.Keys]), written.GetAt(1).Value);
            isFaulty = true;
        }
    }

    /// <summary>A unit as it was parsed, in the dimensions of this case. Null if it is faulty, or is money of a faulty currency.</summary>
    public Unit? Resolve(Unit? parsed)
    {
        if (parsed is null or { Dimension: { Money: 0, Currencies: null } })
            return parsed;
        if (isFaulty)
            return null;
        hasBeenUsed = true;
        Dimension dimension = parsed.Dimension;
        symbol ??= dimension.Money != 0 ? MoneyText.Symbol : dimension.OtherCurrencies.MaxBy(other => other.Exponent).Code;
        return Convert(parsed, others);
    }

    /// <summary>The same for an editor's help, which leaves no trace.</summary>
    public Unit Preview(Unit parsed) => Convert(parsed, []);

    /// <summary>Text with the case's currency for $.</summary>
    public string Name(string text) => MoneyText.In(Code, text);

    /// <summary>A problem in the case's currency. Where two currencies meet, the remedy is a rate.</summary>
    public Problem Reword(Problem problem)
    {
        // The message about a faulty unit quotes what was written.
        if (problem.Code == Diagnostics.Code.BadUnit)
            return problem;
        string remedy = problem.Code == Diagnostics.Code.WrongDimension ? RemedyByRate(problem.Message) ?? problem.Remedy : problem.Remedy;
        string? addition = problem.Addition is null ? null : Name(problem.Addition);
        return problem with { Message = Name(problem.Message), Remedy = Name(remedy), Addition = addition };
    }

    /// <summary>The currencies in the units of the text, each with its first use.</summary>
    private static OrderedDictionary<string, TextSpan> WrittenIn(IReadOnlyList<ParsedFile> files)
    {
        OrderedDictionary<string, TextSpan> written = [];
        foreach (ParsedFile file in files)
        {
            foreach (Token token in file.Tokens.Where(token => token.Type == HydroLexer.UNIT))
            {
                Dimension dimension = UnitParser.Read(file.TextOf(token)).Unit?.Dimension ?? default;
                if (dimension.Money != 0)
                    written.TryAdd(MoneyText.Symbol, file.SpanOf(token));
                foreach (var (code, _) in dimension.OtherCurrencies)
                    written.TryAdd(code, file.SpanOf(token));
            }
        }
        return written;
    }

    /// <summary>Whether a statement sets something like 'currency'. A misspelling counts, so that it is the only error.</summary>
    private static bool MayNameCurrency(ParsedFile file)
    {
        Token[] tokens = file.Tokens;
        bool IsSetting(int k) =>
            tokens[k + 1].Type == HydroLexer.ASSIGN
            && tokens[k - 1].Type is not (HydroLexer.LET or HydroLexer.PARAM)
            && file.File.Text.AsSpan(tokens[k].Start, tokens[k].Length).StartsWith("cur", StringComparison.OrdinalIgnoreCase);
        return Enumerable.Range(1, Math.Max(0, tokens.Length - 2)).Any(IsSetting);
    }

    [GeneratedRegex(@"\b[A-Z]{3}\b|\$")]
    private static partial Regex CodeOrSymbol();

    private void TakeFrom(Entity horizon)
    {
        string? named = horizon.Option(Attribute);
        bool comesTooLate = hasBeenUsed && named is not null && named != symbol;
        if (comesTooLate)
        {
            const string Message = "The currency is needed before the horizon that names it can be read.";
            horizon.SiteOf(Attribute).ReportConflict(Message, "Let no condition around or in the horizon depend on money.");
        }
        isFaulty = named is null || comesTooLate;
        isNamed = true;
        HasOnlyDollars &= named == MoneyText.Symbol;
        symbol = named ?? symbol;
    }

    /// <param name="seen">Gets the currencies other than the case's.</param>
    private Unit Convert(Unit parsed, HashSet<string> seen)
    {
        Dimension dimension = parsed.Dimension;
        if (dimension.Currencies is null && OwnCode == MoneyText.Dollars)
            return parsed;
        (string Code, int Exponent)[] all = [(MoneyText.Dollars, dimension.Money), .. dimension.OtherCurrencies];
        int own = all.Where(factor => factor.Code == OwnCode).Sum(factor => factor.Exponent);
        Dimension converted = dimension with
        {
            Money = (sbyte)own,
            Currencies = CurrencyPowers.Of(all.Where(factor => factor.Code != OwnCode)),
        };
        seen.UnionWith(converted.OtherCurrencies.Select(other => other.Code));
        return parsed with { Text = MoneyText.In(Code is null ? null : MoneyText.Dollars, parsed.Text), Dimension = converted };
    }

    /// <summary>Null unless the message speaks of two currencies.</summary>
    private string? RemedyByRate(string message)
    {
        IEnumerable<string> words = CodeOrSymbol().Matches(message).Select(match => match.Value);
        string[] mentioned = [.. words.Where(word => word == MoneyText.Symbol || others.Contains(word)).Distinct()];
        if (mentioned.Length < 2)
            return null;
        string other = mentioned.First(others.Contains);
        string naming = isNamed ? "" : $" For results in {other}, give the horizon currency = \"{other}\".";
        return $"The case's currency is $. Convert {other} with a rate: multiply by so many $/{other}.{naming}";
    }
}
