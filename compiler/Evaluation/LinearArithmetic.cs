using System.Collections.Immutable;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Arithmetic on linear expressions of variables: sums, and products or quotients with data.</summary>
internal static class LinearArithmetic
{
    /// <summary>The units of work that a new term costs.</summary>
    private const long TermCost = 4;

    /// <param name="measure">That of the result. The caller has checked the dimensions.</param>
    public static Value Apply(Operation operation, Amount a, Amount b, Measure measure, Site site)
    {
        if (a is FormulaValue || b is FormulaValue)
            return site.Report(Problems.NotLinear());
        LinearValue left = AsLinear(a);
        LinearValue right = AsLinear(b);
        site.Workspace.Charge(CostOf(operation, left, right), site);

        Data Combine(Data x, Data y) => Series.Combine(x, y, default, (p, q) => Formula.Apply(operation, [p, q]));
        VariableTerm Negated(VariableTerm term) => term with { Coefficient = Combine(Quantity.Zero, term.Coefficient) };
        ImmutableList<VariableTerm>? terms = operation switch
        {
            Operation.Add => left.Terms.AddRange(right.Terms),
            Operation.Subtract => left.Terms.AddRange(right.Terms.Select(Negated)),
            Operation.Multiply or Operation.Divide when b is Data factor => Scaled(left, coefficient => Combine(coefficient, factor)),
            Operation.Multiply when a is Data factor => Scaled(right, coefficient => Combine(factor, coefficient)),
            _ => null,
        };
        if (terms is null)
            return site.Report(Problems.NotLinear());
        if (Arithmetic.Finite(Combine(left.Constant, right.Constant), site) is not Data constant)
            return ErrorValue.Instance;
        return new LinearValue(terms, constant, measure with { IsBareZero = false });
    }

    private static LinearValue AsLinear(Amount amount) => amount as LinearValue ?? new LinearValue([], (Data)amount, amount.Measure);

    private static ImmutableList<VariableTerm> Scaled(LinearValue sum, Func<Data, Data> scale) =>
        sum.Terms.ConvertAll(term => term with { Coefficient = scale(term.Coefficient) });

    private static long CostOf(Operation operation, LinearValue left, LinearValue right)
    {
        long dataCost = Math.Max(Series.CountOf(left.Constant), Series.CountOf(right.Constant)) / 4;
        if (operation is Operation.Add or Operation.Subtract)
            return dataCost + TermCost * right.Terms.Count;
        return (left.Terms.Count + right.Terms.Count) * (TermCost + dataCost);
    }
}
