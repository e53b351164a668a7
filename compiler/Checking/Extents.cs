using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>The least and the most that something can be, at any time and in any outcome. An end may be infinite.</summary>
internal readonly record struct Extent(double Low, double High)
{
    public static readonly Extent Any = new(double.NegativeInfinity, double.PositiveInfinity);
    public static readonly Extent NotNegative = new(0, double.PositiveInfinity);

    public static Extent operator +(Extent a, Extent b) => new(a.Low + b.Low, a.High + b.High);

    public static Extent operator -(Extent a, Extent b) => new(a.Low - b.High, a.High - b.Low);

    public static Extent operator *(Extent a, Extent b)
    {
        static double Product(double x, double y) => x == 0 || y == 0 ? 0 : x * y;

        double[] corners = [Product(a.Low, b.Low), Product(a.Low, b.High), Product(a.High, b.Low), Product(a.High, b.High)];
        return new Extent(corners.Min(), corners.Max());
    }

    public static Extent Of(Data data) => new(data.Lowest, data.Highest);

    public Extent Within(Extent other) => new(Math.Max(Low, other.Low), Math.Min(High, other.High));

    public Extent Including(double value) => new(Math.Min(Low, value), Math.Max(High, value));
}

/// <summary>Works out the extent of a sum from the hard bounds of its variables, by interval arithmetic in base units.</summary>
internal sealed class Extents(Horizon horizon, IEnumerable<ScenarioSet> scenarios)
{
    private readonly Dictionary<(Entity, string), Extent> known = [];

    public Extent Of(IEnumerable<VariableTerm> terms) => terms.Aggregate(default(Extent), (sum, term) => sum + Of(term));

    public Extent Of(LinearSum sum) => Of(sum.Terms) + Extent.Of(sum.Constant);

    public Extent Of(VariableTerm term) => Extent.Of(term.Coefficient) * Of(term.Entity, term.Variable.Name);

    /// <summary>A variable that leaves one end of a sum infinite, and whether it is its own upper bound that it lacks.</summary>
    public (VariableTerm Term, bool LacksUpper) Culprit(IEnumerable<VariableTerm> terms, bool ofHigh)
    {
        VariableTerm term = terms.First(term => double.IsInfinity(ofHigh ? Of(term).High : Of(term).Low));
        bool lacksUpper = ofHigh == (term.Coefficient.Highest > 0);
        if (TimeOperation.Of(term.Entity) is not { } operation)
            return (term, lacksUpper);
        return Culprit(operation.Operand.Terms, double.IsInfinity(Of(operation.Operand).High));
    }

    private Extent Of(Entity entity, string variable)
    {
        if (known.TryGetValue((entity, variable), out Extent extent))
            return extent;
        if (TimeOperation.Of(entity) is { } operation)
            return Of(operation);

        // Variables may bound each other, and then each sees only the other's bounds of data.
        Bound[] hard = [.. entity.BoundsOn(variable).Where(bound => bound.Penalty is null)];
        extent = Array.FindAll(hard, bound => bound.IsPlain).Aggregate(Floor(entity, variable), Narrow);
        known[(entity, variable)] = MayStop(entity) ? extent.Including(0) : extent;
        extent = Array.FindAll(hard, bound => !bound.IsPlain).Aggregate(extent, Narrow);
        extent = (MayStop(entity) ? extent.Including(0) : extent).Within(Implied(entity, variable));
        known[(entity, variable)] = extent;
        return extent;
    }

    private static bool MayStop(Entity entity) => entity.Has("in_service") || CommitmentRules.CommitmentOf(entity) is not null;

    private static Extent Floor(Entity entity, string variable)
    {
        bool isSigned = variable is "angle" or "inflow" || (entity.Kind == Kinds.Battery && variable == "power");
        return isSigned || Network.IsTwoWay(entity, variable) || BoundBinder.AllowsNegative(entity.BoundsOn(variable))
            ? Extent.Any
            : Extent.NotNegative;
    }

    private Extent Narrow(Extent extent, Bound bound)
    {
        // A bound that looks at other times does not hold in every step.
        if (Array.Exists(bound.Terms, term => TimeOperation.Of(term.Entity) is not null))
            return extent;
        Extent added = Of(bound.Terms);
        double low = bound.Lower is null ? double.NegativeInfinity : bound.Lower.Lowest + added.Low;
        double high = bound.Upper is null ? double.PositiveInfinity : bound.Upper.Highest + added.High;
        return extent.Within(new Extent(low, high));
    }

    /// <summary>What follows from the entity's other variables and its data.</summary>
    private Extent Implied(Entity entity, string variable)
    {
        Extent Own(string other) => Of(entity, other);
        Extent UpTo(double high) => new(double.NegativeInfinity, high);

        bool isHydro = entity.Kind == Kinds.Hydro;
        return variable switch
        {
            "on" => new Extent(0, 1),
            "final" => Own("storage"),
            "purchase" or "withdrawal" or "diversion" when !entity.IsBounded(variable) => default,
            "outflow" when isHydro => Own("turbine") + Own("spill"),
            "spill" when isHydro => UpTo(Own("outflow").High),
            "turbine" when isHydro => UpTo(Own("outflow").High),
            "power" when isHydro && Attribute(entity, "productivity") is { } productivity => UpTo((productivity * Own("turbine")).High),
            "power" when entity.Kind == Kinds.Battery => Own("discharge") - Own("charge"),
            "power" when entity.Kind == Kinds.Pump && Attribute(entity, "consumption") is { } use => use * Own("flow"),
            "power" or "curtailment" when entity.Kind == Kinds.Renewable && Attribute(entity, "available") is { } available => UpTo(
                available.High
            ),
            _ => Extent.Any,
        };
    }

    /// <summary>Over the base data and every outcome; null if it is not data.</summary>
    private Extent? Attribute(Entity entity, string attribute)
    {
        if (entity.Get(attribute) is not Data own)
            return null;
        var slot = new Slot(entity, attribute);
        IEnumerable<Outcome> outcomes = scenarios.SelectMany(set => set.Outcomes);
        Data[] all = [own, .. outcomes.Select(outcome => outcome.Overrides.GetValueOrDefault(slot)).OfType<Data>()];
        return new Extent(all.Min(data => data.Lowest), all.Max(data => data.Highest));
    }

    private Extent Of(TimeOperation operation)
    {
        Extent operand = Of(operation.Operand);
        if (operation.Function == TimeFunction.Throughout)
            return operand;
        if (!operation.IsLag)
            return operand * new Extent(0, MaxWeight(operation));

        Extent earlier = (Timing.Before(operation) ?? [0]).Aggregate(operand, (extent, value) => extent.Including(value));
        double minSeconds = ModelUnits.Hours.Scale * horizon.StepHours.Min(steps => steps.Min());
        return operation.Function == TimeFunction.Previous ? earlier : (operand - earlier) * new Extent(0, 1 / minSeconds);
    }

    /// <summary>The most that a window's weights add up to.</summary>
    private double MaxWeight(TimeOperation window)
    {
        if (window.Function == TimeFunction.Average)
            return 1;
        if (!ModelUnits.IsRate(window.OperandUnit.Dimension))
            return horizon.FirstStep[^1];
        return ModelUnits.Hours.Scale * window.Options.Windows.Select(one => one.Hours).DefaultIfEmpty(0).Max();
    }
}
