using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;

namespace HydroDsl.Compiler.Checking;

/// <summary>Errors that involve more than one attribute or entity.</summary>
internal static class SystemRules
{
    public static void Check(Workspace workspace, Entity[] entities, Network network)
    {
        if (!network.HasAreas && !workspace.Catalog.Doubts(Kinds.Area.Name))
            workspace.Diagnostics.Add(Problems.MissingDeclaration("area", Kinds.Area.Example), workspace.Sources[0].Path);

        foreach (Entity entity in entities)
        {
            network.Check(entity);
            CommitmentRules.Check(entity, network);
            CheckEndsDiffer(entity);
            if (entity.Kind == Kinds.Hydro)
                PlantRules.Check(entity);
        }
    }

    /// <summary>For any kind that has a <c>from</c> and a <c>to</c>, such as a link or a pump.</summary>
    private static void CheckEndsDiffer(Entity entity)
    {
        if (entity.Reference("from") is { } from && from == entity.Reference("to"))
        {
            string ends = from.Kind == Kinds.Area || from.Kind == Kinds.Bus ? "areas" : "plants";
            entity.SiteOf("to").ReportConflict($"{entity.Name} goes from {from.Name} to itself.", $"Connect two different {ends}.");
        }
    }
}
