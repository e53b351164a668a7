using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Reserves;

/// <summary>How far one of a provider's variables is from one of its hard limits.</summary>
/// <param name="Bound">Null for the floor of zero.</param>
/// <param name="Holds">Data that is 1 where the limit holds, and 0 where it lapses.</param>
internal sealed record Margin(Bound? Bound, Expr Value, Expr Limit, bool IsUpper, Expr Holds)
{
    public Expr Size => From(Value);

    /// <summary>The margins to all of a variable's hard maxima.</summary>
    /// <param name="which">The bounds that count; null for all.</param>
    public static Margin[] Above(Component provider, string variable, Func<Bound, bool>? which = null) =>
        [.. HardBounds(provider.Entity, variable, upper: true).Where(which ?? Any).Select(bound => To(provider, bound, upper: true))];

    /// <summary>The margins to all of a variable's hard minima, without the floor of zero.</summary>
    /// <param name="which">The bounds that count; null for all.</param>
    public static Margin[] Below(Component provider, string variable, Func<Bound, bool>? which = null) =>
        [.. HardBounds(provider.Entity, variable, upper: false).Where(which ?? Any).Select(bound => To(provider, bound, upper: false))];

    /// <summary>The margins to all of a variable's hard minima, and to zero if that may be the tightest.</summary>
    public static Margin[] DownToFloor(Component provider, string variable)
    {
        Margin[] stated = Below(provider, variable);
        bool replacesFloor =
            Array.Exists(stated, margin => margin.Bound!.IsPlain) || BoundBinder.AllowsNegative(provider.BoundsOf(variable));
        return replacesFloor ? stated : [.. stated, new Margin(Bound: null, provider.Find(variable), Limit: 0, IsUpper: false, Holds: 1)];
    }

    public static IEnumerable<Bound> HardBounds(Entity provider, string variable, bool upper) =>
        provider.BoundsOn(variable).Where(bound => bound.Penalty is null && (upper ? bound.Upper : bound.Lower) is not null);

    /// <summary>The margin that some other value of the variable would have.</summary>
    public Expr From(Expr value) => IsUpper ? Limit - value : value - Limit;

    private static bool Any(Bound bound) => true;

    private static Margin To(Component provider, Bound bound, bool upper)
    {
        VariableSpec variable = bound.Variable;
        TextSpan at = bound.Site.Span;
        bool perStep = !variable.IsStock || StorageBalance.BalancesEveryStep(provider);
        string name = upper ? $"call_max_{variable.Name}" : $"call_min_{variable.Name}";
        Expr limit = provider.Data(name, (upper ? bound.Upper : bound.Lower)!, variable.Unit, perStep, at);

        // A committed unit has its range only while it is on.
        bool isCommitted = variable.Name == ResultColumns.Power && provider.Kind == PartKind.Thermal && provider.Has(ResultColumns.On);
        if (isCommitted && (bound.IsPlain || !upper))
            limit *= provider.Find(ResultColumns.On);

        Expr terms = bound.HasVariables
            ? new SumReader(provider, variable.Unit, perStep, at).ReadAnyTime(bound.Terms)
            : InflowTerms.Read(provider, bound.Terms, variable.Unit, new When(perStep), at).Sum;
        Expr inService = Service.Suspends(variable) ? provider.InService : 1;
        return new Margin(bound, provider.Find(variable.Name), limit + terms, upper, inService * Gate.Of(provider, bound.Terms).Holds);
    }
}
