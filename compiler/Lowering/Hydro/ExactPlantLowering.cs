using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Sampling;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>The nonlinear row by which a plant's power follows its head exactly, with the derivatives of its curves.</summary>
internal static class ExactPlantLowering
{
    /// <summary>Of a plant whose tailrace is a reservoir: that reservoir's <see cref="Rise"/>.</summary>
    public static readonly AccountRef RiseBelow = new("rise_below");

    /// <summary>Whether a reservoir's level is averaged over a stage, rather than its storage. Only htcoor does so.</summary>
    public static bool AveragesLevel(StudyContext context, Entity reservoir)
    {
        if (!context.IsHtcoor || context.TakesHeadAtEnd || !Reservoirs.HasStorage(reservoir))
            return false;

        // For a straight line the two are the same.
        return PlantPhysics.FormulaOf(reservoir, "forebay") is { } level && !Derivatives.IsLinear(level);
    }

    /// <summary>The change in storage over which the level is averaged; zero if it is not.</summary>
    public static Expr Rise(Component reservoir) =>
        AveragesLevel(reservoir.Context, reservoir.Entity) ? StorageBalance.After(reservoir) - StorageBalance.Before(reservoir) : 0;

    /// <summary>Ties a plant's power to the function that has just been stated.</summary>
    /// <param name="below">The storage of the reservoir that is its tailrace.</param>
    public static void TiePower(Component plant, ExactForm form, Expr storage, Expr below)
    {
        Entity entity = plant.Entity;
        VariableRef turbine = plant.Find(ResultColumns.Turbine);
        Value? tailrace = entity.Get("tailrace");
        bool spillRaisesTailrace = tailrace is CurveValue && entity.Get("spill_raises_tailrace") is not TruthValue { IsTrue: false };
        bool averagesTailrace = tailrace is ReservoirLevel level && AveragesLevel(plant.Context, level.Plant);
        NamedValue[] arguments =
        [
            new("turbine", turbine),
            new("slopes", DeclareSlopes(plant)),
            new("spill", spillRaisesTailrace ? plant.Find(ResultColumns.Spill) : 0),
            new("storage", storage),
            new("below", below),
            new("rise", Rise(plant)),
            new("rise_below", averagesTailrace ? plant.Receive(RiseBelow) : 0),
        ];

        var given = new Bundle(Array.FindAll(arguments, argument => !argument.Value.IsZero));
        Expr start = plant.ByStage("start_productivity", form.Start, ModelUnits.Productivity, plant.Span) * turbine;
        VariableRef power = plant.Find(ResultColumns.Power);
        plant.Body.Add(new AddNonlinearRow(NonlinearFunction.Generates, power, start, given, When.EveryStep, plant.Span));
    }

    /// <summary>The derivatives that are not zero, as the properties of the runtime's <c>Slopes</c>.</summary>
    private static Bundle DeclareSlopes(Component plant)
    {
        List<NamedValue> slopes = [];
        foreach (string attribute in PlantPhysics.Attributes)
        {
            if (PlantPhysics.FormulaOf(plant.Entity, attribute) is { } formula)
                AddSlopes(plant, slopes, attribute, formula);
        }
        if (Array.TrueForAll(PlantPhysics.Attributes, attribute => KeepsPowerBilinear(plant.Entity, attribute)))
            slopes.Add(new("are_constant", new Flag(true)));
        return new Bundle([.. slopes]);
    }

    private static void AddSlopes(Component plant, List<NamedValue> slopes, string attribute, Formula formula)
    {
        AttributeSpec spec = CurveLowering.SpecOf(plant.Entity, attribute);
        Unit unit = PlantPhysics.UnitOf(attribute, plant.Entity.Get(attribute)!);
        bool hasOneArgument = spec.Arguments.Length == 1;
        foreach (var (k, argument) in spec.Arguments.Index())
        {
            if (Derivatives.Of(formula, k) is not { } derivative)
                continue;

            // A curve of two arguments is one of flow and head.
            string partial = k == 0 ? $"{attribute}_per_flow" : $"{attribute}_per_head";
            string name = hasOneArgument ? $"{attribute}_slope" : partial;
            Unit slopeUnit = CurveLowering.SlopeUnit(unit, argument.Unit);
            CurveRef slope = CurveLowering.Define(plant, name, slopeUnit, derivative, spec, plant.SpanOf(attribute));
            slopes.Add(new NamedValue(hasOneArgument ? attribute : partial, slope));
        }
    }

    /// <summary>Power is bilinear in flow and storage if levels and productivity are straight lines, and the rest is constant.</summary>
    private static bool KeepsPowerBilinear(Entity plant, string attribute)
    {
        if (PlantPhysics.FormulaOf(plant, attribute) is not { } formula)
            return true;
        bool mayBeLinear = attribute is "forebay" or "productivity" || plant.Get(attribute) is ReservoirLevel;
        return mayBeLinear ? Derivatives.IsLinear(formula) : Derivatives.IsConstant(formula);
    }
}
