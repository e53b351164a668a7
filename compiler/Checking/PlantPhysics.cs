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
    public int DistinctStages { get; } = Attributes.Select(plant.Get).OfType<HydroDsl.Compiler.Values.Series>().FirstOrDefault()?.Timeline.Stages ?? 1;

    public static bool UsesHead(Entity plant) => plant.Has("efficiency") || plant.Get("productivity") is CurveValue || plant.Body.Children.Exists(group => group.Has("efficiency"));

    /// <summary>Whether its power may be other than proportional to its turbined flow.</summary>
    public static bool HasCurves(Entity plant) =>
        plant.Body.Children.Count > 0 || (UsesHead(plant) && Attributes.Any(name => name != "productivity" && plant.Get(name) is CurveValue or ReservoirLevel));

    /// <summary>A variable's tightest hard upper limit; null if it has none.</summary>
    public static Data? Limit(Entity plant, string variable) => BoundBinder.Tightest(plant.Bounds.Where(bound => bound.Variable.Name == variable), upper: true);

    /// <summary>The highest that this limit ever is, in the variable's unit.</summary>
    public static double UpperLimit(Entity plant, string variable) => plant.Kind.Variable(variable)!.Unit.Express(Limit(plant, variable)?.Highest ?? double.PositiveInfinity);

    /// <summary>All that its storage can ever be. Without a maximum, only the initial storage.</summary>
    public static Window StorageLimits(Entity plant)
    {
        double initial = ModelUnits.Volume.Express(Reservoirs.Initial(plant)?.Number ?? 0), most = UpperLimit(plant, "storage");
        if (!double.IsFinite(most))
            return new Window(initial, initial);
        double least = ModelUnits.Volume.Express(BoundBinder.Tightest(Reservoirs.StorageBounds(plant), upper: false)?.Lowest ?? 0);
        return plant.Has("initial") ? new Window(Math.Min(least, initial), Math.Max(most, initial)) : new Window(least, most);
    }


    /// <summary>The unit in which the model takes an attribute. A share is a plain number there.</summary>
    public static Unit UnitOf(string attribute, Value value) =>
        Kinds.Hydro.Attribute(attribute)!.Units[0] is var unit && (unit.IsShare || value is Data { Measure.IsShare: true }) ? ModelUnits.Plain : unit;

    /// <summary>An attribute's curve, from and to the model's units; null if it is not a curve.</summary>
    public static Formula? FormulaOf(Entity plant, string attribute)
    {
        if (plant.Get(attribute) is ReservoirLevel level)
            return FormulaOf(level.Plant, "forebay");
        if (plant.Get(attribute) is not CurveValue curve)
            return null;
        Formula[] arguments = [.. Kinds.Hydro.Attribute(attribute)!.Arguments.Select((argument, k) => Formula.Argument(k).Times(argument.Unit.Scale / curve.Arguments[k].Scale))];
        return curve.Body.Substitute(arguments).Times(curve.Result.Scale / UnitOf(attribute, curve).Scale);
    }

    public ProductionFunction At(int stage, double maxTurbine, double maxPower)
    {
        bool isShare = plant.Get("head_loss") is Data { Measure.IsShare: true };
        return new ProductionFunction
        {
            Forebay = CurveOf("forebay", stage),
            Tailrace = CurveOf("tailrace", stage),
            TailraceIsReservoir = plant.Get("tailrace") is ReservoirLevel,
            SpillRaisesTailrace = plant.Get("spill_raises_tailrace") is not TruthValue { IsTrue: false },
            HeadLoss = isShare ? new Curve(0) : CurveOf("head_loss", stage),
            HeadLossShare = isShare ? CurveOf("head_loss", stage).At(0) : 0,
            Efficiency = CurveOf("efficiency", stage),
            Productivity = plant.Has("productivity") ? CurveOf("productivity", stage) : null,
            Units = units ??= [.. plant.Body.Children.Select(group => new UnitGroup
            {
                Count = group.Number("count") ?? 1,
                MinTurbine = BoundBinder.Tightest(group.Bounds, upper: false)?.Lowest ?? 0,
                MaxTurbine = UpperLimit(group, "turbine"),
                HeadLoss = new PlantPhysics(group).CurveOf("head_loss", stage),
                Efficiency = group.Has("efficiency") ? new PlantPhysics(group).CurveOf("efficiency", stage) : null,
            })],
            MaxTurbine = maxTurbine,
            MaxPower = maxPower,
        };
    }

    /// <summary>In km2.</summary>
    public double Surface(int stage, double storage) => CurveOf("surface", stage).At(CurveOf("forebay", stage).At(storage));


    private Curve CurveOf(string attribute, int stage) =>
        plant.Get(attribute) is Data data ? new Curve(UnitOf(attribute, data).Express(Sampler.StageMean(data, stage)))
        : curves.GetValueOrDefault(attribute) ?? (curves[attribute] = FormulaOf(plant, attribute) is { } formula ? new Curve(formula.Compile()) : new Curve(0));
}
