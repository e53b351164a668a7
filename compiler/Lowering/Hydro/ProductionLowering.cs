using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>A hydro plant's power in the LP, in the form that was chosen for it.</summary>
internal static class ProductionLowering
{
    /// <summary>Of a group's first plant: the flow by which the withdrawals of its followers fall short.</summary>
    public static readonly AccountRef Shortfall = new("shortfall");

    public static VariableRef Power(Component plant, Form form, VariableRef turbine, VariableRef spill)
    {
        if (form is ConstantForm constant)
            return plant.DefinedVariable(ResultColumns.Power, Productivity(plant, constant) * turbine);

        // An exact form is tied to the power later, once its function has been stated.
        VariableRef power = plant.Variable(Role.Power, ResultColumns.Power);
        if (form is PieceForm pieces)
        {
            plant.Record.Pieces = pieces.Stages;
            plant.Body.Add(new OnPieces(power, HeadStorage(plant), turbine, plant.Span));
        }
        else if (form is RunningSetForm sets)
        {
            new RunningSetLowering(plant, sets).Lower(power, turbine, HeadStorage(plant));
        }
        else if (form is PlaneForm planes)
        {
            plant.StopOutOfService("power", ModelUnits.Power, power);
            KeepUnderPlanes(plant, planes, power, turbine, spill);
            if (PlantPhysics.Limit(plant.Entity, ResultColumns.Power) is null)
                AddCeiling(plant, power, planes.Fits.Select(fit => fit.Ceiling));
        }
        return power;
    }

    /// <summary>The power of a whole multi-plant group, from the storage and outflow of its first plant.</summary>
    public static VariableRef GroupPower(Component first, PlaneForm form, VariableRef outflow)
    {
        Group group = form.Group!;
        double CapacityOf(Entity member, int t)
        {
            var function = first.Context.Forms.Ranges.Of(member)[t].Function;
            return function.MaxTurbine[0] > 0 ? function.MaxPower[0] : 0;
        }

        VariableRef power = first.AddVariable(Role.Other, "group_power", ModelUnits.Power);
        Expr shortfall = group.Followers.Count > 0 ? first.Receive(Shortfall) : 0;
        KeepUnderPlanes(first, form, power, outflow, shortfall);
        AddCeiling(first, power, form.Fits.Select((fit, t) => Math.Min(fit.Ceiling, group.Members.Sum(member => CapacityOf(member, t)))));
        return power;
    }

    /// <summary>The most power of a plant on its own under planes, which may leave it some power without any flow.</summary>
    public static Data MaxPowerUnder(PlaneForm planes, Component plant) =>
        PlantPhysics.Limit(plant.Entity, ResultColumns.Power)
        ?? plant.Context.StageSeries(planes.Fits.Select(fit => fit.Ceiling), ModelUnits.Power);

    /// <summary>The storage that sets the plant's head; zero if none does.</summary>
    public static Expr HeadStorage(Component plant)
    {
        bool followsStorage = PlantPhysics.UsesHead(plant.Entity) && plant.Entity.Get("forebay") is CurveValue;
        return followsStorage ? StorageBalance.ForHead(plant) : 0;
    }

    private static Expr Productivity(Component plant, ConstantForm form) =>
        form.Productivity is { } fitted
            ? plant.ByStage(DataKeys.MeanProductivity, fitted, ModelUnits.Productivity, plant.Span)
            : plant.Data(DataKeys.Productivity);

    private static void KeepUnderPlanes(Component plant, PlaneForm form, VariableRef power, Expr flow, Expr other)
    {
        plant.Record.Planes = Array.ConvertAll(form.Fits, fit => fit.Planes);
        plant.Body.Add(new UnderPlanes(power, HeadStorage(plant), flow, other, plant.Span));
    }

    /// <summary>Bounds a power that the case does not, so that the simplex does not start from an endless one.</summary>
    private static void AddCeiling(Component plant, VariableRef power, IEnumerable<double> byStage)
    {
        DataRef ceiling = plant.ByStage("power_ceiling", byStage, ModelUnits.Power, plant.Span);
        plant.AddLimit("power_ceiling", ModelUnits.Power, power <= ceiling);
    }
}
