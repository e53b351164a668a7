using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Checking;

/// <summary>A hydro plant's attributes as functions in the model's units.</summary>
internal sealed class PlantPhysics(Entity plant)
{
    /// <summary>The attributes that make up a production function, each of which may be a curve.</summary>
    public static readonly string[] Attributes = ["forebay", "tailrace", "head_loss", "efficiency", "productivity"];

    private readonly Dictionary<string, Curve> curves = [];
    private UnitGroup[]? units;

    /// <summary>How many stages may have functions of their own: all, or 1 if nothing varies.</summary>
    public int DistinctStages { get; } = CountDistinctStages(plant);

    /// <summary>Whether its power depends on its net head.</summary>
    public static bool UsesHead(Entity plant) =>
        plant.Has("efficiency") || plant.Get("productivity") is CurveValue || plant.Body.Children.Exists(group => group.Has("efficiency"));

    /// <summary>Whether its power may be other than proportional to its turbined flow.</summary>
    public static bool HasCurves(Entity plant)
    {
        bool hasMachines = plant.Body.Children.Count > 0;
        bool Varies(string attribute) => attribute != "productivity" && plant.Get(attribute) is CurveValue or ReservoirLevel;
        return hasMachines || (UsesHead(plant) && Attributes.Any(Varies));
    }

    /// <summary>A variable's tightest hard upper limit; null if it has none.</summary>
    public static Data? Limit(Entity plant, string variable) => BoundBinder.Tightest(plant.BoundsOn(variable), upper: true);

    /// <summary>The highest that this limit ever is, in the variable's unit.</summary>
    public static double UpperLimit(Entity plant, string variable)
    {
        double highest = Limit(plant, variable)?.Highest ?? double.PositiveInfinity;
        return plant.Kind.Variable(variable)!.Unit.Express(highest);
    }

    /// <summary>All that its storage can ever be. Without a maximum, only the initial storage.</summary>
    public static Window StorageLimits(Entity plant)
    {
        double initial = ModelUnits.Volume.Express(Reservoirs.Initial(plant)?.Number ?? 0);
        double max = UpperLimit(plant, "storage");
        if (!double.IsFinite(max))
            return new Window(initial, initial);
        Data? lower = BoundBinder.Tightest(Reservoirs.StorageBounds(plant), upper: false);
        double min = ModelUnits.Volume.Express(lower?.Lowest ?? 0);
        return plant.Has("initial") ? new Window(Math.Min(min, initial), Math.Max(max, initial)) : new Window(min, max);
    }

    /// <summary>The unit in which the model takes an attribute. A share is a plain number there.</summary>
    public static Unit UnitOf(string attribute, Value value)
    {
        Unit unit = Kinds.Hydro.Attribute(attribute)!.Units[0];
        return unit.IsShare || value is Data { Measure.IsShare: true } ? ModelUnits.Plain : unit;
    }

    /// <summary>An attribute's curve, from and to the model's units; null if it is not a curve.</summary>
    public static Formula? FormulaOf(Entity plant, string attribute)
    {
        if (plant.Get(attribute) is ReservoirLevel level)
            return FormulaOf(level.Plant, "forebay");
        if (plant.Get(attribute) is not CurveValue curve)
            return null;

        var modelArguments = Kinds.Hydro.Attribute(attribute)!.Arguments;
        var inCurveUnits = new Formula[modelArguments.Length];
        for (int k = 0; k < inCurveUnits.Length; k++)
            inCurveUnits[k] = Formula.Argument(k).Times(modelArguments[k].Unit.Scale / curve.Arguments[k].Scale);
        double toModelUnit = curve.Result.Scale / UnitOf(attribute, curve).Scale;
        return curve.Body.Substitute(inCurveUnits).Times(toModelUnit);
    }

    public ProductionFunction At(int stage, double maxTurbine, double maxPower)
    {
        bool isLossAShare = plant.Get("head_loss") is Data { Measure.IsShare: true };
        units ??= [.. plant.Body.Children.Select(group => UnitGroupOf(group, stage))];
        return new ProductionFunction
        {
            Forebay = CurveOf("forebay", stage),
            Tailrace = CurveOf("tailrace", stage),
            TailraceIsReservoir = plant.Get("tailrace") is ReservoirLevel,
            SpillRaisesTailrace = plant.Get("spill_raises_tailrace") is not TruthValue { IsTrue: false },
            HeadLoss = isLossAShare ? new Curve(0) : CurveOf("head_loss", stage),
            HeadLossShare = isLossAShare ? CurveOf("head_loss", stage).At(0) : 0,
            Efficiency = CurveOf("efficiency", stage),
            Productivity = plant.Has("productivity") ? CurveOf("productivity", stage) : null,
            Units = units,
            MaxTurbine = maxTurbine,
            MaxPower = maxPower,
        };
    }

    /// <summary>The area of the reservoir's surface, in km2.</summary>
    public double Surface(int stage, double storage) => CurveOf("surface", stage).At(CurveOf("forebay", stage).At(storage));

    private static int CountDistinctStages(Entity plant)
    {
        Values.Series? varying = Attributes.Select(plant.Get).OfType<Values.Series>().FirstOrDefault();
        return varying?.Timeline.Stages ?? 1;
    }

    private static UnitGroup UnitGroupOf(Entity group, int stage)
    {
        var physics = new PlantPhysics(group);
        return new UnitGroup
        {
            Count = Machines.CountOf(group),
            MinTurbine = Machines.MinFlowOf(group),
            MaxTurbine = Machines.MaxFlowOf(group),
            HeadLoss = physics.CurveOf("head_loss", stage),
            Efficiency = group.Has("efficiency") ? physics.CurveOf("efficiency", stage) : null,
        };
    }

    /// <summary>Data is a flat curve at its mean over the stage. An attribute that is not set is 0.</summary>
    private Curve CurveOf(string attribute, int stage)
    {
        if (plant.Get(attribute) is Data data)
            return new Curve(UnitOf(attribute, data).Express(Sampler.StageMean(data, stage)));
        if (curves.GetValueOrDefault(attribute) is { } known)
            return known;
        Curve curve = FormulaOf(plant, attribute) is { } formula ? new Curve(formula.Compile()) : new Curve(0);
        curves[attribute] = curve;
        return curve;
    }
}
