using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering;

internal static class ConstraintLowering
{
    /// <summary>Up to this many terms are written out. Each term of a longer sum is a component, so that the code stays short.</summary>
    private const int MostWrittenTerms = 8;

    private const string Terms = "terms";

    public static void Lower(Component c)
    {
        var (terms, bound) = c.Context.Case.Constraints[c.Entity];
        bool perStep = !bound.Variable.IsStock || (!bound.Variable.IsFinal && terms.Any(term => !term.Variable.IsTotal && Reservoirs.BalancesEveryStep(term.Entity, c.Context.Study)));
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
        c.Show("value", bound.Variable.Unit, value, lastStageOnly: bound.Variable.IsFinal);
        BoundLowering.Apply(c, bound, value, new When(perStep, bound.Variable.IsFinal));
    }

    private static Expr Term(Component c, VariableTerm term, string suffix, Bound bound, bool perStep)
    {
        Unit sum = bound.Variable.Unit, own = term.Variable.Unit, unit = sum.Dimension == own.Dimension ? ModelUnits.Plain : ModelUnits.Per(sum, own);
        Expr variable = new VariableRef(term.Variable.IsFinal ? "storage" : term.Variable.Name, c.Link($"part{suffix}", c.Context.ComponentOf(term.Entity)));
        return term.Coefficient is Quantity { Number: 1 or -1 } one && unit == ModelUnits.Plain && suffix.Length > 0
            ? one.Number > 0 ? variable : -variable
            : c.Data($"coefficient{suffix}", term.Coefficient, unit, perStep, bound.Site.Span) * variable;
    }
}
