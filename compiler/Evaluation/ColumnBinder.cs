using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>How each column of a table is read: as <c>csv(…)</c> says, or as its header does.</summary>
internal sealed class ColumnBinder(Table table, Site site)
{
    /// <summary>Null after an error.</summary>
    public ColumnReading[]? Bind(IEnumerable<Argument> arguments)
    {
        var named = new ColumnReading?[table.Columns.Length];
        ColumnReading? others = null;
        bool isSound = true;
        foreach (Argument argument in arguments)
        {
            if (Reading(argument) is not { } reading)
            {
                isSound = false;
                continue;
            }

            // An argument without a value is '*', which stands for all the other columns.
            Site argumentSite = site.At(argument.Span);
            if (argument.Value is null)
            {
                if (others is null)
                    others = reading;
                else
                    ReportSecondReading(argumentSite);
                continue;
            }

            int column = ColumnOf(argument.Value);
            if (column < 0)
            {
                isSound = false;
            }
            else if (named[column] is not null)
            {
                ReportSecondReading(argumentSite);
            }
            else
            {
                CheckAgainstHeader(reading, column, argumentSite);
                named[column] = reading;
            }
        }
        site.Workspace.Charge(named.Length, site);
        if (!isSound)
            return null;
        others ??= new ColumnReading(Unit: null, IsText: false);
        return [.. named.Select((reading, column) => reading ?? HeaderReading(column) ?? others)];
    }

    /// <summary>A warning about the unit in which a column is read; null if nothing speaks against it.</summary>
    public static Problem? DoubtOf(Table table, int column, Unit unit, CaseCurrency currency)
    {
        string name = table.NameOf(column);
        if (HeaderUnits.Implied(table.Columns[column]) is not { } implied)
            return null;
        if (UnitSlips.Meant(implied.Text) is { } meant)
            return unit.Text == implied.Text ? Problems.MilliInHeader(table.Path, name, unit.Text, meant) : null;

        string? own = currency.HasOnlyDollars && unit.Dimension.Currencies is null ? null : CurrencyOf(unit);
        string? stated = own is null ? null : HeaderUnits.CurrencyOf(table.Columns[column]);
        string given = MoneyText.In(own, unit.Text);
        if (stated is not null && stated != own)
            return Problems.OtherCurrencyInHeader(table.Path, name, stated, given);

        // A value per hour may well be headed MWh and read as MW, so only the same dimension is compared.
        bool isAlike = implied.Dimension == unit.Dimension.InOneCurrency() && implied.IsShare == unit.IsShare;
        if (isAlike && Comparison.Order(implied.Scale, unit.Scale) != 0)
            return Problems.OtherUnitInHeader(table.Path, name, MoneyText.In(own, implied.Text), given);
        return null;
    }

    /// <summary>The code of the currency of a unit as it was parsed; null unless it has just one.</summary>
    private static string? CurrencyOf(Unit unit) =>
        unit.Dimension switch
        {
            { Money: not 0, Currencies: null } => MoneyText.Dollars,
            { Money: 0, OtherCurrencies: [var only] } => only.Code,
            _ => null,
        };

    private static void ReportSecondReading(Site at) =>
        at.Report(Problems.Conflict("This column already has a reading.", "Keep one of the two."));

    /// <summary>Null after an error.</summary>
    private ColumnReading? Reading(Argument argument)
    {
        if (argument.As is not { } word)
        {
            const string Message = "A column of csv(…) needs 'as' and a unit, 'as text' or 'as date'.";
            site.At(argument.Span).Report(Problems.BadCall(Message, TableAccess.Usage));
            return null;
        }
        if (word.Text is "text" or "date")
            return new ColumnReading(Unit: null, IsText: word.Text == "text", IsDate: word.Text == "date");
        var (unit, problem) = UnitParser.Read(word.Text);
        if (problem is not null)
            site.At(word.Span).Report(problem);
        return unit is null ? null : new ColumnReading(unit, IsText: false);
    }

    /// <summary>The column that a bare name or a text names; -1 after an error.</summary>
    private int ColumnOf(Expression expression)
    {
        if (expression is TruthExpression { Span.Text: var word })
        {
            site.At(expression.Span).Report(Problems.ReservedWord(word, $"For a column of that name, write \"{word}\"."));
            return -1;
        }
        Value name = expression is NameExpression bare ? new TextValue(bare.Name) : Evaluator.Evaluate(expression, site.Scope);
        if (name is not TextValue text)
        {
            site.At(expression.Span).Reject(name, "A column of csv(…)", "a name, bare or in quotes");
            return -1;
        }
        var (column, problem) = table.Find(text.Text);
        if (problem is not null)
            site.At(expression.Span).Report(problem);
        return column;
    }

    private ColumnReading? HeaderReading(int column)
    {
        if (table.Columns[column] is not { Unit: { } text } header)
            return null;
        var (unit, problem) = HeaderUnits.Read(text);
        if (problem is null)
            return new ColumnReading(unit, IsText: false);

        string reason = $"In the header of {Phrase.Quote(header.Name)} in {table.Path}, {problem.Message}";
        return new ColumnReading(Unit: null, IsText: false, Problems.BadUnit(reason, RemedyForHeader(column)));
    }

    private string RemedyForHeader(int column)
    {
        string name = Spelling.Column(table.NameOf(column));
        if (HeaderUnits.Implied(table.Columns[column]) is { } implied)
            return $"Give the unit here: csv(…, {name} as {implied.Text}).";
        if (table.Rows.Length > 0 && WrittenInterval.Read(table.Cell(0, column)) is not null)
            return $"For dates, write csv(…, {name} as date).";
        return $"Mend the header, or give the unit here, as in csv(…, {name} as MW).";
    }

    /// <summary>
    /// A header such as [EUR] may leave out the rest of the unit, and one such as [ALL] may mean no money. A case that knows no money
    /// but $ may read any currency as that.
    /// </summary>
    private bool ContradictsCurrency(Unit inHeader, Unit given)
    {
        if (site.Workspace.Currency.HasOnlyDollars || given.Dimension is { Money: 0, Currencies: null })
            return false;
        bool areRates = CurrencyOf(inHeader) is null && CurrencyOf(given) is null;
        return areRates || CurrencyOf(inHeader) != CurrencyOf(given);
    }

    private void CheckAgainstHeader(ColumnReading reading, int column, Site at)
    {
        if (reading.Unit is not { } given || HeaderReading(column)?.Unit is not { } own || UnitSlips.Meant(own.Text) == given.Text)
            return;
        bool hasCode = (own.Dimension.Currencies ?? given.Dimension.Currencies) is not null;
        if (hasCode && !ContradictsCurrency(own, given))
            return;
        if (own.Dimension != given.Dimension || Comparison.Order(own.Scale, given.Scale) != 0)
        {
            string? dollars = site.Workspace.Currency.Code is null ? null : MoneyText.Dollars;
            string units = MoneyText.In(dollars, $"in {own.Text}, not in {given.Text}");
            bool needsRate = CurrencyOf(own) is { } stated && CurrencyOf(given) is { } wanted && stated != wanted;
            string remedy = needsRate
                ? "Leave the unit out here, and convert with a rate."
                : "Leave the unit out here: conversion is automatic.";
            at.Report(Problems.Conflict($"The header of {table.Path} gives this column {units}.", remedy));
        }
    }
}
