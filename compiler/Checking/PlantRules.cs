using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Errors in how a hydro plant's attributes fit together. Only a plant's first is reported, as others tend to follow.</summary>
internal static class PlantRules
{
    public static void Check(Entity plant)
    {
        PlantFault? fault = FirstFault(plant);
        if (fault is null && CanTryCurves(plant))
            fault = PlantCurveRules.FirstFault(plant);
        fault?.Report(plant);
    }

    public static void CheckOverrides(Entity[] plants, IEnumerable<ScenarioSet> scenarios)
    {
        Outcome[] outcomes = [.. scenarios.SelectMany(set => set.Outcomes)];
        foreach (Entity plant in plants.Where(plant => plant.Has("efficiency") && !plant.Has("productivity")))
        {
            var productivity = new Slot(plant, "productivity");
            if (Array.Find(outcomes, outcome => outcome.Overrides.ContainsKey(productivity)) is not { } setter)
                continue;
            string message = $"{setter.Name} sets the productivity of {plant.Name}, which follows from its efficiency and head.";
            plant.SiteOf("efficiency").ReportConflict(message, "Remove that, or give the plant a productivity instead.");
        }
    }

    private static bool CanTryCurves(Entity plant) =>
        IsSound(plant) && (plant.Get("tailrace") is not ReservoirLevel below || IsSound(below.Plant));

    /// <summary>Whether everything that its physics use is there and free of errors.</summary>
    private static bool IsSound(Entity plant)
    {
        static bool HasNoError(Entity entity) => !entity.Body.IsIncomplete && entity.Body.Misspelt.Count == 0 && !entity.HasFaultyValue();
        static bool IsSoundGroup(Entity group) => HasNoError(group) && PlantPhysics.Limit(group, "turbine") is not null;
        if (!HasNoError(plant) || !plant.Body.Children.TrueForAll(IsSoundGroup) || FirstFault(plant) is not null)
            return false;
        return !Reservoirs.HasStorage(plant) || Reservoirs.Initial(plant) is not null;
    }

    private static PlantFault? FirstFault(Entity plant) =>
        InMachines(plant) ?? InProductivity(plant) ?? InHead(plant) ?? InLimits(plant) ?? InOtherFlows(plant);

    private static PlantFault? InMachines(Entity plant)
    {
        Entity[] groups = plant.ChildrenOf(Kinds.Machines);
        bool allHaveEfficiency = groups.Length > 0 && Array.TrueForAll(groups, group => group.Has("efficiency"));
        if (allHaveEfficiency && Array.Find(["efficiency", "productivity"], plant.Has) is { } unused)
        {
            string message = $"Each machine of {plant.Name} has its own efficiency, so this would not be used.";
            return PlantFault.Conflict(unused, message, "Remove one of the two.");
        }
        if (plant.Get("productivity") is Data && Array.Exists(groups, group => group.Has("head_loss") && !group.Has("efficiency")))
        {
            string message = $"The productivity of {plant.Name} does not depend on head, so its machines' head loss cannot change it.";
            return PlantFault.Conflict("productivity", message, "Remove the loss, or give an efficiency.");
        }
        return null;
    }

    /// <summary>A plant has either a productivity or an efficiency, unless its machines have their own.</summary>
    private static PlantFault? InProductivity(Entity plant)
    {
        Entity[] groups = plant.ChildrenOf(Kinds.Machines);
        bool isLeftToMachines = groups.Length > 0 && !Array.Exists(groups, group => group.Lacks("efficiency"));
        if (plant.Lacks("productivity") && plant.Lacks("efficiency") && !isLeftToMachines)
        {
            const string Example = "productivity = 0.85 MW/(m3/s)";
            string example = plant.Has("forebay") ? $"{Example}, or give its efficiency" : Example;
            return new PlantFault(null, Problems.MissingAttribute("hydro", "productivity", example));
        }
        if (plant.Has("productivity") && plant.Has("efficiency"))
        {
            const string Remedy = "Keep one; with an efficiency, the productivity follows from the head.";
            return PlantFault.Conflict("efficiency", $"{plant.Name} has both a productivity and an efficiency.", Remedy);
        }
        return null;
    }

    private static PlantFault? InHead(Entity plant)
    {
        const string Subject = "hydro, whose power follows its head,";
        bool usesHead = PlantPhysics.UsesHead(plant);
        if (usesHead && plant.Lacks("forebay"))
            return new PlantFault(null, Problems.MissingAttribute(Subject, "forebay", "forebay = 420 m"));
        if (usesHead && plant.Lacks("tailrace"))
            return new PlantFault(null, Problems.MissingAttribute(Subject, "tailrace", "tailrace = 350 m"));
        if (plant.Has("head_loss") && plant.Get("productivity") is Data)
        {
            string message = $"The productivity of {plant.Name} does not depend on head, so a head loss cannot change it.";
            return PlantFault.Conflict("head_loss", message, "Remove this, or give an efficiency instead of the productivity.");
        }
        if (plant.Get("tailrace") is ReservoirLevel level && level.Plant == plant)
            return PlantFault.Conflict("tailrace", $"The tailrace of {plant.Name} is its own forebay.", "Name the plant below it.");
        return null;
    }

    /// <summary>Curves are fitted over the ranges of storage and flow, so those must be bounded.</summary>
    private static PlantFault? InLimits(Entity plant)
    {
        if (plant.Get("forebay") is CurveValue && plant.LacksMaximum("storage") && PlantCurveRules.UsesLevel(plant))
            return NeedsMaxStorage("forebay", plant);

        // A plant below that uses its own level gets this message itself.
        bool usesHead = PlantPhysics.UsesHead(plant);
        Entity? below = (plant.Get("tailrace") as ReservoirLevel)?.Plant;
        if (usesHead && below is not null && !PlantCurveRules.UsesLevel(below) && below.LacksMaximum("storage"))
            return NeedsMaxStorage("tailrace", below);

        bool hasMachines = plant.ChildrenOf(Kinds.Machines).Length > 0;
        if (PlantPhysics.HasCurves(plant) && !hasMachines && plant.LacksMaximum("turbine") && plant.LacksMaximum("power"))
        {
            string message = $"The production function of {plant.Name} is fitted up to its greatest flow, and it has no hard limit.";
            return PlantFault.Conflict(null, message, "Add one, as in turbine <= 700 m3/s.");
        }
        if (usesHead && BoundBinder.AllowsNegative(plant.Bounds.Where(bound => bound.Variable.Name is "turbine" or "spill")))
        {
            string message = $"The power of {plant.Name} follows its head, so its flows cannot be negative.";
            return PlantFault.Conflict(null, message, "Start their bounds at 0, and declare a pump for the way up.");
        }
        return null;
    }

    /// <summary>Evaporation and diversion.</summary>
    private static PlantFault? InOtherFlows(Entity plant)
    {
        if (plant.Has("evaporation") && plant.Lacks("surface"))
            return new PlantFault("evaporation", Problems.MissingAttribute("evaporation", "surface", "surface = 120 km2"));
        if (plant.Has("evaporation") && plant.Get("surface") is CurveValue && plant.Lacks("forebay"))
            return new PlantFault("surface", Problems.MissingAttribute("curve of the level", "forebay", "forebay = 420 m"));
        if (plant.Has("divert_to") && !plant.IsBounded("diversion") && !plant.MayHave("diversion"))
        {
            string message = $"{plant.Name} diverts nothing, since its diversion has no bound.";
            return PlantFault.Conflict("divert_to", message, "Add one, as in diversion <= 300 m3/s.");
        }
        return null;
    }

    private static PlantFault NeedsMaxStorage(string attribute, Entity reservoir)
    {
        string message = $"The forebay of {reservoir.Name} is a curve of storage, and its storage has no hard maximum.";
        return PlantFault.Conflict(attribute, message, "Add one, as in storage <= 100 hm3, or give a level, as in forebay = 420 m.");
    }
}
