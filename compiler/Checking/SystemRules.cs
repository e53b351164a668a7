using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;

namespace HydroDsl.Compiler.Checking;

/// <summary>Errors that involve more than one attribute or entity.</summary>
internal static class SystemRules
{
    public static void Check(Workspace workspace, Entity[] entities, Network network)
    {
        Entity[] areas = Array.FindAll(entities, entity => entity.Kind == Kinds.Area);
        bool areasKnown = !workspace.Catalog.Doubts(Kinds.Area.Name);
        if (areas.Length == 0 && areasKnown)
            workspace.Diagnostics.Add(Problems.MissingDeclaration("area", Kinds.Area.Example), workspace.Sources[0].Path);

        foreach (Entity entity in entities)
        {
            network.Check(entity);
            CommitmentRules.Check(entity, network);
            if ((entity.Kind == Kinds.Link || entity.Kind == Kinds.Pump) && entity.Reference("from") is { } from && from == entity.Reference("to"))
                entity.SiteOf("to").Report(Problems.Conflict($"{entity.Name} goes from {from.Name} to itself.", $"Connect two different {(entity.Kind == Kinds.Link ? "areas" : "plants")}."));
            if (entity.Kind == Kinds.Hydro)
                PlantRules.Check(entity);
        }
    }
}
