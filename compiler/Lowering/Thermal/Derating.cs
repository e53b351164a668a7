using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Thermal;

/// <summary>What forced outages and limits on its fuels take off a thermal plant's capacity.</summary>
internal static class Derating
{
    /// <summary>Holds a plant to what it can give on average between its forced outages.</summary>
    public static void LimitToFirmPower(Component plant, Expr power)
    {
        if (!plant.Entity.Has(DataKeys.OutageRate))
            return;
        TextSpan at = plant.SpanOf(DataKeys.OutageRate);
        Data stated = PlantPhysics.Limit(plant.Entity, ResultColumns.Power)!;
        DataRef capacity = plant.Data(DataKeys.Capacity, stated, ModelUnits.Power, perStep: true, at);
        DataRef outageRate = plant.Share(DataKeys.OutageRate);
        plant.AddLimit("firm_power", ModelUnits.Power, power <= (1 - outageRate) * capacity, at: at);
        if (!plant.Context.IsHtcoor)
            plant.Explain("outage_rate", "a lower maximum of power", "only an htcoor study convolves outages");
    }

    /// <summary>The capacity that counts for reserve; null if neither outages nor fuels lower it.</summary>
    public static Data? Capacity(Component plant)
    {
        Data stated = PlantPhysics.Limit(plant.Entity, ResultColumns.Power)!;
        Data capacity = stated;
        if (plant.Entity.Get(DataKeys.OutageRate) is Data outageRate)
            capacity = Series.Combine(capacity, outageRate, stated.Measure, (power, share) => power * (1 - share));

        Data?[] byFuel = Array.ConvertAll(FuelRules.BurnsOf(plant.Entity), burn => PlantPhysics.Limit(burn, ResultColumns.Power));
        bool isEveryFuelLimited = byFuel.Length > 0 && !byFuel.Contains(null);
        if (isEveryFuelLimited)
            capacity = Series.Combine([capacity, .. byFuel.OfType<Data>()], stated.Measure, x => Math.Min(x[0], x.Skip(1).Sum()));

        Data lost = Series.Combine(stated, capacity, default, (before, after) => before - after);
        if (lost.Highest == 0)
            return null;
        plant.Context.Correct("reserve is within a plant's outage rate and its limits by fuel");
        return capacity;
    }
}
