using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;

namespace HydroDsl.Compiler.Checking;

/// <summary>Errors that involve more than one attribute or entity.</summary>
internal static class SystemRules
{
    public static void Check(Workspace workspace, Entity[] entities)
    {
        Entity[] areas = Array.FindAll(entities, entity => entity.Kind == Kinds.Area);
        bool areasKnown = !workspace.Catalog.Doubts(Kinds.Area.Name);
        if (areas.Length == 0 && areasKnown)
            workspace.Diagnostics.Add(Problems.MissingDeclaration("area", Kinds.Area.Example), workspace.Sources[0].Path);

        foreach (Entity entity in entities)
        {
            if (areas.Length > 1 && areas.DistinctBy(area => area.Name).Skip(1).Any() && entity.Kind.Attribute("at") is not null && !entity.Has("at") && !entity.MayHave("at"))
                entity.Site.Report(Problems.MissingAttribute($"{entity.Kind.Name}, in a case with several areas,", "at", $"at = {areas[0].Name}"));
            if ((entity.Kind == Kinds.Link || entity.Kind == Kinds.Pump) && entity.Reference("from") is { } from && from == entity.Reference("to"))
                entity.SiteOf("to").Report(Problems.Conflict($"{entity.Name} goes from {from.Name} to itself.", $"Connect two different {(entity.Kind == Kinds.Link ? "areas" : "plants")}."));
            if (entity.Kind == Kinds.Hydro)
                PlantRules.Check(entity);
            if (entity.Option("hpf") is { } hpf and not ("auto" or "constant" or "ahpf" or "multiplant"))
                entity.SiteOf("hpf").Report(Problems.NotAvailable($"The production function '{hpf}'", "Use auto, constant, ahpf or multiplant."));
        }
    }
}
