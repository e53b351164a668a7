using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Power that follows head exactly, in plants and pumps, with the derivatives of its curves.</summary>
internal static class ExactLowering
{
    private const string RiseBelow = "rise_below";

    /// <summary>Gives each reservoir's rise to the plants whose tailrace it is.</summary>
    public static void SendRise(Component c, string link)
    {
        if (Rise(c.Context, c.Entity) is { IsZero: false } rise)
            c.Send(link, RiseBelow, rise);
    }

    /// <summary>Ties a plant's power to the function that has just been stated.</summary>
    public static void Plant(Component c, ExactForm form, Expr storage, Expr below)
    {
        Entity plant = c.Entity;
        List<(string, Expr)> slopes = [];
        foreach (string attribute in PlantPhysics.Attributes)
        {
            if (PlantPhysics.FormulaOf(plant, attribute) is not { } formula)
                continue;
            var arguments = Kinds.Hydro.Attribute(plant.Get(attribute) is ReservoirLevel ? "forebay" : attribute)!.Arguments;
            for (int k = 0; k < arguments.Length; k++)
            {
                string name = arguments.Length == 1 ? attribute : $"{attribute}_per_{(k == 0 ? "flow" : "head")}";
                if (Derivatives.Of(formula, k) is { } slope)
                    slopes.Add((name, Define(c, arguments.Length == 1 ? $"{name}_slope" : name, PerArgument(PlantPhysics.UnitOf(attribute, plant.Get(attribute)!), arguments[k].Unit), slope, arguments, plant.SiteOf(attribute).Span)));
            }
        }
        if (IsBilinear(plant))
            slopes.Add(("are_constant", new Symbol("true")));

        Expr turbine = new VariableRef("turbine");
        bool spillCounts = plant.Get("tailrace") is CurveValue && plant.Get("spill_raises_tailrace") is not TruthValue { IsTrue: false };
        Settings inputs = NotZero(
            ("turbine", turbine), ("slopes", new Bundle(new Settings([.. slopes]))), ("spill", spillCounts ? new VariableRef("spill") : 0), ("storage", storage), ("below", below),
            ("rise", Rise(c.Context, plant)), ("rise_below", plant.Get("tailrace") is ReservoirLevel level && !Rise(c.Context, level.Plant).IsZero ? new Received(RiseBelow) : 0));
        TextSpan at = plant.Site.Span;
        c.Body.Add(new Curved("generates", new VariableRef("power"), c.ByStage("start_productivity", form.Start, ModelUnits.Productivity, at) * turbine, inputs, When.EveryStep, at));
    }

    /// <summary>The power of a pump whose consumption is a curve of its lift.</summary>
    public static Expr Pump(Component c, Expr flow)
    {
        var curve = (CurveValue)c.Entity.Get("consumption")!;
        TextSpan at = c.Entity.SiteOf("consumption").Span;
        Formula consumption = curve.Body.Substitute([Formula.Argument(0).Times(ModelUnits.Metres.Scale / curve.Arguments[0].Scale)]).Times(curve.Result.Scale / ModelUnits.Productivity.Scale);
        var lift = Kinds.Pump.Attribute("consumption")!.Arguments;
        List<(string, Expr)> inputs =
        [
            ("flow", flow), ("consumption", Define(c, "consumption", ModelUnits.Productivity, consumption, lift, at)),
            ("consumption_slope", Define(c, "consumption_slope", PerArgument(ModelUnits.Productivity, ModelUnits.Metres), Derivatives.Of(consumption, 0) ?? Formula.Constant(0), lift, at)),
        ];
        bool isBilinear = Derivatives.IsLinear(consumption);
        foreach (var (attribute, side) in new[] { ("from", "below"), ("to", "above") })
        {
            Entity plant = c.Entity.Reference(attribute)!;
            if (PlantPhysics.FormulaOf(plant, "forebay") is not { } forebay)
            {
                inputs.Add(($"level_{side}", c.Data($"level_{side}", (Data)plant.Get("forebay")!, ModelUnits.Metres, perStep: false, at)));
                continue;
            }
            var volume = Kinds.Hydro.Attribute("forebay")!.Arguments;
            inputs.Add(($"level_{side}", Define(c, $"level_{side}", ModelUnits.Metres, forebay, volume, at)));
            inputs.Add(($"level_{side}_slope", Define(c, $"level_{side}_slope", PerArgument(ModelUnits.Metres, ModelUnits.Volume), Derivatives.Of(forebay, 0) ?? Formula.Constant(0), volume, at)));
            isBilinear &= Derivatives.IsLinear(forebay);

            // The reservoir has been lowered, and now also tells the pump what it holds.
            Component source = c.Context.ComponentOf(plant);
            string link = source.Link(source.Fresh("pump"), c);
            foreach (var (name, value) in NotZero((side, WaterBalance.Head(c.Context, plant)), ($"rise_{side}", Rise(c.Context, plant))).Items)
            {
                source.Send(link, name, value);
                inputs.Add((name, new Received(name)));
            }
        }
        if (isBilinear)
            inputs.Add(("is_bilinear", new Symbol("true")));

        double LevelOf(string attribute, int t) => c.Entity.Reference(attribute) is var plant && PlantPhysics.FormulaOf(plant!, "forebay") is { } forebay
            ? forebay.Evaluate([ExactForm.InitialStorage(plant!)])
            : Sampler.StageMean((Data)plant!.Get("forebay")!, t);
        IEnumerable<double> start = Enumerable.Range(0, c.Context.Case.Horizon.Stages).Select(t => consumption.Evaluate([LevelOf("to", t) - LevelOf("from", t)]) is > 0 and < Limits.Magnitude and var rate ? rate : 0);
        Expr power = c.Variable("power");
        c.Body.Add(new Curved("lifts", power, c.ByStage("start_consumption", start, ModelUnits.Productivity, at) * flow, new Settings([.. inputs]), When.EveryStep, at));
        return power;
    }

    /// <summary>The change in storage over which a level is averaged. Only htcoor averages the level, rather than the storage.</summary>
    private static Expr Rise(LoweringContext context, Entity plant) =>
        context.Study.Variant == "htcoor" && context.Study.Option("head_at") != "end" && Reservoirs.HasStorage(plant) && PlantPhysics.FormulaOf(plant, "forebay") is { } level && !Derivatives.IsLinear(level)
            ? new VariableRef("storage") - new Before("storage")
            : 0;

    private static bool IsBilinear(Entity plant) => Array.TrueForAll(PlantPhysics.Attributes, attribute => PlantPhysics.FormulaOf(plant, attribute) is not { } formula
        || (attribute is "forebay" or "productivity" || plant.Get(attribute) is ReservoirLevel ? Derivatives.IsLinear(formula) : Derivatives.IsConstant(formula)));

    private static Unit PerArgument(Unit result, Unit argument) => ModelUnits.Per(result.Text.Length == 0 ? result with { Text = "1" } : result, argument);

    private static Settings NotZero(params (string Name, Expr Value)[] items) => new(Array.FindAll(items, item => !item.Value.IsZero));

    private static Symbol Define(Component c, string word, Unit unit, Formula formula, (string Name, Unit Unit)[] arguments, TextSpan at) =>
        ProductionLowering.Define(c, word, unit, formula, Array.ConvertAll(arguments, argument => argument.Name), at);
}
