using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>What only the nonlinear studies can honour, and what they cannot.</summary>
internal static class NonlinearRules
{
    public static bool IsNonlinear(Entity study) => study.Variant is "nonlinear" or "htcoor";

    public static void Check(Entity[] entities)
    {
        Entity[] studies = Array.FindAll(entities, entity => entity.Kind == Kinds.Study);
        Entity? linear = Array.Find(studies, study => !IsNonlinear(study)), nonlinear = Array.Find(studies, IsNonlinear);
        foreach (Entity entity in entities)
        {
            void Refuse(string attribute, string message, string remedy) => entity.SiteOf(attribute).Report(Problems.Conflict(message, remedy));
            void NeedsNonlinear(string attribute, string what, Entity? study, string remedy)
            {
                if (study is not null && !IsNonlinear(study))
                    Refuse(attribute, $"{what} is not linear, so the {study.Variant} study {study.Name} cannot honour it.", $"{remedy}, or use a nonlinear or htcoor study.");
            }

            if (entity.Option("hpf") == "exact")
                NeedsNonlinear("hpf", "The exact production function", entity.Kind == Kinds.Study ? entity : linear, "Choose another form");
            if (entity.Kind == Kinds.Hydro && nonlinear is not null && entity.Option("hpf") is { } form and not ("auto" or "exact" or "constant" or "ahpf" or "ch"))
                Refuse("hpf", $"The {nonlinear.Variant} study {nonlinear.Name} cannot use the form '{form}'.", "Ask for it in the studies that can, not in the plant.");
            if (nonlinear is { Variant: "nonlinear" } && entity.Option("hpf") is null or "auto" or "exact" && CommitmentRules.ChildrenOf(entity, Kinds.Machines) is [var machines, ..])
                machines.Site.Report(Problems.Conflict($"With machines, power has gaps and corners, so the nonlinear study {nonlinear.Name} cannot follow it exactly.", "Give the plant hpf = ch, or one efficiency curve."));
            if (entity.Kind == Kinds.Pump && entity.Get("consumption") is CurveValue)
            {
                NeedsNonlinear("consumption", "A consumption that follows the lift", linear, "Give a number");
                foreach (Entity plant in ((string[])["from", "to"]).Select(entity.Reference).OfType<Entity>().Where(plant => !plant.Has("forebay") && !plant.MayHave("forebay")))
                    Refuse("consumption", $"The lift of {entity.Name} needs the level of {plant.Name}.", "Give that plant a forebay.");
            }
            if (entity.Kind != Kinds.Study)
                continue;
            foreach (string attribute in (string[])["terminal", "start_from"])
            {
                if (entity.Reference(attribute) is { } source && IsNonlinear(source))
                    Refuse(attribute, $"{source.Name} is {Phrase.A(source.Variant!)} study, which makes no policy.", "Name an sddp or ddp study.");
            }
            if (!IsNonlinear(entity))
                continue;
            if (entity.Option("hpf") is not (null or "auto" or "exact"))
                Refuse("hpf", $"{Problems.Capital(Phrase.A(entity.Variant!))} study uses the exact production functions.", "Remove this, or set it in the plants that are to have another form.");
            if (entity.Variant == "nonlinear" && entity.Get("risk") is RiskValue { Weight.Highest: >= 1 })
                Refuse("risk", "With a weight of 100 %, nothing would decide the schedule outside the tail.", "Give a weight below 100 %.");
        }
    }
}
