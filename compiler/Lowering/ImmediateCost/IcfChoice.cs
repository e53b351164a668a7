using HydroDsl.Compiler.Evaluation;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.ImmediateCost;

/// <summary>Chooses the form of a study's immediate cost function.</summary>
internal static class IcfChoice
{
    /// <summary>With fewer steps in a stage, their LP is about as fast.</summary>
    private const int FewestSteps = 24;

    /// <summary>With several areas, the table has a number for every set of sources, and each is the largest over every set of areas.</summary>
    private const int MostAreas = 10, MostTabled = 14;

    /// <summary>Records the choice. If the study asks for a form that cannot hold, that is reported, and the form is off.</summary>
    public static IcfForm Choose(LoweringContext context)
    {
        Entity study = context.Study;
        string asked = study.Option("icf") ?? "auto";
        IcfForm Take(IcfForm form, string choice, string reason)
        {
            context.Explain(study.Name, "icf", choice, reason);
            return form;
        }

        IcfForm Refuse(Obstacle obstacle, string remedy)
        {
            study.SiteOf("icf").At(obstacle.At).Report(Problems.Conflict($"{study.Name} asks for icf = {asked}, which cannot hold: {obstacle.Reason}.", remedy));
            return IcfForm.Off;
        }

        if (asked == "off")
            return Take(IcfForm.Off, "off", "the study asks for it");
        if (study.Variant is not ("dispatch" or "ddp" or "sddp"))
        {
            return asked == "auto" ? Take(IcfForm.Off, "off", $"{Phrase.A(study.Variant!)} study decides each step on its own")
                : Refuse(new Obstacle(RulesOut.Every, study.SiteOf("icf").Span, $"{Phrase.A(study.Variant!)} study decides each step on its own"), "Remove 'icf'.");
        }
        if (asked == "auto" && context.Case.Horizon.StepHours.Max(steps => steps.Length) < FewestSteps)
            return Take(IcfForm.Off, "off", $"with fewer than {FewestSteps} steps in a stage, keeping them all in the LP is as fast");

        var obstacles = new Obstacles(context.Components);
        Obstacle? Against(RulesOut form) => obstacles.All.Where(obstacle => obstacle.Forms.HasFlag(form)).MaxBy(obstacle => obstacle.Forms);
        Obstacle? TooMany(int sources) => obstacles.Areas == 1 || (obstacles.Areas <= MostAreas && obstacles.Areas + sources <= MostTabled) ? null
            : new Obstacle(RulesOut.Aggregated, study.SiteOf("icf").Span, $"{obstacles.Areas} areas with {Phrase.Count(sources, "source")} of energy are more than the {MostTabled} together that a table takes");
        if (asked == "aggregated")
        {
            return (Against(RulesOut.Aggregated) ?? TooMany(Math.Min(obstacles.Areas, obstacles.Sources))) is { } fault ? Refuse(fault, "Change that, or use icf = auto.")
                : Take(IcfForm.Aggregated, "aggregated", "the study asks for it; it is a lower bound, and the results measure its error");
        }
        if ((Against(RulesOut.Closed) ?? TooMany(obstacles.Sources)) is not { } open)
            return Take(IcfForm.Closed, "exact (closed form)", asked == "auto" ? "it is the fastest form, and exact here" : "the study asks for it");

        string why = $"there is no closed form: {open.Reason} (line {open.At.File.Locate(open.At.Start).Line})";
        return asked == "auto" ? Take(IcfForm.Off, "off", why)
            : Against(RulesOut.Planes) is { } fatal ? Refuse(fatal, "Change that, or use icf = auto.")
            : study.Variant == "sddp" ? Take(IcfForm.Planes, "exact (planes from the forward passes)", why)
            : Take(IcfForm.Off, "exact (the LP of each node's steps)", $"{why}; and every node is visited, so a plane would save no solve");
    }
}
