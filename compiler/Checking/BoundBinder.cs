using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Evaluates an entity's bounds.</summary>
internal static class BoundBinder
{
    /// <summary>The bounds as they are written, with shares of storage still shares.</summary>
    public static List<Bound> BindStated(Entity entity)
    {
        List<Bound> bounds = [];
        foreach (var (variable, setting, scope) in entity.Body.Bounds)
        {
            Bound[] stated = BindSetting(entity, variable, setting, scope);
            bounds.AddRange(stated.Select(bound => BothWays(entity, bound)));
            if (stated.Length == 0)
                entity.Body.Misspelt.Add(variable.Name);
        }
        if (LimitOfMachines(entity) is { } limit)
            bounds.Add(limit);
        return bounds;
    }

    /// <summary>The bounds with shares of storage turned into amounts and availability applied. It reports those that cross.</summary>
    public static List<Bound> Bind(Entity entity)
    {
        List<Bound> bounds = entity.StatedBounds.ConvertAll(bound => WithoutShares(entity, bound));
        CrossedBounds.Check(entity, bounds);
        return Service.Derate(entity, bounds);
    }

    /// <summary>The tightest of the hard limits on one side; null if there is none.</summary>
    public static Data? Tightest(IEnumerable<Bound> bounds, bool upper)
    {
        Data? tightest = null;
        foreach (Bound bound in bounds)
        {
            Data? end = upper ? bound.Upper : bound.Lower;
            if (!bound.IsPlain || end is null || end.Measure.IsShare)
                continue;
            tightest = tightest is null ? end : Series.Combine(tightest, end, tightest.Measure, upper ? Math.Min : Math.Max);
        }
        return tightest;
    }

    /// <summary>Whether the bounds take away the default lower bound of zero.</summary>
    public static bool AllowsNegative(IEnumerable<Bound> bounds) => bounds.Any(bound => bound.Terms.Length == 0 && bound.Lower?.Lowest < 0);

    /// <summary>The most that a plant's machines can turbine together; null if it has none, or if one has no limit.</summary>
    private static Bound? LimitOfMachines(Entity plant)
    {
        static double MaxFlowOf(Entity group) =>
            (group.Number("count") ?? 1) * (PlantPhysics.Limit(group, "turbine")?.Highest ?? double.NaN);
        Entity[] groups = plant.ChildrenOf(Kinds.Machines);
        double maxFlow = groups.Sum(MaxFlowOf);
        if (maxFlow is not > 0)
            return null;
        var upper = new Quantity(maxFlow, Measure.Of(ModelUnits.Flow));
        return new Bound(plant.Kind.Variable("turbine")!, Lower: null, upper, Penalty: null, groups[0].Site);
    }

    private static Bound WithoutShares(Entity entity, Bound bound)
    {
        Data? AsAmount(Data? end) => end is { Measure.IsShare: true } ? Reservoirs.AmountOf(entity, end, bound.Site) : end;
        Data? lower = AsAmount(bound.Lower);
        Data? upper = bound.IsFixed ? lower : AsAmount(bound.Upper);
        return bound with { Lower = lower, Upper = upper };
    }

    private static Bound BothWays(Entity entity, Bound bound) =>
        bound is { Lower: null, Upper: { } upper } && Network.IsTwoWay(entity, bound.Variable.Name)
            ? bound with
            {
                Lower = Series.Negated(upper),
            }
            : bound;

    /// <summary>None after an error.</summary>
    private static Bound[] BindSetting(Entity entity, VariableSpec variable, Setting setting, Scope scope)
    {
        BoundEnds? EvaluateEnds() => Evaluate(variable, setting, scope);
        RandomReads tracker = scope.Workspace.Catalog.Reads;
        BoundEnds? ends = tracker.Capture(view: null, EvaluateEnds, out ReadSet? reads);
        if (ends is null)
            return [];

        var onBase = new Bound(variable, (Data?)ends.Lower, (Data?)ends.Upper, (Data?)ends.Penalty, new Site(setting.Span, scope));
        if (tracker.Follower is { } follower && follower.Changes(reads))
            return FollowedBounds.Follow(entity, onBase, reads!, follower, EvaluateEnds);
        return [onBase];
    }

    /// <summary>Null after an error.</summary>
    private static BoundEnds? Evaluate(VariableSpec variable, Setting setting, Scope scope)
    {
        var (lower, upper) = EvaluateLimits(SpecOfLimit(variable), setting, scope);
        Value? penalty = setting.Penalty is null ? null : Penalties.Bind(setting.Penalty, scope, variable.Unit, variable.IsStock);
        return lower is ErrorValue || upper is ErrorValue || penalty is ErrorValue ? null : new BoundEnds(lower, upper, penalty);
    }

    /// <summary>What a limit on a variable must be, stated as if it were an attribute.</summary>
    private static AttributeSpec SpecOfLimit(VariableSpec variable)
    {
        Shape shape = variable.IsStock ? Shape.PerStage : Shape.PerStep;
        bool takesShares = variable is { IsStock: true, IsTotal: false };
        Unit[] units = takesShares ? [variable.Unit, ModelUnits.Share] : [variable.Unit];
        return new AttributeSpec(variable.Name, shape, $"100 {variable.Unit.Text}", "") { Units = units };
    }

    private static (Value? Lower, Value? Upper) EvaluateLimits(AttributeSpec spec, Setting setting, Scope scope)
    {
        var site = new Site(setting.Value.Span, scope);
        string symbol = setting.Operator.Text;
        Value value = Evaluator.Evaluate(setting.Value, scope);
        bool needsRange = symbol == "in";
        bool isRange = value is RangeValue;
        if (needsRange != isRange)
        {
            string remedy = $"Write {spec.Name} in 0 .. {spec.Example}, or {spec.Name} <= {spec.Example}.";
            ErrorValue error = site.Reject(value, $"'{symbol}'", needsRange ? "a range" : "one limit", remedy);
            return (error, error);
        }
        if (value is RangeValue range)
        {
            // Both ends are most often wrong in the same way. With one site, that is one message.
            Value lower = Coercion.Coerce(spec, range.From, site);
            Value? upper = range.To is null ? null : Coercion.Coerce(spec, range.To, site);
            return (lower, upper);
        }

        Value limit = Coercion.Coerce(spec, value, site);
        return symbol switch
        {
            "<=" => (null, limit),
            ">=" => (limit, null),
            _ => (limit, limit),
        };
    }
}
