using System.Globalization;

namespace HydroDsl.Compiler.Ir;

/// <summary>Prints operators with no more parentheses than they need. A subclass spells the rest.</summary>
internal abstract class ExprPrinter
{
    public static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    /// <param name="perStep">Whether the expression is read in a step, rather than for the stage.</param>
    public string Print(Expr expr, bool perStep) => Print(expr, perStep, 0);

    protected abstract string Leaf(Expr expr, bool perStep);

    protected string Arguments(Call call) => string.Join(", ", new[] { call.First, call.Second, call.Third }.OfType<Expr>().Select(operand => Print(operand, perStep: false)));

    private string Print(Expr expr, bool perStep, int context)
    {
        if (expr is not Binary(var symbol, var left, var right))
            return expr is Constant constant ? Number(constant.Value) : expr is Negation negation ? "-" + Print(negation.Operand, perStep, 3) : Leaf(expr, perStep);
        int level = symbol is '+' or '-' ? 1 : 2;
        string text = $"{Print(left, perStep, level)} {symbol} {Print(right, perStep, symbol is '+' or '*' ? level : level + 1)}";
        return level < context ? $"({text})" : text;
    }
}
