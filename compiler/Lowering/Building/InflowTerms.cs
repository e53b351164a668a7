using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Building;

/// <summary>A sum of autoregressive inflows, which are states, each times data. It stands in a bound, or in another inflow.</summary>
/// <param name="Stated">The terms, for the audit.</param>
internal sealed record InflowTerms(Expr Sum, List<StatedTerm> Stated)
{
    /// <summary>The state that holds a plant's inflow in the stage itself. It may be read before that plant is lowered.</summary>
    public static readonly VariableRef LatestInflow = new(LagName(1));

    /// <summary>The name of the state that holds an inflow for later stages.</summary>
    /// <param name="lag">Counted from 1, as the next stage sees it.</param>
    public static string LagName(int lag) => $"inflow_lag_{lag}";

    /// <summary>The unit of the factor that brings a variable into a sum.</summary>
    public static Unit CoefficientUnit(Unit sum, Unit variable) =>
        sum.Dimension == variable.Dimension && sum.Scale == variable.Scale ? ModelUnits.Plain : ModelUnits.Per(sum, variable);

    public static InflowTerms Read(Component reader, VariableTerm[] terms, Unit unit, When when, TextSpan at)
    {
        Expr sum = 0;
        List<StatedTerm> stated = [];
        foreach (VariableTerm term in terms)
        {
            // The inflow comes through an account, since its plant may be formulated later.
            Component source = reader.Context.ComponentOf(term.Entity);
            var account = new AccountRef(reader.Fresh("inflow_read"));
            source.Send(source.FreshLink("reader", reader), account, LatestInflow);
            Expr inStep = reader.Receive(account);
            Expr inflow = when.PerStep ? inStep : Expr.Sum(Expr.Hours * inStep) / Expr.Hours;

            DataRef factor = reader.Data("inflow_factor", term.Coefficient, CoefficientUnit(unit, term.Variable.Unit), when.PerStep, at);
            stated.Add(new StatedTerm(source.Id, term.Variable.Name, reader.ValuesOf(factor)));
            sum += factor * inflow;
        }
        return new InflowTerms(sum, stated);
    }
}
