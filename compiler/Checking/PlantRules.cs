using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Checking;

/// <summary>Errors in how a hydro plant's physics fit together.</summary>
internal static class PlantRules
{
    private const int Cells = 8;

    public static void Check(Entity plant)
    {
        if (Faults(plant).FirstOrDefault() is ({ } attribute, { } problem))
            plant.SiteOf(attribute).Report(problem);
        else if (IsSound(plant) && (plant.Get("tailrace") is not ReservoirLevel below || IsSound(below.Plant)) && BadValues(plant).FirstOrDefault() is ({ } curve, { } fault))
            plant.SiteOf(curve).Report(fault);
    }

    public static void CheckOverrides(Entity[] plants, IEnumerable<ScenarioSet> scenarios)
    {
        Outcome[] outcomes = [.. scenarios.SelectMany(set => set.Outcomes)];
        foreach (Entity plant in plants.Where(plant => plant.Has("efficiency") && !plant.Has("productivity")))
        {
            if (Array.Find(outcomes, outcome => outcome.Overrides.ContainsKey(new Slot(plant, "productivity"))) is { } outcome)
                plant.SiteOf("efficiency").Report(Problems.Conflict($"{outcome.Name} sets the productivity of {plant.Name}, which follows from its efficiency and head.", "Remove that, or give the plant a productivity instead."));
        }
    }

    /// <summary>Whether everything that its physics use is there and free of errors.</summary>
    private static bool IsSound(Entity plant) =>
        !plant.Body.IsIncomplete && plant.Body.Misspelt.Count == 0 && plant.Body.Data.Keys.All(name => plant.Get(name) is not ErrorValue)
        && plant.Body.Children.TrueForAll(group => !group.Body.IsIncomplete && group.Body.Misspelt.Count == 0 && group.Body.Data.Keys.All(name => group.Get(name) is not ErrorValue) && PlantPhysics.Limit(group, "turbine") is not null)
        && !Faults(plant).Any() && (!Reservoirs.HasStorage(plant) || Reservoirs.Initial(plant) is not null);

    /// <summary>Each with the attribute at fault; an empty name stands for the declaration.</summary>
    private static IEnumerable<(string, Problem)> Faults(Entity plant)
    {
        bool Lacks(string name) => !plant.Has(name) && !plant.MayHave(name);
        bool IsOpen(string variable) => PlantPhysics.Limit(plant, variable) is null && !plant.MayHave(variable);
        bool usesHead = PlantPhysics.UsesHead(plant);

        Entity[] groups = CommitmentRules.ChildrenOf(plant, Kinds.Machines);
        bool machinesSay = groups.Length > 0 && Array.TrueForAll(groups, group => group.Has("efficiency") || group.MayHave("efficiency"));
        if (Array.Find(["efficiency", "productivity"], plant.Has) is { } unused && groups.Length > 0 && Array.TrueForAll(groups, group => group.Has("efficiency")))
            yield return (unused, Problems.Conflict($"Each machine of {plant.Name} has its own efficiency, so this would not be used.", "Remove one of the two."));
        if (plant.Get("productivity") is Data && Array.Exists(groups, group => group.Has("head_loss") && !group.Has("efficiency")))
            yield return ("productivity", Problems.Conflict($"The productivity of {plant.Name} does not depend on head, so its machines' head loss cannot change it.", "Remove the loss, or give an efficiency."));
        if (Lacks("productivity") && Lacks("efficiency") && !machinesSay)
            yield return ("", Problems.MissingAttribute("hydro", "productivity", plant.Has("forebay") ? "productivity = 0.85 MW/(m3/s), or give its efficiency" : "productivity = 0.85 MW/(m3/s)"));
        if (plant.Has("productivity") && plant.Has("efficiency"))
            yield return ("efficiency", Problems.Conflict($"{plant.Name} has both a productivity and an efficiency.", "Keep one; with an efficiency, the productivity follows from the head."));
        if (usesHead && Lacks("forebay"))
            yield return ("", Problems.MissingAttribute("hydro, whose power follows its head,", "forebay", "forebay = 420 m"));
        if (usesHead && Lacks("tailrace"))
            yield return ("", Problems.MissingAttribute("hydro, whose power follows its head,", "tailrace", "tailrace = 350 m"));
        if (plant.Has("head_loss") && plant.Get("productivity") is Data)
            yield return ("head_loss", Problems.Conflict($"The productivity of {plant.Name} does not depend on head, so a head loss cannot change it.", "Remove this, or give an efficiency instead of the productivity."));
        if (plant.Get("tailrace") is ReservoirLevel level && level.Plant == plant)
            yield return ("tailrace", Problems.Conflict($"The tailrace of {plant.Name} is its own forebay.", "Name the plant below it."));
        if (plant.Get("forebay") is CurveValue && IsOpen("storage") && (usesHead || plant.Has("evaporation")))
            yield return ("forebay", NeedsStorage(plant));
        if (usesHead && plant.Get("tailrace") is ReservoirLevel { Plant: var below } && !PlantPhysics.UsesHead(below) && !below.Has("evaporation") && PlantPhysics.Limit(below, "storage") is null && !below.MayHave("storage"))
            yield return ("tailrace", NeedsStorage(below));
        if (PlantPhysics.HasCurves(plant) && groups.Length == 0 && IsOpen("turbine") && IsOpen("power"))
            yield return ("", Problems.Conflict($"The production function of {plant.Name} is fitted up to its greatest flow, and it has no hard limit.", "Add one, as in turbine <= 700 m3/s."));
        if (usesHead && BoundBinder.AllowsNegative(plant.Bounds.Where(bound => bound.Variable.Name is "turbine" or "spill")))
            yield return ("", Problems.Conflict($"The power of {plant.Name} follows its head, so its flows cannot be negative.", "Start their bounds at 0, and declare a pump for the way up."));
        if (plant.Has("evaporation") && Lacks("surface"))
            yield return ("evaporation", Problems.MissingAttribute("evaporation", "surface", "surface = 120 km2"));
        if (plant.Has("evaporation") && plant.Get("surface") is CurveValue && Lacks("forebay"))
            yield return ("surface", Problems.MissingAttribute("curve of the level", "forebay", "forebay = 420 m"));
        if (plant.Has("divert_to") && !plant.IsBounded("diversion") && !plant.MayHave("diversion"))
            yield return ("divert_to", Problems.Conflict($"{plant.Name} diverts nothing, since its diversion has no bound.", "Add one, as in diversion <= 300 m3/s."));
    }

    private static Problem NeedsStorage(Entity plant) => Problems.Conflict(
        $"The forebay of {plant.Name} is a curve of storage, and its storage has no hard maximum.", "Add one, as in storage <= 100 hm3, or give a level, as in forebay = 420 m.");

    /// <summary>Tries the curves over the plant's limits, in every stage that has levels of its own.</summary>
    private static IEnumerable<(string, Problem)> BadValues(Entity plant)
    {
        if (!PlantPhysics.UsesHead(plant) && !plant.Has("evaporation"))
            yield break;
        var physics = new PlantPhysics(plant);
        Window storage = PlantPhysics.StorageLimits(plant), below = plant.Get("tailrace") is ReservoirLevel level ? PlantPhysics.StorageLimits(level.Plant) : default;
        double turbine = PlantPhysics.UpperLimit(plant, "turbine"), power = PlantPhysics.UpperLimit(plant, "power");
        for (int t = 0; t < physics.DistinctStages; t++)
        {
            ProductionFunction f = physics.At(t, turbine, power);
            string when = physics.DistinctStages > 1 ? $" in stage {t + 1}" : "";
            foreach (double v in storage.Edges(Cells))
            {
                if (!double.IsFinite(f.Forebay.At(v)))
                    yield return ("forebay", NoNumber($"{Phrase.Number(v)} hm3"));
                if (plant.Has("evaporation") && physics.Surface(t, v) is var surface and not (>= 0 and < Limits.Magnitude))
                    yield return ("surface", Problems.OutOfRange("'surface'", "at least 0", $"{Phrase.Number(surface)} km2 at a level of {Phrase.Number(f.Forebay.At(v))} m{when}"));
            }
            if (!PlantPhysics.UsesHead(plant))
                continue;
            if (storage.Edges(Cells).Max(v => f.NetHead(v, 0, 0, below.Low)) is <= 0 and var best)
                yield return ("tailrace", Problems.Conflict($"{plant.Name} has no head{when}: at best, its net head is {Phrase.Number(best)} m.", "Check its forebay, tailrace and head loss, and their units."));
            foreach (var (group, v) in f.Units.SelectMany(group => storage.Edges(2).Select(v => (group, v))))
            {
                foreach (double q in new Window(group.MinTurbine[0], group.MaxTurbine[0]).Edges(Cells))
                {
                    double head = f.NetHead(v, q, 0, below.Middle) - group.HeadLoss.At(q);
                    if (!double.IsFinite(head) || (q > 0 && head > 0 && !(group.Efficiency?.At(q, head) is null or (<= 1 + 1e-9 and > double.NegativeInfinity))))
                        yield return ("", Problems.Conflict($"A machine of {plant.Name} has no usable head, or an efficiency above 100 %, at {Phrase.Number(q)} m3/s.", "Check its curves. If one gives percent, write 'as %' after its arguments."));
                }
            }
            double most = PlantPhysics.HasCurves(plant) ? f.MostFlow(storage, below.Middle) : 1;
            foreach (var (v, q) in storage.Edges(2).SelectMany(v => new Window(0, most).Edges(Cells).Select(q => (v, q))))
            {
                double head = f.NetHead(v, q, 0, below.Middle);
                string at = $"{Phrase.Number(q)} m3/s and {Phrase.Number(head)} m";
                if (!(Math.Abs(head) < Limits.Magnitude))
                    yield return (Math.Abs(f.HeadLoss.At(q)) < Limits.Magnitude ? "tailrace" : "head_loss", NoNumber($"{Phrase.Number(q)} m3/s"));
                if (q > 0 && head > 0 && f.Productivity is { } curve && !(Math.Abs(curve.At(head)) < Limits.Magnitude))
                    yield return ("productivity", NoNumber($"{Phrase.Number(head)} m"));
                if (q > 0 && head > 0 && f.Efficiency.At(q, head) is var share and not (<= 1 + 1e-9 and > double.NegativeInfinity))
                    yield return ("efficiency", Problems.Conflict($"The efficiency of {plant.Name} is {Phrase.Number(100 * share)} % at {at}.", "Keep it within 100 %. If the curve gives percent, write 'as %' after its arguments."));
            }
        }
    }

    private static Problem NoNumber(string at) => new(Code.NotFinite, $"This curve gives no usable number at {at}.", "Check its formula over the whole range of the plant's limits.");
}
