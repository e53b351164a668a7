using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>
/// States a plant's exact production function, whatever its form in the LP. The runtime measures each plan against it, and a nonlinear
/// study solves with it.
/// </summary>
internal static class ExactFunctionLowering
{
    /// <summary>Of a plant whose tailrace is a reservoir: the storage that sets that reservoir's level.</summary>
    private static readonly AccountRef StorageBelow = new("storage_below");

    /// <summary>The attributes that a group of machines may have of its own.</summary>
    private static readonly string[] MachineCurves = ["head_loss", "efficiency"];

    public static void Lower(Component plant, Form form)
    {
        SendLevelUpstream(plant);
        Entity entity = plant.Entity;
        bool isFormExact = form is ConstantForm && !PlantPhysics.HasCurves(entity);
        if (isFormExact)
            return;

        Bundle function = DeclareFunction(plant, form);
        Expr storage = ProductionLowering.HeadStorage(plant);
        Expr below = 0;
        if (IsBackedByReservoir(entity))
        {
            below = plant.Receive(StorageBelow);

            // The reservoir sends its rise whatever this plant's form, though only an exact one reads it.
            plant.Receive(ExactPlantLowering.RiseBelow);
        }
        LinkRef? group = form is PlaneForm { Group.First: var first } ? plant.Link(LinkNames.Group, first) : null;
        plant.Body.Add(new Produce(function, storage, below, group));
        if (form is ExactForm exact)
            ExactPlantLowering.TiePower(plant, exact, storage, below);
        AddDerivedResults(plant, form);
        if (Machines.CommitmentSetsPower(entity))
            ReportHeadStorages(plant, storage, below);
    }

    private static bool HasMachines(Entity plant) => plant.Body.Children.Count > 0;

    private static bool IsBackedByReservoir(Entity plant) => PlantPhysics.UsesHead(plant) && plant.Get("tailrace") is ReservoirLevel;

    /// <summary>Tells the plants whose tailrace is this reservoir what it holds.</summary>
    private static void SendLevelUpstream(Component reservoir)
    {
        foreach (Entity above in reservoir.Context.Forms.Backed[reservoir.Entity])
        {
            LinkRef link = reservoir.FreshLink("above", reservoir.Context.ComponentOf(above));
            reservoir.Send(link, StorageBelow, StorageBalance.ForHead(reservoir));
            if (ExactPlantLowering.AveragesLevel(reservoir.Context, reservoir.Entity))
                reservoir.Send(link, ExactPlantLowering.RiseBelow, ExactPlantLowering.Rise(reservoir));
        }
    }

    /// <summary>The settings are the properties of the runtime's <c>ProductionFunction</c>.</summary>
    private static Bundle DeclareFunction(Component plant, Form form)
    {
        Entity entity = plant.Entity;
        string[] attributes = PlantPhysics.UsesHead(entity) ? PlantPhysics.Attributes : [DataKeys.Productivity];
        List<NamedValue> settings = [.. attributes.Where(entity.Has).Select(attribute => DeclareSetting(plant, entity, attribute))];
        if (HasMachines(entity))
            settings.Add(new("units", new MachineGroups([.. entity.Body.Children.Select(machines => DeclareMachines(plant, machines))])));
        if (IsBackedByReservoir(entity))
            settings.Add(new("tailrace_is_reservoir", new Flag(true)));
        if (entity.Get("spill_raises_tailrace") is TruthValue { IsTrue: false })
            settings.Add(new("spill_raises_tailrace", new Flag(false)));
        if (form is PlaneForm && !HasMachines(entity) && Grouping.WhySpillMatters(plant.Context, entity) is null)
            settings.Add(new("spills_unused_water", new Flag(true)));
        AddCapacity(plant, settings, ResultColumns.Turbine);
        AddCapacity(plant, settings, ResultColumns.Power);
        return new Bundle([.. settings]);
    }

    private static void AddCapacity(Component plant, List<NamedValue> settings, string variable)
    {
        if (plant.Context.Forms.Ranges.Limit(plant.Entity, variable) is not { } limit)
            return;
        TextSpan at = plant.BoundsOf(variable)[0].Site.Span;
        settings.Add(new($"max_{variable}", plant.Data($"{variable}_capacity", new Datum(limit), plant.UnitOf(variable), at)));
    }

    private static Bundle DeclareMachines(Component plant, Entity machines)
    {
        NamedValue Number(string name, Data value, Unit unit) =>
            new(name, plant.Data($"unit_{name}", value, unit, perStep: false, machines.Site.Span));

        List<NamedValue> settings =
        [
            Number("count", new Quantity(machines.Number("count") ?? 1), ModelUnits.Plain),
            Number("min_turbine", BoundBinder.Tightest(machines.Bounds, upper: false) ?? Quantity.Zero, ModelUnits.Flow),
            Number("max_turbine", PlantPhysics.Limit(machines, ResultColumns.Turbine)!, ModelUnits.Flow),
        ];
        settings.AddRange(MachineCurves.Where(machines.Has).Select(attribute => DeclareSetting(plant, machines, attribute)));
        return new Bundle([.. settings]);
    }

    /// <summary>An attribute that is data or a curve.</summary>
    /// <param name="owner">The plant, or one of its groups of machines.</param>
    private static NamedValue DeclareSetting(Component plant, Entity owner, string attribute)
    {
        Value value = owner.Get(attribute)!;
        Unit unit = PlantPhysics.UnitOf(attribute, value);
        TextSpan at = owner.SiteOf(attribute).Span;
        if (value is Data data)
        {
            string setting = attribute == "head_loss" && data.Measure.IsShare ? "head_loss_share" : attribute;

            // Only the constant form of committed machines follows a productivity within a stage.
            bool perStep = Machines.AreCommitted(owner) && !PlantPhysics.UsesHead(owner);
            return new NamedValue(setting, plant.Data(attribute, data, unit, perStep, at));
        }

        Formula formula = PlantPhysics.FormulaOf(owner, attribute)!;
        return new NamedValue(attribute, CurveLowering.Define(plant, attribute, unit, formula, CurveLowering.SpecOf(owner, attribute), at));
    }

    /// <summary>The runtime works out the exact power of the committed machines from the results.</summary>
    private static void ReportHeadStorages(Component plant, Expr storage, Expr below)
    {
        if (!storage.IsZero)
            plant.AddResult(MachineKeys.HeadStorage, ModelUnits.Volume, storage);
        if (!below.IsZero)
            plant.AddResult(MachineKeys.StorageBelow, ModelUnits.Volume, below);
    }

    private static void AddDerivedResults(Component plant, Form form)
    {
        plant.AddDerivedResult(StageProduction.ExactPower, ModelUnits.Power);
        if (form is PlaneForm)
            plant.AddDerivedResult(StageProduction.UnusedPower, ModelUnits.Power);
        if (!HasMachines(plant.Entity))
            return;
        plant.AddDerivedResult(StageProduction.UnitsOn, ModelUnits.Plain);
        plant.AddDerivedResult(StageProduction.Forbidden, ModelUnits.Plain);
    }
}
