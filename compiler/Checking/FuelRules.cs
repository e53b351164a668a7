using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Uncertainty;

namespace HydroDsl.Compiler.Checking;

/// <summary>Errors in how fuels, contracts and limits on totals fit together and fit the studies.</summary>
internal static class FuelRules
{
    private const string EmissionFactor = "emission_factor";

    public static Entity[] BurnsOf(Entity plant) => plant.ChildrenOf(Kinds.Burn);

    /// <summary>Whether an emission cap counts one of a plant's burns. A list that the cap leaves out stands for all.</summary>
    public static bool Covers(Entity cap, Entity plant, Entity burn)
    {
        bool Includes(string list, Entity? member) => cap.Get(list) is not EntitySet set || set.Members.Contains(member);
        return Includes("plants", plant) && Includes("fuels", burn.Reference("fuel"));
    }

    /// <summary>The burn or fuel whose emission factor holds; null if neither has one.</summary>
    public static Entity? Emitter(Entity burn)
    {
        if (burn.Has(EmissionFactor))
            return burn;
        return burn.Reference("fuel") is { } fuel && fuel.Has(EmissionFactor) ? fuel : null;
    }

    public static void Check(Entity[] entities, Dictionary<Entity, ScenarioSet> scenarios)
    {
        Entity[] Of(KindSpec kind) => Array.FindAll(entities, entity => entity.Kind == kind);
        Entity[] plants = Of(Kinds.Thermal);
        Entity[] contracts = Of(Kinds.Contract);
        Entity[] caps = Of(Kinds.EmissionCap);

        foreach (Entity plant in plants)
            CheckEachFuelOnce(plant);
        WarnOfUnusedFuels(Of(Kinds.Fuel), plants);
        CheckTotalsAreConstant(contracts.Concat(caps));
        CheckContractsOnlyBuy(contracts);
        if (Array.TrueForAll(plants, AreEmissionsKnown))
        {
            foreach (Entity cap in caps)
                CheckCountsSomething(cap, plants);
        }

        Entity? linearStudy = Array.Find(Of(Kinds.Study), study => !NonlinearRules.IsNonlinear(study));
        foreach (Entity contract in contracts.Where(contract => contract.Number("volume_discount") > 0))
            CheckVolumeDiscount(contract, linearStudy);
        foreach (Entity share in Of(Kinds.MarketShare).Where(share => share.Option("basis") == "horizon"))
            CheckLoadIsKnown(share, scenarios.Values);
    }

    private static void CheckEachFuelOnce(Entity plant)
    {
        foreach (IGrouping<Entity?, Entity> burns in BurnsOf(plant).GroupBy(burn => burn.Reference("fuel")))
        {
            if (burns.Key is not { } fuel)
                continue;
            foreach (Entity repeat in burns.Skip(1))
                repeat.SiteOf("fuel").ReportConflict($"{plant.Name} already burns {fuel.Name}.", "Give each of a plant's fuels once.");
        }
    }

    private static void WarnOfUnusedFuels(Entity[] fuels, Entity[] plants)
    {
        HashSet<Entity?> burnt = [.. plants.SelectMany(BurnsOf).Select(burn => burn.Reference("fuel"))];
        foreach (Entity fuel in fuels.Where(fuel => !burnt.Contains(fuel)))
        {
            string remedy = $"Add burn {{ fuel = {fuel.Name}; efficiency = 40 % }} to a thermal plant.";
            fuel.Site.Report(Problems.NoEffect($"No plant burns {fuel.Name}.", remedy));
        }
    }

    private static void CheckTotalsAreConstant(IEnumerable<Entity> owners)
    {
        foreach (Bound bound in owners.SelectMany(owner => owner.Bounds).Where(bound => bound.Variable.IsTotal && bound.VariesInTime))
        {
            string message = $"A bound on '{bound.Variable.Name}' is on the total of all its stages, so it is one value.";
            bound.Site.ReportConflict(message, "Give one value, or declare one of these for each span of stages.");
        }
    }

    private static void CheckContractsOnlyBuy(Entity[] contracts)
    {
        const string Message = "A contract only buys, so its bounds cannot be negative.";
        foreach (Bound bound in contracts.SelectMany(contract => contract.Bounds).Where(bound => bound.Lower?.Lowest < 0))
            bound.Site.ReportConflict(Message, "Start them at 0, and declare a market to sell to.");
    }

    /// <summary>Whether no error may have hidden one of a plant's burns, its fuel or an emission factor.</summary>
    private static bool AreEmissionsKnown(Entity plant)
    {
        static bool IsKnown(Entity burn) =>
            burn.Reference("fuel") is { } fuel && !fuel.MayHave(EmissionFactor) && !burn.MayHave(EmissionFactor);
        return !plant.Body.IsIncomplete && Array.TrueForAll(BurnsOf(plant), IsKnown);
    }

    private static void CheckCountsSomething(Entity cap, Entity[] plants)
    {
        bool IsCounted(Entity plant, Entity burn) => Covers(cap, plant, burn) && (cap.Has(EmissionFactor) || Emitter(burn) is not null);
        if (cap.MayHave(EmissionFactor) || plants.Any(plant => BurnsOf(plant).Any(burn => IsCounted(plant, burn))))
            return;
        string message = $"{cap.Name} counts nothing: none of its plants burns one of its fuels with an emission factor.";
        cap.Site.Report(Problems.Lacking(message, "Check both lists, and give the fuel one, as in emission_factor = 0.2 t/MWh."));
    }

    private static void CheckVolumeDiscount(Entity contract, Entity? linearStudy)
    {
        Site site = contract.SiteOf("volume_discount");
        if (linearStudy is not null)
        {
            NonlinearRules.RefuseIn(linearStudy, site, "A volume discount", "Remove it");
        }
        else if (contract.LacksMaximum("power") && contract.LacksMaximum("energy"))
        {
            string message = $"With no hard limit, the price of {contract.Name} would fall without end.";
            site.ReportConflict(message, "Add one, as in power <= 150 MW or energy <= 500 GWh.");
        }
    }

    private static void CheckLoadIsKnown(Entity share, IEnumerable<ScenarioSet> scenarios)
    {
        static bool SetsLoad(Outcome outcome) => outcome.Overrides.Keys.Any(slot => slot.Attribute == "load");
        if (scenarios.SelectMany(set => set.Outcomes).FirstOrDefault(SetsLoad) is not { } outcome)
            return;
        string message = $"{outcome.Name} sets a load, so that of the whole horizon is not known in advance.";
        share.SiteOf("basis").ReportConflict(message, "Use basis = to_date.");
    }
}
