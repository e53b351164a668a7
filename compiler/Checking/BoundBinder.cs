using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>One statement's limits on a variable. A missing end is open. For <c>=</c>, both ends are the same object.</summary>
/// <param name="Penalty">The price of passing it; null if it is hard.</param>
internal sealed record Bound(VariableSpec Variable, Data? Lower, Data? Upper, Data? Penalty, Site Site)
{
    /// <summary>Variables that are added to its ends.</summary>
    public VariableTerm[] Terms { get; init; } = [];

    public bool IsFixed => Lower == Upper;

    /// <summary>Whether it is hard, and data alone.</summary>
    public bool IsPlain => Penalty is null && Terms.Length == 0;

    public bool IsRandom => Lower is RandomData || Upper is RandomData;
}

/// <summary>Evaluates an entity's bounds, and checks that they leave room.</summary>
internal static class BoundBinder
{
    /// <summary>The bounds as they are written, with shares of storage still shares.</summary>
    public static List<Bound> BindStated(Entity entity)
    {
        List<Bound> bounds = [];
        foreach (var (variable, setting, scope) in entity.Body.Bounds)
        {
            Bound[] stated = Bind(entity, variable, setting, scope);
            bounds.AddRange(stated.Select(bound => BothWays(entity, bound)));
            if (stated.Length == 0)
                entity.Body.Misspelt.Add(variable.Name);
        }

        if (CommitmentRules.ChildrenOf(entity, Kinds.Machines) is [var first, ..] groups && groups.Sum(group => (group.Number("count") ?? 1) * (PlantPhysics.Limit(group, "turbine")?.Highest ?? double.NaN)) is > 0 and double flow)
            bounds.Add(new Bound(entity.Kind.Variable("turbine")!, null, new Quantity(flow, Measure.Of(ModelUnits.Flow)), null, first.Site));
        return bounds;
    }

    public static List<Bound> Bind(Entity entity)
    {
        Data? Resolve(Data? end, Bound bound) => end is { Measure.IsShare: true } ? Reservoirs.Level(entity, end, bound.Site) : end;
        List<Bound> bounds = entity.StatedBounds.ConvertAll(bound =>
        {
            Data? lower = Resolve(bound.Lower, bound);
            return bound with { Lower = lower, Upper = bound.IsFixed ? lower : Resolve(bound.Upper, bound) };
        });
        Bound[] storage = [.. bounds.Where(bound => bound.Variable.Name == "storage")];
        foreach (IGrouping<VariableSpec, Bound> group in bounds.Where(bound => bound.Terms.Length == 0).GroupBy(bound => bound.Variable))
            CheckRoom(entity, group.Key, [.. group], storage);
        return Service.Derate(entity, bounds);
    }

    /// <summary>The tightest of the hard limits on one side; null if there is none.</summary>
    public static Data? Tightest(IEnumerable<Bound> bounds, bool upper) => bounds
        .Where(bound => bound.IsPlain).Select(bound => upper ? bound.Upper : bound.Lower).OfType<Data>().Where(end => !end.Measure.IsShare)
        .Aggregate((Data?)null, (a, b) => a is null ? b : Series.Combine(a, b, a.Measure, upper ? Math.Min : Math.Max));

    /// <summary>Whether the bounds take away the default lower bound of zero.</summary>
    public static bool AllowsNegative(IEnumerable<Bound> bounds) => bounds.Any(bound => bound.Terms.Length == 0 && bound.Lower?.Lowest < 0);

    /// <summary>Reports the first time, if any, at which a lower limit is above an upper one.</summary>
    public static bool Crosses(string what, Data lower, Data upper, Unit unit, Site site, string remedy)
    {
        // Limits that cross only in some outcome make that outcome infeasible, and the run names it.
        if (lower is RandomData || upper is RandomData)
            return false;
        Data excess = Series.Combine(lower, upper, default, (a, b) => Comparison.Order(a, b) > 0 ? 1 : 0);
        if (excess.Highest == 0)
            return false;
        int index = excess is Series series ? Array.IndexOf(series.Values, 1.0) : 0;
        string At(Data end) => unit.Format(Series.Combine(end, excess, default, (x, _) => x) is Series aligned ? aligned.Values[index] : end.Lowest);
        site.Report(Problems.CrossedBounds(what, At(lower), At(upper), excess is Series s ? $" in stage {s.StageOf(index) + 1}" : "", remedy));
        return true;
    }

    private static Bound BothWays(Entity entity, Bound bound) =>
        bound is { Lower: null, Upper: { } most } && Network.IsTwoWay(entity, bound.Variable.Name)
            ? bound with { Lower = Series.Combine([most], most.Measure, x => -x[0]) }
            : bound;

    /// <summary>None after an error.</summary>
    private static Bound[] Bind(Entity entity, VariableSpec variable, Setting setting, Scope scope)
    {
        RandomReads tracker = scope.Workspace.Catalog.Reads;
        if (tracker.Capture(view: null, () => Evaluate(variable, setting, scope), out ReadSet? reads) is not { } ends)
            return [];
        var bound = new Bound(variable, (Data?)ends.Lower, (Data?)ends.Upper, (Data?)ends.Penalty, new Site(setting.Span, scope));
        return tracker.Follower is { } follower && follower.Changes(reads)
            ? FollowedBounds.Follow(entity, bound, reads!, follower, () => Evaluate(variable, setting, scope))
            : [bound];
    }

    private static BoundEnds? Evaluate(VariableSpec variable, Setting setting, Scope scope)
    {
        var site = new Site(setting.Value.Span, scope);
        var spec = new AttributeSpec(variable.Name, variable.IsStock ? Shape.PerStage : Shape.PerStep, $"100 {variable.Unit.Text}", "")
        {
            Units = variable is { IsStock: true, IsTotal: false } ? [variable.Unit, ModelUnits.Share] : [variable.Unit],
        };
        Value value = Evaluator.Evaluate(setting.Value, scope);
        Value? lower, upper;
        if (setting.Operator.Text == "in" != value is RangeValue)
        {
            lower = upper = site.Reject(value, $"'{setting.Operator.Text}'", value is RangeValue ? "one limit" : "a range", $"Write {variable.Name} in 0 .. {spec.Example}, or {variable.Name} <= {spec.Example}.");
        }
        else if (value is RangeValue range)
        {
            // Both ends are most often wrong in the same way, which is then one message.
            lower = Coercion.Coerce(spec, range.From, site);
            upper = range.To is null ? null : Coercion.Coerce(spec, range.To, site);
        }
        else
        {
            value = Coercion.Coerce(spec, value, site);
            (lower, upper) = (setting.Operator.Text == "<=" ? null : value, setting.Operator.Text == ">=" ? null : value);
        }
        Value? penalty = setting.Penalty is null ? null : Penalties.Bind(setting.Penalty, scope, variable.Unit, variable.IsStock);
        return lower is ErrorValue || upper is ErrorValue || penalty is ErrorValue ? null : new BoundEnds(lower, upper, penalty);
    }

    private static void CheckRoom(Entity entity, VariableSpec variable, Bound[] bounds, Bound[] storage)
    {
        Data? When(Data? end) => variable.IsFinal && end is Series series ? new Quantity(Sampler.StageMean(series, series.Timeline.Stages - 1), end.Measure) : end;
        string what = $"'{variable.Name}' of {entity.Name}";
        bool floored = !AllowsNegative(bounds) && !entity.MayHave(variable.Name);
        List<Bound> earlier = variable.IsFinal ? [.. storage] : [];
        foreach (Bound bound in bounds)
        {
            Bound[] rivals = bound.Penalty is null ? [.. earlier, bound] : [bound with { Penalty = null }];
            var (lower, upper) = (When(Tightest(rivals, upper: false)), When(Tightest(rivals, upper: true)));
            if (lower is not null && upper is not null && Crosses(what, lower, upper, variable.Unit, bound.Site, "Check both values and their units."))
                return;
            if (floored && upper is not null && bound.Penalty is null && Crosses(what, Quantity.Zero, upper, variable.Unit, bound.Site, "A variable is at least 0 unless it has a lower bound; give it one."))
                return;
            earlier = [new Bound(variable, Tightest([.. earlier, bound], upper: false), Tightest([.. earlier, bound], upper: true), null, bound.Site)];
        }
    }
}
