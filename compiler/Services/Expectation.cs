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
        .. Read("MW GW kW MWh GWh TWh kWh"),
        .. Read("hm3 km3 m3 m3/s hm3/h hm3/day cfs m km km2 mm/day"),
        .. Read("% h min s day week month year"),
        .. Read("$ $/MWh $/kWh $/hm3 $/m3 $/h $/MW $/t $/MMBtu"),
        .. Read("MW/(m3/s) MW/h MW/min %/year %/month t t/h t/MWh MMBtu pu"),
    ];

    /// <summary>The attribute or variable that the statement sets; both are null if it is not known.</summary>
    public static (AttributeSpec? Attribute, VariableSpec? Variable) Target(Cursor cursor, CancellationToken cancel)
    {
        int name = cursor.Next(0, ASSIGN, AT_MOST, AT_LEAST, IN, OPEN_PAREN) - 1;
        if (cursor.TypeAt(name) != NAME || OwnerOf(cursor, name, cancel) is not { } kind)
            return (null, null);
        return (kind.Attribute(cursor.TextAt(name)), kind.Variable(cursor.TextAt(name)));
    }

    /// <summary>The units that a number here should have, the usual first; empty if it should be plain, and null if any may do.</summary>
    public static Unit[]? Units(Cursor cursor, CancellationToken cancel)
    {
        var (attribute, variable) = Target(cursor, cancel);
        bool setsCurve = cursor.TypeAt(1) == OPEN_PAREN;
        if (cursor.TypeAt(cursor.Here - 1) == AS)
        {
            bool isInSignature = setsCurve && cursor.Here <= cursor.Next(0, ASSIGN);
            return isInSignature && attribute is not null ? UnitsInSignature(cursor, attribute) : null;
        }

        // An index is plain. An argument may have any unit, except that of a function which keeps its argument's.
        foreach (int open in cursor.OpenBrackets().Where(cursor.FollowsOperand))
        {
            if (cursor.TypeAt(open) == OPEN_BRACKET)
                return [];
            if (cursor.TextAt(open - 1) == "cvar")
                return [ModelUnits.Share];
            if (FunctionHelp.Find(cursor.TextAt(open - 1)) is not { KeepsUnit: true })
                return null;
        }

        // The token that starts the cursor's part of the statement.
        int clause = cursor.Lead.FindLastIndex(token => token.Type is PENALTY or AFTER or ARROW or AT_MOST or AT_LEAST or ASSIGN or IN);
        if (clause < 0 || HasFactors(cursor, clause))
            return null;

        variable ??= LeftSideOfConstraint(cursor, cancel);
        if (cursor.TypeAt(clause) == AFTER)
            return [ModelUnits.Hours];
        if (cursor.TypeAt(clause) == PENALTY)
            return variable is null ? null : [Penalties.UnitOf(variable.Unit, variable.IsStock)];
        if (variable is not null)
            return variable.IsStock && cursor.Kind is not null ? [variable.Unit, ModelUnits.Share] : [variable.Unit];
        return setsCurve ? null : attribute?.Units.Where(unit => unit != ModelUnits.Plain).ToArray();
    }

    /// <summary>Some units, followed by the customary ones of their dimensions; all customary ones for null.</summary>
    public static IEnumerable<Unit> WithCustomary(Unit[]? units)
    {
        if (units is null)
            return Customary;
        IEnumerable<Unit> alike = Customary.Where(other => Array.Exists(units, Measure.Of(other).Fits));
        return units.Concat(alike).DistinctBy(unit => unit.Text);
    }

    private static IEnumerable<Unit> Read(string units) => units.Split(' ').Select(text => UnitParser.Read(text).Unit!);

    /// <summary>
    /// The kind that a name on the left of a statement belongs to: that of the block, or that of the entity before its dot.
    /// </summary>
    private static KindSpec? OwnerOf(Cursor cursor, int name, CancellationToken cancel)
    {
        if (name == 0)
            return cursor.Kind;
        if (cursor.TypeAt(name - 1) != DOT)
            return null;
        Value? owner = CursorScopes.FirstValue(cursor, cursor.Parse(0, name - 1), cancel);
        return (owner as EntityValue)?.Entity.Kind;
    }

    /// <summary>After an <c>as</c> in <c>forebay(v as hm3) as m</c>: the unit of that argument, or those of the result.</summary>
    private static Unit[] UnitsInSignature(Cursor cursor, AttributeSpec curve)
    {
        if (cursor.Bracket < 0)
            return curve.Units;
        int argument = cursor.CommasAfter(1);
        return argument < curve.Arguments.Length ? [curve.Arguments[argument].Unit] : [];
    }

    /// <summary>Whether a clause multiplies, divides or raises, so that a number in it may have any unit.</summary>
    private static bool HasFactors(Cursor cursor, int clause)
    {
        var tokens = cursor.Tokens.Skip(clause + 1).TakeWhile(token => token.Type != PENALTY);
        return tokens.Any(token => token.Type is STAR or SLASH or CARET);
    }

    /// <summary>The sum after a constraint's colon, as if it were a variable.</summary>
    private static VariableSpec? LeftSideOfConstraint(Cursor cursor, CancellationToken cancel)
    {
        int colon = cursor.Next(0, COLON);
        if (colon >= cursor.Here)
            return null;
        int relation = cursor.Next(colon, ASSIGN, AT_MOST, AT_LEAST, EQUAL, IN);
        if (CursorScopes.FirstValue(cursor, cursor.Parse(colon + 1, relation), cancel) is not LinearValue sum)
            return null;
        return new VariableSpec("", sum.Measure.Unit, "", IsStock: sum.Terms.TrueForAll(term => term.Variable.IsStock));
    }
}
