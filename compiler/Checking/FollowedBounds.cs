using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>A bound's values as they are written. Where lagged inflows are read, an end may be a sum with them.</summary>
internal sealed record BoundEnds(Value? Lower, Value? Upper, Value? Penalty);

/// <summary>Makes bounds and constraints that read random data follow the outcome.</summary>
internal static class FollowedBounds
{
    /// <summary>One bound or, if its two ends hold different inflows, one for each. None after an error.</summary>
    public static Bound[] Follow(Entity entity, Bound onBase, ReadSet reads, Follower follower, Func<BoundEnds?> evaluate)
    {
        // A total's bounds are on all its stages, and a machine's range decides the form of its plant's power.
        bool isRunningTotal = onBase.Variable.IsTotal && entity.Kind != Kinds.Fuel;
        if (isRunningTotal || entity.Kind == Kinds.Machines || !follower.CanFollowIn(entity))
        {
            follower.Refuse($"This bound on '{onBase.Variable.Name}'", reads);
            return [];
        }
        var baseEnds = new BoundEnds(onBase.Lower, onBase.Upper, onBase.Penalty);
        if (follower.InEach(baseEnds, reads, _ => evaluate()) is not { } ends)
            return [];

        (Data? Constant, VariableTerm[] Terms) Split(Data? end, Func<BoundEnds, Value?> pick) =>
            end is null ? (null, []) : follower.Split(end, Array.ConvertAll(ends, own => pick(own)!));
        var lower = Split(onBase.Lower, own => own.Lower);
        var upper = onBase.IsFixed ? lower : Split(onBase.Upper, own => own.Upper);
        var penalty = Split(onBase.Penalty, own => own.Penalty);

        bool takesTerms = !Network.IsTwoWay(entity, onBase.Variable.Name) && !onBase.Variable.IsFinal;
        VariableTerm[] misplaced = takesTerms ? penalty.Terms : [.. penalty.Terms, .. lower.Terms, .. upper.Terms];
        if (misplaced.Length > 0)
        {
            Follower.RefuseLagged(reads, onBase.Site, misplaced[0]);
            return [];
        }

        Bound followed = onBase with { Lower = lower.Constant, Upper = upper.Constant, Penalty = penalty.Constant };
        if (onBase.IsFixed || lower.Terms.Length + upper.Terms.Length == 0)
            return [followed with { Terms = lower.Terms }];
        Bound[] sides = [followed with { Upper = null, Terms = lower.Terms }, followed with { Lower = null, Terms = upper.Terms }];
        return Array.FindAll(sides, side => (side.Lower ?? side.Upper) is not null);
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
