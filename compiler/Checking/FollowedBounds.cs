using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>A bound's values as they are written. An end may be a sum with variables, or with lagged inflows.</summary>
internal sealed record BoundEnds(Value? Lower, Value? Upper, Value? Penalty);

/// <summary>Makes bounds and constraints that read random data follow the outcome.</summary>
internal static class FollowedBounds
{
    /// <summary>One bound or, if its two ends hold different inflows, one for each. None after an error.</summary>
    public static Bound[] Follow(Entity entity, Bound onBase, BoundEnds baseEnds, ReadSet reads, Func<BoundEnds?> evaluate)
    {
        Follower follower = entity.Site.Workspace.Catalog.Reads.Follower!;

        // A total's bounds are on all its stages, and a machine's range decides the form of its plant's power.
        bool isRunningTotal = onBase.Variable.IsTotal && entity.Kind != Kinds.Fuel && entity.Kind != Kinds.Variable;
        if (isRunningTotal || entity.Kind == Kinds.Machines || !follower.CanFollowIn(entity))
        {
            follower.Refuse($"This bound on '{onBase.Variable.Name}'", reads);
            return [];
        }
        if (follower.InEach(baseEnds, reads, _ => evaluate()) is not { } ends)
            return [];

        (Data? Constant, VariableTerm[] Terms) Split(Func<BoundEnds, Value?> pick) =>
            pick(baseEnds) is not { } end ? (null, []) : follower.Split(end, Array.ConvertAll(ends, own => pick(own)!));
        var lower = Split(own => own.Lower);
        var upper = onBase.IsFixed ? lower : Split(own => own.Upper);
        var penalty = Split(own => own.Penalty);

        bool takesTerms = !Network.IsTwoWay(entity, onBase.Variable.Name) && !onBase.Variable.IsFinal;
        VariableTerm[] misplaced = takesTerms ? penalty.Terms : [.. penalty.Terms, .. lower.Terms, .. upper.Terms];
        misplaced = Array.FindAll(misplaced, term => term.Variable.IsLagged);
        if (misplaced.Length > 0)
        {
            Follower.RefuseLagged(reads, onBase.Site, misplaced[0]);
            return [];
        }

        Bound followed = onBase with { Lower = lower.Constant, Upper = upper.Constant, Penalty = penalty.Constant };
        return followed.WithTerms(lower.Terms, upper.Terms);
    }

    /// <summary>Null after an error.</summary>
    public static LinearConstraint? Follow(
        Entity entity,
        LinearConstraint onBase,
        ReadSet reads,
        Follower follower,
        Func<LinearConstraint?> bind
    )
    {
        if (!follower.CanFollowIn(entity))
        {
            follower.Refuse("This constraint", reads);
            return null;
        }
        if (follower.InEach(onBase, reads, _ => bind()) is not { } constraints)
            return null;

        Bound bound = onBase.Bound;
        if (Array.Exists(constraints, own => own.Bound.Variable != bound.Variable))
        {
            follower.Refuse("Whether this constraint holds in every step, in every stage or at the end", reads);
            return null;
        }
        Data? Join(Data? end, Func<Bound, Data?> pick) =>
            end is null ? null : follower.Join(end, Array.ConvertAll(constraints, own => pick(own.Bound)!));
        Data? lower = Join(bound.Lower, own => own.Lower);
        Data? upper = bound.IsFixed ? lower : Join(bound.Upper, own => own.Upper);
        Data? penalty = Join(bound.Penalty, own => own.Penalty);
        IEnumerable<VariableTerm>[] termsByOutcome = [.. constraints.Select(own => own.Terms)];
        VariableTerm[] terms = follower.Join(onBase.Terms, termsByOutcome);
        return new LinearConstraint(terms, bound with { Lower = lower, Upper = upper, Penalty = penalty });
    }
}
