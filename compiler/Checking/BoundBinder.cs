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
        foreach (var (declared, setting, scope) in entity.Body.Bounds)
        {
            if (entity.Variable(declared, entity.Site) is not { } variable)
                continue;
            Bound[] stated = BindSetting(entity, variable, setting, scope);
            bounds.AddRange(stated.SelectMany(bound => BothWays(entity, bound)));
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
        List<Bound> bounds = [];
        foreach (Bound stated in entity.StatedBounds)
        {
            if (Levels.Resolve(entity, WithoutShares(entity, stated)) is not { } bound)
                continue;
            if (FaultOfVariables(entity, bound) is { } fault)
                bound.Site.Report(fault);
            else
                bounds.Add(WithWindowsResolved(entity, bound));
        }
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
    public static bool AllowsNegative(IEnumerable<Bound> bounds) => bounds.Any(IsEverNegative);

    /// <summary>A lower end with variables keeps the floor, unless it can only be negative, as in <c>value in -Size .. Size</c>.</summary>
    private static bool IsEverNegative(Bound bound)
    {
        if (bound.Terms.Length == 0)
            return bound.Lower?.Lowest < 0;
        return bound.HasVariables && bound.Lower?.Highest <= 0 && Array.TrueForAll(bound.Terms, term => term.Coefficient.Highest <= 0);
    }

    /// <summary>What is wrong with a bound that has variables where only data can stand; null if nothing is.</summary>
    private static Problem? FaultOfVariables(Entity entity, Bound bound)
    {
        if (!bound.HasVariables)
            return null;
        string name = bound.Variable.Name;
        if (entity.Kind.Parents.Length > 0 && entity.Kind != Kinds.Burn)
            return Problems.Conflict($"A bound in '{entity.Kind.Name}' must be data.", "Put this one in the plant's own block.");
        if (bound.Variable.IsTotal && entity.Kind != Kinds.Variable && entity.Kind != Kinds.Fuel)
            return Problems.Conflict($"A bound on the total '{name}' must be data.", "Write a constraint on a total(…) instead.");
        if (name == "power" && bound.Lower is not null && CommitmentRules.CommitmentOf(entity) is not null)
        {
            string message = $"The minimum of {entity.Name} holds only while it is on, so it must be data.";
            return Problems.Conflict(message, "Write a constraint with a condition on its 'on'.");
        }
        if (name == "power" && bound.Upper is not null && entity.Has("outage_rate"))
            return Problems.Conflict($"The outage rate of {entity.Name} lowers only data.", "Give it an 'availability' instead.");
        return null;
    }

    private static Bound WithWindowsResolved(Entity entity, Bound bound)
    {
        if (!bound.HasVariables)
            return bound;
        var mixing = new WindowMixing([new VariableTerm(entity, bound.Variable, new Quantity(1)), .. bound.Terms]);
        return bound with { Terms = mixing.Resolve(bound.Terms) };
    }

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

    private static Bound[] BothWays(Entity entity, Bound bound)
    {
        if (bound is not { Lower: null, Upper: { } upper } || !Network.IsTwoWay(entity, bound.Variable.Name))
            return [bound];
        return (bound with { Lower = Series.Negated(upper) }).WithTerms(LinearSum.Negated(bound.Terms), bound.Terms);
    }

    /// <summary>None after an error.</summary>
    private static Bound[] BindSetting(Entity entity, VariableSpec variable, Setting setting, Scope scope)
    {
        BoundEnds? EvaluateEnds() => Evaluate(variable, setting, scope);
        RandomReads tracker = scope.Workspace.Catalog.Reads;
        BoundEnds? ends = tracker.Capture(view: null, EvaluateEnds, out ReadSet? reads);
        if (ends is null)
            return [];

        LinearSum? lower = ends.Lower is null ? null : LinearSum.Of(ends.Lower);
        LinearSum? upper = ends.Upper is null ? null : LinearSum.Of(ends.Upper);
        if (ends.Lower == ends.Upper)
            upper = lower;
        var onBase = new Bound(variable, lower?.Constant, upper?.Constant, (Data?)ends.Penalty, new Site(setting.Span, scope));
        if (tracker.Follower?.Changes(reads) == true)
            return FollowedBounds.Follow(entity, onBase, ends, reads!, EvaluateEnds);
        return onBase.WithTerms(lower?.Terms ?? [], upper?.Terms ?? []);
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
        Shape shape = variable is { IsStock: true, Pace: null } ? Shape.PerStage : Shape.PerStep;
        bool takesShares = variable is { IsStock: true, IsTotal: false, Name: not Levels.Level };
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
            Value lower = CoerceLimit(spec, range.From, site);
            Value? upper = range.To is null ? null : CoerceLimit(spec, range.To, site);
            return (lower, upper);
        }

        Value limit = CoerceLimit(spec, value, site);
        return symbol switch
        {
            "<=" => (null, limit),
            ">=" => (limit, null),
            _ => (limit, limit),
        };
    }

    /// <summary>A limit is data, or a sum with variables whose constant is checked as data is.</summary>
    private static Value CoerceLimit(AttributeSpec spec, Value limit, Site site)
    {
        // A variable of the case's own that is a share is a plain number in the model.
        if (spec.Units[0] == ModelUnits.Plain && spec.Name == Kinds.ValueMember)
            limit = limit is Data { Measure.IsShare: true } share ? share.With(default) : limit;
        if (limit is not LinearValue sum || sum.Terms.TrueForAll(term => term.Variable.IsLagged))
            return Coercion.Coerce(spec, limit, site);

        Value constant = Coercion.Coerce(
            spec with
            {
                Units = [spec.Units[0]],
            },
            sum.Constant.With(sum.Measure with { IsShare = false }),
            site
        );
        return constant is Data data ? new LinearValue(sum.Terms, data, data.Measure) : constant;
    }
}
