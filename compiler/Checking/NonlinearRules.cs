using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Checking;

/// <summary>What only the nonlinear studies can honour, and what they cannot.</summary>
internal static class NonlinearRules
{
    public static bool IsNonlinear(Entity study) => study.Traits is { IsNonlinear: true };

    public static void Check(Entity[] entities)
    {
        // A message names the first study of the sort that it concerns.
        Entity[] studies = Array.FindAll(entities, entity => entity.Kind == Kinds.Study);
        Entity? linear = Array.Find(studies, study => !IsNonlinear(study));
        Entity? nonlinear = Array.Find(studies, IsNonlinear);
        foreach (Entity entity in entities)
        {
            if (entity.Kind == Kinds.Hydro)
                CheckPlant(entity, linear, nonlinear);
            else if (entity.Kind == Kinds.Pump)
                CheckPump(entity, linear);
            else if (entity.Kind == Kinds.Study)
                CheckStudy(entity);
        }
    }

    /// <summary>Reports something that is not linear, in a case with a linear study.</summary>
    /// <param name="remedy">The start of a sentence.</param>
    public static void RefuseIn(Entity linearStudy, Site site, string what, string remedy)
    {
        string message = $"{what} is not linear, so the {linearStudy.Traits!.Name} study {linearStudy.Name} cannot honour it.";
        site.ReportConflict(message, $"{remedy}, or use a nonlinear or htcoor study.");
    }

    private static void RefuseExactForm(Entity owner, Entity linearStudy)
    {
        if (owner.Option("hpf") == "exact")
            RefuseIn(linearStudy, owner.SiteOf("hpf"), "The exact production function", "Choose another form");
    }

    private static bool UsesExactFormIfItCan(Entity owner) => owner.Option("hpf") is null or "auto" or "exact";

    private static void CheckPlant(Entity plant, Entity? linear, Entity? nonlinear)
    {
        if (linear is not null)
            RefuseExactForm(plant, linear);
        if (nonlinear is null)
            return;

        string? form = plant.Option("hpf");
        if (!UsesExactFormIfItCan(plant) && form is not ("constant" or "ahpf" or "ch"))
        {
            string message = $"The {nonlinear.Traits!.Name} study {nonlinear.Name} cannot use the form '{form}'.";
            plant.SiteOf("hpf").ReportConflict(message, "Ask for it in the studies that can, not in the plant.");
        }
        bool isFollowedExactly = nonlinear.Method == StudyMethod.Nonlinear && UsesExactFormIfItCan(plant);
        if (isFollowedExactly && plant.ChildrenOf(Kinds.Machines) is [var machines, ..])
        {
            string message =
                $"With machines, power has gaps and corners, so the nonlinear study {nonlinear.Name} cannot follow it exactly.";
            machines.Site.ReportConflict(message, "Give the plant hpf = ch, or one efficiency curve.");
        }
    }

    private static void CheckPump(Entity pump, Entity? linear)
    {
        if (pump.Get("consumption") is not CurveValue)
            return;
        Site site = pump.SiteOf("consumption");
        if (linear is not null)
            RefuseIn(linear, site, "A consumption that follows the lift", "Give a number");

        Entity?[] ends = [pump.Reference("from"), pump.Reference("to")];
        foreach (Entity plant in ends.OfType<Entity>().Where(plant => plant.Lacks("forebay")))
            site.ReportConflict($"The lift of {pump.Name} needs the level of {plant.Name}.", "Give that plant a forebay.");
    }

    private static void CheckStudy(Entity study)
    {
        if (!IsNonlinear(study))
            RefuseExactForm(study, study);
        if (IsNonlinear(study) && !UsesExactFormIfItCan(study))
        {
            string message = $"{Problems.Capital(Phrase.A(study.Traits!.Name))} study uses the exact production functions.";
            study.SiteOf("hpf").ReportConflict(message, "Remove this, or set it in the plants that are to have another form.");
        }
        if (study.Method == StudyMethod.Nonlinear && study.Get("risk") is RiskValue { Weight.Highest: >= 1 })
        {
            const string Message = "With a weight of 100 %, nothing would decide the schedule outside the tail.";
            study.SiteOf("risk").ReportConflict(Message, "Give a weight below 100 %.");
        }
    }
}
