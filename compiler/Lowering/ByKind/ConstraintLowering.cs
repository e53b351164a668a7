using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<ConstraintLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A linear relation that the case states between the variables of any entities.</summary>
internal sealed class ConstraintLowering() : KindLowering(Kinds.Constraint, Phase.Constraints, order: 1)
{
    /// <summary>Up to this many terms are written out. Each term of a longer sum is a component, so that the code stays short.</summary>
    private const int MaxWrittenTerms = 8;

    private static readonly AccountRef Terms = new("terms");

    public override IEnumerable<(Entity Entity, string Variable)> VariablesRead(CheckedCase @case, Entity entity) =>
        @case.Constraints[entity].Terms.Select(term => (term.Entity, term.Variable.Name));

    public override void Lower(Component constraint)
    {
        LinearConstraint stated = constraint.Context.Case.Constraints[constraint.Entity];
        var (terms, bound) = stated;
        bool perStep = ConstraintTiming.HoldsEveryStep(stated, constraint.Context.Study);
        constraint.Record.Stated!.Terms = [.. terms.Select(term => ForAudit(constraint.Context, term, bound, perStep))];

        Expr sum =
            terms.Length <= MaxWrittenTerms ? WriteOut(constraint, terms, bound, perStep) : Collect(constraint, terms, bound, perStep);
        bool lastStageOnly = bound.Variable.IsFinal;
        VariableRef value = constraint.Define(ResultColumns.Value, bound.Variable.Unit, sum, lastStageOnly);
        constraint.AddResult(ResultColumns.Value, bound.Variable.Unit, value, lastStageOnly);
        BoundLowering.Apply(constraint, bound, value, new When(perStep, lastStageOnly));
    }

    private static string ColumnOf(VariableTerm term) => term.Variable.IsFinal ? ResultColumns.Storage : term.Variable.Name;

    private static Unit CoefficientUnit(VariableTerm term, Bound bound) =>
        InflowTerms.CoefficientUnit(bound.Variable.Unit, term.Variable.Unit);

    private static StatedTerm ForAudit(LoweringContext context, VariableTerm term, Bound bound, bool perStep)
    {
        Datum coefficient = context.Sample(term.Coefficient, CoefficientUnit(term, bound), perStep);
        return new StatedTerm(context.ComponentOf(term.Entity).Id, ColumnOf(term), coefficient);
    }

    private static Expr WriteOut(Component constraint, VariableTerm[] terms, Bound bound, bool perStep)
    {
        Expr sum = 0;
        foreach (var (k, term) in terms.Index())
        {
            VariableRef variable = Read(constraint, $"part{k + 1}", term);
            Unit unit = CoefficientUnit(term, bound);
            if (term.Coefficient is Quantity { Number: 1 or -1 } sign && unit == ModelUnits.Plain)
                sum += sign.Number > 0 ? variable : -variable;
            else
                sum += constraint.Data($"coefficient{k + 1}", term.Coefficient, unit, perStep, bound.Site.Span) * variable;
        }
        return sum;
    }

    /// <summary>Every term has a coefficient, even of 1, so that they all share their code.</summary>
    private static Expr Collect(Component constraint, VariableTerm[] terms, Bound bound, bool perStep)
    {
        foreach (var (k, term) in terms.Index())
        {
            Component part = constraint.Context.AddPart(constraint.Entity, PartKind.Term, $"{constraint.Name}.term[{k + 1}]");
            LinkRef toConstraint = part.Link("constraint", constraint);
            VariableRef variable = Read(part, "part", term);
            DataRef coefficient = part.Data("coefficient", term.Coefficient, CoefficientUnit(term, bound), perStep, bound.Site.Span);
            part.Send(toConstraint, Terms, coefficient * variable);
        }
        return constraint.Receive(Terms);
    }

    private static VariableRef Read(Component reader, string linkName, VariableTerm term)
    {
        Component owner = reader.Context.ComponentOf(term.Entity);
        VariableRef variable = term.Variable.IsLagged ? InflowTerms.LatestInflow : owner.Find(ColumnOf(term));
        return variable.Through(reader.Link(linkName, owner));
    }
}
