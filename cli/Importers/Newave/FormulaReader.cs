using System.Globalization;
using System.Text.RegularExpressions;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>A formula that is well formed, but that a case cannot state. The message names the obstacle.</summary>
internal sealed class UnconvertedFormulaException(string obstacle) : Exception(obstacle);

/// <summary>
/// Reads a formula of restricao-eletrica.csv, such as <c>0.5ger_usih(66) + ener_interc(2,1)</c> or
/// <c>se(demanda(1) &lt; 1000, 10000, 8500)</c>. A comparison is 1 where it holds, and 0 elsewhere.
/// </summary>
/// <param name="call">Gives the value of a function of codes, or of a bare name. Its arguments are the name's field and the codes.</param>
internal sealed partial class FormulaReader(Field cell, LoadBlocks blocks, Func<Field, int[], PowerSum> call)
{
    private const int MaxDepth = 32;
    private const string VaryingWeight = "a power whose weight is not one number";

    private static readonly Dictionary<string, Func<double, double, bool>> Comparisons = new()
    {
        ["<"] = (a, b) => a < b,
        ["<="] = (a, b) => a <= b,
        [">"] = (a, b) => a > b,
        [">="] = (a, b) => a >= b,
        ["="] = (a, b) => a == b,
        ["=="] = (a, b) => a == b,
    };

    private readonly Field[] tokens =
    [
        .. Token().Matches(cell.Take()).Select(token => cell with { Column = cell.Column + token.Index, Width = token.Length }),
    ];

    private int next;
    private int depth;

    /// <summary>A blank field once the formula has ended.</summary>
    private Field Current => next < tokens.Length ? tokens[next] : cell with { Column = cell.Column + cell.Width, Width = 0 };

    private bool AtName => Current.Text is [var first, ..] && char.IsLetter(first);

    public PowerSum Read()
    {
        PowerSum value = Disjunction();
        if (next < tokens.Length)
            throw Current.Fault($"Expected an operator or the end of the formula, but found '{Current.Text}'.");
        if (!value.Constant.All.Concat(value.Weights.Values).All(double.IsFinite))
            throw cell.Fault("This formula divides by zero, or its value is too large.");
        return value;
    }

    [GeneratedRegex(@"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|\p{L}\w*|[<>=]=|\S")]
    private static partial Regex Token();

    private static PowerSum OfData(PowerSum left, PowerSum right, Func<double, double, double> operation, string obstacle) =>
        left.IsData && right.IsData
            ? PowerSum.Of(left.Constant.Combine(right.Constant, operation))
            : throw new UnconvertedFormulaException(obstacle);

    private static PowerSum Test(PowerSum left, PowerSum right, Func<double, double, bool> holds) =>
        OfData(left, right, (a, b) => holds(a, b) ? 1 : 0, "a condition on the dispatch");

    private static PowerSum Multiply(PowerSum left, PowerSum right)
    {
        if (left.Scalar is { } factor)
            return right.Times(factor);
        if (right.Scalar is { } multiplier)
            return left.Times(multiplier);
        return OfData(left, right, (a, b) => a * b, VaryingWeight);
    }

    private static PowerSum Divide(PowerSum left, PowerSum right) =>
        right.Scalar is { } divisor ? left.Times(1 / divisor) : OfData(left, right, (a, b) => a / b, VaryingWeight);

    private static bool IsCode(PowerSum value) => value.Scalar is >= 0 and <= Field.MaxCode && double.IsInteger(value.Scalar.Value);

    private PowerSum Disjunction()
    {
        PowerSum value = Conjunction();
        while (Accept("|"))
            value = Test(value, Conjunction(), (a, b) => a != 0 || b != 0);
        return value;
    }

    private PowerSum Conjunction()
    {
        PowerSum value = Comparison();
        while (Accept("&"))
            value = Test(value, Comparison(), (a, b) => a != 0 && b != 0);
        return value;
    }

    private PowerSum Comparison()
    {
        PowerSum left = Sum();
        if (!Comparisons.TryGetValue(Current.Text, out Func<double, double, bool>? holds))
            return left;
        next++;
        return Test(left, Sum(), holds);
    }

    private PowerSum Sum()
    {
        PowerSum value = Product();
        while (Current.Text is "+" or "-")
            value = value.Plus(Product()); // The sign belongs to the next factor.
        return value;
    }

    /// <summary>A weight may stand right before its name or bracket.</summary>
    private PowerSum Product()
    {
        PowerSum value = Factor();
        while (true)
        {
            bool followsNumber = Field.Parse(tokens[next - 1].Text) is not null;
            if (Accept("/"))
                value = Divide(value, Factor());
            else if (Accept("*") || (followsNumber && (AtName || Current.Text == "(")))
                value = Multiply(value, Factor());
            else
                return value;
        }
    }

    private PowerSum Factor()
    {
        depth++;
        if (depth > MaxDepth)
            throw Current.Fault($"This formula is nested more than {MaxDepth} deep.");
        PowerSum value;
        if (Accept("-"))
            value = Factor().Times(-1);
        else if (Accept("+"))
            value = Factor();
        else
            value = Operand();
        depth--;
        return value;
    }

    private PowerSum Operand()
    {
        if (Accept("("))
        {
            PowerSum inner = Disjunction();
            Expect(")");
            return inner;
        }
        if (AtName)
            return Call();
        bool isNumber = double.TryParse(Current.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        if (!isNumber)
            throw Current.Fault("Expected a number, a name or a bracket here.");
        next++;
        return PowerSum.Of(blocks.Series((_, _) => number));
    }

    private PowerSum Call()
    {
        Field name = Current;
        next++;
        List<PowerSum> arguments = [];
        if (Accept("(") && !Accept(")"))
        {
            do arguments.Add(Disjunction());
            while (Accept(","));
            Expect(")");
        }
        if (name.Word == "SE")
            return Choose(name, arguments);
        if (!arguments.All(IsCode))
            throw new UnconvertedFormulaException($"{name.Text} of something that is not a code");
        return call(name, [.. arguments.Select(argument => (int)argument.Scalar!)]);
    }

    private PowerSum Choose(Field name, List<PowerSum> arguments)
    {
        if (arguments is not [var condition, var ifSo, var otherwise])
            throw name.Fault("se takes a condition and two values.");
        if (!arguments.All(argument => argument.IsData))
            throw new UnconvertedFormulaException("a choice that involves the dispatch");
        PowerSum Chosen(int block, int stage) => condition.Constant[block, stage] != 0 ? ifSo : otherwise;
        return PowerSum.Of(blocks.Series((block, stage) => Chosen(block, stage).Constant[block, stage]));
    }

    private bool Accept(string text)
    {
        if (Current.Text != text)
            return false;
        next++;
        return true;
    }

    private void Expect(string text)
    {
        if (!Accept(text))
            throw Current.Fault($"Expected '{text}' here.");
    }
}
