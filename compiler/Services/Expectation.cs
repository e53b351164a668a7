using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Services;

/// <summary>What the schema expects at a cursor.</summary>
internal static class Expectation
{
    /// <summary>The units worth offering, of the many that can be written.</summary>
    private static readonly Unit[] Customary =
    [
        .. "MW GW kW MWh GWh TWh kWh hm3 km3 m3 m3/s hm3/h hm3/day cfs m km km2 mm/day % h min s day week month year $ $/MWh $/kWh $/hm3 $/m3 $/h $/MW $/t $/MMBtu MW/(m3/s) MW/h MW/min %/year %/month t t/h t/MWh MMBtu pu"
            .Split(' ').Select(text => UnitParser.Read(text).Unit!),
    ];

    /// <summary>The attribute or variable that the statement sets; both are null if it is not known.</summary>
    public static (AttributeSpec? Attribute, VariableSpec? Variable) Target(Cursor cursor, CancellationToken cancel)
    {
        int end = cursor.Next(0, ASSIGN, AT_MOST, AT_LEAST, IN, OPEN_PAREN);
        KindSpec? kind = cursor.TypeAt(end - 1) != NAME ? null
            : end == 1 ? cursor.Kind
            : cursor.TypeAt(end - 2) == DOT ? (Turns.First(cursor, cursor.Parse(0, end - 2), cancel) as EntityValue)?.Entity.Kind : null;
        return kind is null ? default : (kind.Attribute(cursor.TextAt(end - 1)), kind.Variable(cursor.TextAt(end - 1)));
    }

    /// <summary>The units that a number here should have, the usual first; empty if it should be plain, and null if any may do.</summary>
    public static Unit[]? Units(Cursor cursor, CancellationToken cancel)
    {
        int here = cursor.Lead.Count;
        var (attribute, variable) = Target(cursor, cancel);
        if (cursor.TypeAt(1) == OPEN_PAREN && attribute is not null && cursor.TypeAt(here - 1) == AS && here <= cursor.Next(0, ASSIGN))
            return cursor.Bracket < 0 ? attribute.Units : [.. attribute.Arguments.Skip(cursor.CommasAfter(1)).Take(1).Select(argument => argument.Unit)];
        if (cursor.TypeAt(here - 1) == AS)
            return null;

        // A factor may have any unit, and so may an argument, except of the functions that keep their argument's.
        int clause = cursor.Lead.FindLastIndex(token => token.Type is PENALTY or AFTER or ARROW or AT_MOST or AT_LEAST or ASSIGN or IN);
        for (int open = cursor.Bracket; open >= 0; open = cursor.Opening(open))
        {
            if (cursor.TypeAt(open - 1) is not (NAME or CLOSE_BRACKET or CLOSE_PAREN))
                continue;
            if (cursor.TypeAt(open) == OPEN_BRACKET)
                return [];
            if (cursor.TextAt(open - 1) == "cvar")
                return [ModelUnits.Share];
            if (FunctionHelp.Find(cursor.TextAt(open - 1)) is not { KeepsUnit: true })
                return null;
        }
        if (clause < 0 || cursor.Tokens.Skip(clause + 1).TakeWhile(token => token.Type != PENALTY).Any(token => token.Type is STAR or SLASH or CARET))
            return null;

        variable ??= Constrained(cursor, cancel);
        return cursor.TypeAt(clause) == AFTER ? [ModelUnits.Hours]
            : cursor.TypeAt(clause) == PENALTY ? (variable is null ? null : [Penalties.UnitOf(variable.Unit, variable.IsStock)])
            : variable is not null ? (variable.IsStock && cursor.Kind is not null ? [variable.Unit, ModelUnits.Share] : [variable.Unit])
            : cursor.TypeAt(1) == OPEN_PAREN ? null
            : attribute?.Units.Where(unit => unit != ModelUnits.Plain).ToArray();
    }

    /// <summary>Some units, followed by the customary ones of their dimensions; all customary ones for null.</summary>
    public static IEnumerable<Unit> Alike(Unit[]? units) =>
        (units is null ? Customary : units.Concat(Customary.Where(other => Array.Exists(units, Measure.Of(other).Fits)))).DistinctBy(unit => unit.Text);

    /// <summary>The left side of a relation, as a variable.</summary>
    private static VariableSpec? Constrained(Cursor cursor, CancellationToken cancel) =>
        cursor.Next(0, COLON) is var colon && colon < cursor.Lead.Count && Turns.First(cursor, cursor.Parse(colon + 1, cursor.Next(colon, ASSIGN, AT_MOST, AT_LEAST, EQUAL, IN)), cancel) is LinearValue sum
            ? new VariableSpec("", sum.Measure.Unit, "", sum.Terms.TrueForAll(term => term.Variable.IsStock))
            : null;
}
