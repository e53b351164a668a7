using HydroDsl.Compiler.Evaluation;

namespace HydroDsl.Compiler.Checking;

/// <summary>A problem with a plant's physics.</summary>
/// <param name="Attribute">The attribute at fault; null for the declaration as a whole.</param>
internal sealed record PlantFault(string? Attribute, Problem Problem)
{
    public static PlantFault Conflict(string? attribute, string message, string remedy) =>
        new(attribute, Problems.Conflict(message, remedy));

    public void Report(Entity plant)
    {
        Site site = Attribute is null ? plant.Site : plant.SiteOf(Attribute);
        site.Report(Problem);
    }
}
