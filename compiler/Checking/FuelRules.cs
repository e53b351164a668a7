using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Errors in how fuels, contracts and limits on totals fit together and fit the studies.</summary>
internal static class FuelRules
{
    public static Entity[] BurnsOf(Entity plant) => [.. plant.Body.Children.Where(child => child.Kind == Kinds.Burn)];

    public static bool Covers(Entity cap, Entity plant, Entity burn) =>
        (cap.Get("plants") as EntitySet)?.Members.Contains(plant) != false && (cap.Get("fuels") as EntitySet)?.Members.Contains(burn.Reference("fuel")) != false;

    /// <summary>The burn or fuel whose emission factor holds; null if neither has one.</summary>
    public static Entity? Emitter(Entity burn) => burn.Has("emission_factor") ? burn : burn.Reference("fuel") is { } fuel && fuel.Has("emission_factor") ? fuel : null;

    public static void Check(Entity[] entities, Dictionary<Entity, ScenarioSet> scenarios)
    {
        IEnumerable<Entity> Of(KindSpec kind) => entities.Where(entity => entity.Kind == kind);
        (Entity Plant, Entity Burn)[] burns = [.. Of(Kinds.Thermal).SelectMany(plant => BurnsOf(plant).Select(burn => (plant, burn)))];
        bool areKnown = Of(Kinds.Thermal).All(plant => !plant.Body.IsIncomplete) && Array.TrueForAll(burns, x => x.Burn.Reference("fuel") is { } fuel && !fuel.MayHave("emission_factor") && !x.Burn.MayHave("emission_factor"));
        foreach (var (plant, burn) in burns.Where(x => x.Burn.Reference("fuel") is not null).GroupBy(x => (x.Plant, x.Burn.Reference("fuel"))).SelectMany(same => same.Skip(1)))
            burn.SiteOf("fuel").Report(Problems.Conflict($"{plant.Name} already burns {burn.Reference("fuel")!.Name}.", "Give each of a plant's fuels once."));
        foreach (Entity fuel in Of(Kinds.Fuel).Except(burns.Select(x => x.Burn.Reference("fuel")!)))
            fuel.Site.Report(Problems.NoEffect($"No plant burns {fuel.Name}.", $"Add burn {{ fuel = {fuel.Name}; efficiency = 40 % }} to a thermal plant."));
        foreach (Bound bound in Of(Kinds.Contract).Concat(Of(Kinds.EmissionCap)).SelectMany(entity => entity.Bounds).Where(bound => bound.Variable.IsTotal && (bound.Lower is Series || bound.Upper is Series)))
            bound.Site.Report(Problems.Conflict($"A bound on '{bound.Variable.Name}' is on the total of all its stages, so it is one value.", "Give one value, or declare one of these for each span of stages."));
        foreach (Bound bound in Of(Kinds.Contract).SelectMany(contract => contract.Bounds).Where(bound => bound.Lower?.Lowest < 0))
            bound.Site.Report(Problems.Conflict("A contract only buys, so its bounds cannot be negative.", "Start them at 0, and declare a market to sell to."));

        foreach (Entity cap in Of(Kinds.EmissionCap))
        {
            if (areKnown && !cap.MayHave("emission_factor") && !Array.Exists(burns, x => Covers(cap, x.Plant, x.Burn) && (cap.Has("emission_factor") || Emitter(x.Burn) is not null)))
                cap.Site.Report(Problems.Lacking($"{cap.Name} counts nothing: none of its plants burns one of its fuels with an emission factor.", "Check both lists, and give the fuel one, as in emission_factor = 0.2 t/MWh."));
        }
        foreach (Entity contract in Of(Kinds.Contract).Where(contract => contract.Number("volume_discount") > 0))
        {
            if (Of(Kinds.Study).FirstOrDefault(study => !NonlinearRules.IsNonlinear(study)) is { } study)
                contract.SiteOf("volume_discount").Report(Problems.Conflict($"A volume discount is not linear, so the {study.Variant} study {study.Name} cannot honour it.", "Remove it, or use a nonlinear or htcoor study."));
            else if (Array.TrueForAll(["power", "energy"], variable => PlantPhysics.Limit(contract, variable) is null && !contract.MayHave(variable)))
                contract.SiteOf("volume_discount").Report(Problems.Conflict($"With no hard limit, the price of {contract.Name} would fall without end.", "Add one, as in power <= 150 MW or energy <= 500 GWh."));
        }
        foreach (Entity share in Of(Kinds.MarketShare).Where(share => share.Option("basis") == "horizon"))
        {
            if (scenarios.Values.SelectMany(set => set.Outcomes).FirstOrDefault(outcome => outcome.Overrides.Keys.Any(slot => slot.Attribute == "load")) is { } outcome)
                share.SiteOf("basis").Report(Problems.Conflict($"{outcome.Name} sets a load, so that of the whole horizon is not known in advance.", "Use basis = to_date."));
        }
    }
}
