using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Thermal;

/// <summary>A thermal plant's use of its fuels. Each <c>burn</c> is a part of its own, with its consumption and emissions.</summary>
internal static class BurnLowering
{
    /// <summary>Of a plant with several fuels: its power from each.</summary>
    private static readonly AccountRef FromFuels = new("from_fuel");

    /// <summary>Makes a plant's power come from its fuels, if it has any.</summary>
    public static void Lower(Component plant, VariableRef power)
    {
        Entity[] burns = FuelRules.BurnsOf(plant.Entity);
        foreach (Entity entity in burns)
        {
            Entity fuel = entity.Reference(LinkNames.Fuel)!;
            Component burn = plant.Context.AddPart(entity, PartKind.Burn, $"{plant.Name}.burn[{fuel.Name}]");
            LinkRef toPlant = burn.Link(LinkNames.Plant, plant);
            VariableRef fromFuel =
                burns.Length == 1 ? burn.Define(ResultColumns.Power, ModelUnits.Power, power.Through(toPlant)) : AddShare(burn, toPlant);
            ApplyBounds(burn, plant.Entity, fromFuel);
            VariableRef consumption = AddConsumption(burn, fuel, fromFuel);
            AddEmission(burn, plant.Entity, consumption);
        }
        if (burns.Length > 1)
            plant.AddPhysics(Role.Other, "fuels", ModelUnits.Power, power.EqualTo(plant.Receive(FromFuels)));
    }

    /// <summary>With several fuels, the power from each is a decision.</summary>
    private static VariableRef AddShare(Component burn, LinkRef toPlant)
    {
        VariableRef power = burn.AddVariable(Role.Power, ResultColumns.Power, ModelUnits.Power);
        burn.Send(toPlant, FromFuels, power);
        return power;
    }

    /// <summary>A burn's bounds are zero while its plant is out of service.</summary>
    private static void ApplyBounds(Component burn, Entity plant, VariableRef power)
    {
        Series? inService = Service.Of(plant);
        foreach (Bound bound in burn.BoundsOf(ResultColumns.Power))
            BoundLowering.Apply(burn, inService is null ? bound : BoundLowering.Scaled(bound, inService), power, When.EveryStep);
    }

    private static VariableRef AddConsumption(Component burn, Entity fuel, VariableRef power)
    {
        DataRef efficiency = burn.Share(DataKeys.Efficiency);
        VariableRef consumption = burn.Define(ResultColumns.Consumption, ModelUnits.Power, power / efficiency);
        burn.Send(burn.Link(LinkNames.Fuel, fuel), Accounts.Burnt, consumption);
        burn.AddResult(ResultColumns.Power, ModelUnits.Power, power);
        burn.AddResult(ResultColumns.Consumption, ModelUnits.Power, consumption);
        return consumption;
    }

    private static void AddEmission(Component burn, Entity plant, VariableRef consumption)
    {
        Expr emission = 0;
        if (FuelRules.Emitter(burn.Entity) is { } emitter)
        {
            emission = burn.DataOf(emitter, DataKeys.EmissionFactor, FuelUnits.EmissionFactor, perStep: false) * consumption;
            burn.AddResult(ResultColumns.Emission, FuelUnits.MassFlow, emission);
        }
        foreach (Entity cap in burn.Context.Case.OfKind(Kinds.EmissionCap).Where(cap => FuelRules.Covers(cap, plant, burn.Entity)))
        {
            // A cap with a factor of its own counts the fuel.
            Expr counted = cap.Has(DataKeys.EmissionFactor) ? consumption : emission;
            if (!counted.IsZero)
                burn.Send(burn.FreshLink("cap", burn.Context.ComponentOf(cap)), Accounts.Counted, counted);
        }
    }
}
