using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>A sum of terms between limits. The coefficients are in base units, and the bound's variable stands for the sum.</summary>
internal sealed record LinearConstraint(VariableTerm[] Terms, Bound Bound);

internal static class ConstraintBinder
{
    /// <summary>Null after an error.</summary>
    public static LinearConstraint? Bind(Entity entity)
    {
        RandomReads tracker = entity.Site.Workspace.Catalog.Reads;
        LinearConstraint? onBase = tracker.Capture(view: null, () => Evaluate(entity), out ReadSet? reads);
        return onBase is not null && tracker.Follower is { } follower && follower.Changes(reads)
            ? FollowedBounds.Follow(entity, onBase, reads!, follower, () => Evaluate(entity))
            : onBase;
    }

    private static LinearConstraint? Evaluate(Entity entity)
    {
        Heading heading = entity.Syntax.Heading!;
        Site site = entity.Site.At(heading.Span);
        var (left, symbol, right) = heading is { Operator: null, Value: ChainExpression { Rest: [var only] } chain }
            ? (chain.First, only.Operator, only.Operand)
            : (heading.Value, heading.Operator, heading.Right);
        if (symbol is not ("<=" or ">=" or "=" or "==" or "in"))
        {
            site.Report(Problems.Misplaced("A constraint relates two sides with '<=', '>=', '=' or 'in'.", $"Write {Kinds.Constraint.Example}."));
            return null;
        }

        Value sum = Evaluator.Evaluate(left, site.Scope), limit = Evaluator.Evaluate(right!, site.Scope);
        Value? lower, upper;
        if (symbol != "in")
        {
            Site both = site.At(left.Span.To(right!.Span));
            bool agree = sum is not Amount a || limit is not Amount b || Arithmetic.Common(a.Measure, b.Measure, "compare", both) is not null;
            sum = agree ? Arithmetic.Apply(Operation.Subtract, sum, limit, both) : ErrorValue.Instance;
            (lower, upper) = (symbol == "<=" ? null : Quantity.Zero, symbol == ">=" ? null : Quantity.Zero);
        }
        else if (limit is RangeValue range)
        {
            (lower, upper) = (range.From, range.To);
        }
        else
        {
            site.At(right!.Span).Reject(limit, "'in'", "a range", "Write it as in 100 .. 400 MW.");
            return null;
        }
        if (sum is not LinearValue linear)
        {
            _ = sum is Data ? site.Report(Problems.NoVariable()) : site.Reject(sum, "A constraint", "one sum of variables", "Add them with sum(…), or declare a constraint for each in a 'for'.");
            return null;
        }
        return Bind(linear, lower, upper, heading, site.At(right!.Span));
    }

    private static LinearConstraint? Bind(LinearValue sum, Value? lower, Value? upper, Heading heading, Site site)
    {
        Unit unit = ModelUnits.For(sum.Measure.Dimension);
        var variable = new VariableSpec("value", unit, "", sum.Terms.TrueForAll(term => term.Variable.IsStock || term.Variable.IsLagged)) { IsFinal = sum.Terms.Exists(term => term.Variable.IsFinal) };
        var spec = new AttributeSpec("in", Shape.PerStep, $"100 {unit.Text}", "") { Units = [unit] };
        if (lower is LinearValue || upper is LinearValue)
        {
            site.Report(new Problem(Code.NotLinear, "The ends of a range must be data.", "Write one constraint for each end."));
            return null;
        }
        Value? Side(Value? end) => end is null ? null : Coercion.Coerce(spec, Coercion.Coerce(spec, end, site) is Data data ? Series.Combine(data, sum.Constant, data.Measure, (x, c) => x - c) : ErrorValue.Instance, site);
        bool isEquation = lower == upper;
        lower = Side(lower);
        upper = isEquation ? lower : Side(upper);
        Value? penalty = heading.Penalty is null ? null : Penalties.Bind(heading.Penalty, site.Scope, unit, variable.IsStock);

        if (penalty is LinearValue)
            penalty = site.At(heading.Penalty!.Span).Report(Problems.NotLinear());
        site = site.At(heading.Span);
        if (sum.Terms.Find(term => term.Variable is { IsStock: true, IsTotal: false } && !Reservoirs.HasStorage(term.Entity)) is { } dry)
        {
            if (!dry.Entity.MayHave("storage"))
                site.Report(Problems.Conflict($"{dry.Entity.Name} has no storage.", "Bound its storage, or leave it out of this constraint."));
            return null;
        }
        if (sum.Terms.Exists(term => !(Math.Max(-term.Coefficient.Lowest, term.Coefficient.Highest) * term.Variable.Unit.Scale / unit.Scale < Limits.Magnitude)))
        {
            site.Report(Problems.OutOfRange("Each coefficient", $"less than {Phrase.Number(Limits.Magnitude)} in size", "larger"));
            return null;
        }
        if (lower is ErrorValue || upper is ErrorValue || penalty is ErrorValue
            || (lower is Data a && upper is Data b && BoundBinder.Crosses("this constraint", a, b, unit, site, "Put the lower limit first.")))
        {
            return null;
        }
        return new LinearConstraint([.. sum.Terms], new Bound(variable, (Data?)lower, (Data?)upper, (Data?)penalty, site));
    }
}
