using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

internal static class ConstraintLowering
{
    /// <summary>Up to this many terms are written out. Each term of a longer sum is a component, so that the code stays short.</summary>
    private const int MostWrittenTerms = 8;

    private const string Terms = "terms";

    public static void Lower(Component c)
    {
        var (terms, bound) = c.Context.Case.Constraints[c.Entity];
        bool perStep = HoldsEveryStep(c.Context, c.Context.Case.Constraints[c.Entity]);
        c.Record.Stated!.Terms = [.. terms.Select(term => StatedTermOf(c.Context, term, bound, perStep))];
        Expr sum = terms.Length > MostWrittenTerms ? new Received(Terms) : 0;
        foreach (var (k, term) in terms.Index())
        {
            if (terms.Length <= MostWrittenTerms)
            {
                sum += Term(c, term, $"{k + 1}", bound, perStep);
                continue;
            }
            Component part = c.Context.Add(c.Entity, "term", $"{c.Entity.Name}.term[{k + 1}]");
            part.Send(part.Link("constraint", c), Terms, Term(part, term, "", bound, perStep));
        }

        Expr value = c.Define("value", bound.Variable.Unit, sum, bound.Variable.IsFinal);
        c.AddResult("value", bound.Variable.Unit, value, lastStageOnly: bound.Variable.IsFinal);
        BoundLowering.Apply(c, bound, value, new When(perStep, bound.Variable.IsFinal));
    }

    public static bool HoldsEveryStep(LoweringContext context, LinearConstraint constraint)
    {
        VariableSpec sum = constraint.Bound.Variable;
        bool IsByStep(VariableTerm term) => term.Variable is { IsTotal: false, IsLagged: false } && Reservoirs.BalancesEveryStep(term.Entity, context.Study);
        return !sum.IsStock || (!sum.IsFinal && constraint.Terms.Any(IsByStep));
    }

    public static Unit CoefficientUnit(Unit sum, Unit own) => sum.Dimension == own.Dimension ? ModelUnits.Plain : ModelUnits.Per(sum, own);

    private static string ColumnOf(VariableTerm term) => term.Variable.IsFinal ? ResultColumns.Storage : term.Variable.Name;

    private static StatedTerm StatedTermOf(LoweringContext context, VariableTerm term, Bound bound, bool perStep)
    {
        Datum coefficient = context.Sample(term.Coefficient, CoefficientUnit(bound.Variable.Unit, term.Variable.Unit), perStep, null);
        return new StatedTerm(context.ComponentOf(term.Entity).Id, ColumnOf(term), coefficient);
    }

    private static Expr Term(Component c, VariableTerm term, string suffix, Bound bound, bool perStep)
    {
        Unit unit = CoefficientUnit(bound.Variable.Unit, term.Variable.Unit);
        string name = term.Variable.IsLagged ? InflowLowering.LatestLag : ColumnOf(term);
        Expr variable = new VariableRef(name, c.Link($"part{suffix}", c.Context.ComponentOf(term.Entity)));
        return term.Coefficient is Quantity { Number: 1 or -1 } one && unit == ModelUnits.Plain && suffix.Length > 0
            ? one.Number > 0 ? variable : -variable
            : c.Data($"coefficient{suffix}", term.Coefficient, unit, perStep, bound.Site.Span) * variable;
    }
}
