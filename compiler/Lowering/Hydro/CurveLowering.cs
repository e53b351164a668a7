using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>Turns a curve's formula into code, with its numbers moved to the data, so that curves of one shape share their code.</summary>
internal sealed class CurveLowering
{
    private readonly string[] arguments;
    private readonly List<double> numbers = [];

    private CurveLowering(string[] arguments) => this.arguments = arguments;

    /// <summary>Gives a component a curve.</summary>
    /// <param name="spec">The attribute whose arguments it has.</param>
    public static CurveRef Define(Component component, string word, Unit unit, Formula formula, AttributeSpec spec, TextSpan at)
    {
        string name = component.Fresh(word);
        string[] arguments = Array.ConvertAll(spec.Arguments, argument => argument.Name);
        var lowering = new CurveLowering(arguments);
        Expr value = lowering.Lower(formula);
        component.Body.Add(new DefineCurve(name, unit.Text, arguments[0], arguments.ElementAtOrDefault(1), value, at));
        component.Record.Curves ??= [];
        component.Record.Curves[name] = [.. lowering.numbers];
        return new CurveRef(name);
    }

    /// <summary>The attribute whose arguments a curve of a plant has. A tailrace that is a reservoir has those of a forebay.</summary>
    public static AttributeSpec SpecOf(Entity owner, string attribute) =>
        Kinds.Hydro.Attribute(owner.Get(attribute) is ReservoirLevel ? "forebay" : attribute)!;

    /// <summary>The unit of a curve's derivative.</summary>
    public static Unit SlopeUnit(Unit result, Unit argument) =>
        ModelUnits.Per(result.Text.Length == 0 ? result with { Text = "1" } : result, argument);

    private Expr Lower(Formula formula)
    {
        Expr Operand(int k) => Lower(formula.Operands[k]);

        // After its argument, a polynomial has its coefficients, and a table its x values and then its y values.
        int count = formula.Operands.Length - 1;
        int points = count / 2;
        return formula.Operation switch
        {
            Operation.Constant => AddNumber(formula.Number),
            Operation.Argument => new CurveArgument(arguments[(int)formula.Number]),
            Operation.Add => Operand(0) + Operand(1),
            Operation.Subtract => Operand(0) - Operand(1),
            Operation.Multiply => Operand(0) * Operand(1),
            Operation.Divide => Operand(0) / Operand(1),
            Operation.Polynomial => new Call(formula.Operation, Operand(0), AddNumbers(formula, 1, count)),
            Operation.Interpolate or Operation.Slope => new Call(
                formula.Operation,
                Operand(0),
                AddNumbers(formula, 1, points),
                AddNumbers(formula, 1 + points, points)
            ),
            _ => new Call(formula.Operation, Operand(0), Operand(1)),
        };
    }

    private Coefficients AddNumber(double number)
    {
        numbers.Add(number);
        return new Coefficients(numbers.Count - 1);
    }

    private Coefficients AddNumbers(Formula formula, int firstOperand, int count)
    {
        var run = new Coefficients(numbers.Count, count);
        numbers.AddRange(formula.Operands.Skip(firstOperand).Take(count).Select(operand => operand.Number));
        return run;
    }
}
