using System.Globalization;

namespace HydroDsl.Compiler.Ir;

/// <summary>Prints operators with no more parentheses than they need. A subclass spells the rest.</summary>
internal abstract class ExprPrinter
{
    /// <summary>How tightly an operator binds.</summary>
    private enum Precedence
    {
        None,
        Sum,
        Product,
        Sign,
    }

    public static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    /// <param name="perStep">Whether the expression is read in a step, rather than for the stage.</param>
    public string Print(Expr expr, bool perStep) => Print(expr, perStep, Precedence.None);

    public string Print(Relation relation, bool perStep)
    {
        string sense = relation.Sense switch
        {
            Sense.AtMost => "<=",
            Sense.AtLeast => ">=",
            _ => "==",
        };
        return $"{Print(relation.Left, perStep)} {sense} {Print(relation.Right, perStep)}";
    }

    /// <summary>Prints an expression that is no constant and has no operator at its top.</summary>
    protected abstract string Leaf(Expr expr, bool perStep);

    protected string Arguments(Call call) => string.Join(", ", call.Arguments.Select(argument => Print(argument, perStep: false)));

    private string Print(Expr expr, bool perStep, Precedence surrounding) =>
        expr switch
        {
            Constant constant => Number(constant.Value),
            Flag flag => flag.IsSet ? "true" : "false",
            Negation negation => "-" + Print(negation.Operand, perStep, Precedence.Sign),
            Binary binary => PrintBinary(binary, perStep, surrounding),
            _ => Leaf(expr, perStep),
        };

    private string PrintBinary(Binary binary, bool perStep, Precedence surrounding)
    {
        Precedence own = binary.Operator is '+' or '-' ? Precedence.Sum : Precedence.Product;
        bool isAssociative = binary.Operator is '+' or '*';
        string left = Print(binary.Left, perStep, own);
        string right = Print(binary.Right, perStep, isAssociative ? own : own + 1);
        string text = $"{left} {binary.Operator} {right}";
        return own < surrounding ? $"({text})" : text;
    }
}
