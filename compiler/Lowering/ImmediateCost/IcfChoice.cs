using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.ImmediateCost;

/// <summary>Chooses the form of a study's immediate cost function (ICF), which stands in for the steps of a stage.</summary>
internal sealed class IcfChoice(LoweringContext context)
{
    /// <summary>With fewer steps in a stage, their LP is about as fast.</summary>
    private const int MinSteps = 24;

    // With several areas, the table has a number for every set of sources, and each is the largest over every set of areas.
    private const int MaxAreas = 10;
    private const int MaxAreasAndSources = 14;

    private const string UseAuto = "Change that, or use icf = auto.";
    private const string Asked = "the study asks for it";

    private readonly Entity study = context.Study;
    private readonly string asked = context.Study.Option("icf") ?? "auto";

    private bool IsAuto => asked == "auto";

    /// <summary>Records the choice. If the study asks for a form that cannot hold, that is reported, and the form is off.</summary>
    public IcfForm Choose()
    {
        if (asked == "off")
            return TurnOff(Asked);
        if (!context.Traits.HasImmediateCostForms || context.KeepsIntegers)
        {
            string subject = context.Traits.HasImmediateCostForms
                ? "a study with exact integers"
                : $"{Phrase.A(context.Traits.Name)} study";
            string reason = $"{subject} decides each step on its own";
            return IsAuto ? TurnOff(reason) : Refuse(new Obstacle(RulesOut.Every, study.SiteOf("icf").Span, reason), "Remove 'icf'.");
        }
        if (IsAuto && context.Horizon.StepHours.Max(steps => steps.Length) < MinSteps)
            return TurnOff($"with fewer than {MinSteps} steps in a stage, keeping them all in the LP is as fast");

        var obstacles = new Obstacles(context);
        return asked == "aggregated" ? ChooseAggregated(obstacles) : ChooseExact(obstacles);
    }

    private IcfForm ChooseAggregated(Obstacles obstacles)
    {
        // Aggregation leaves at most one source in each area.
        int sources = Math.Min(obstacles.Areas, obstacles.Sources);
        Obstacle? obstacle = obstacles.Against(RulesOut.Aggregated) ?? TableTooLarge(obstacles.Areas, sources);
        if (obstacle is not null)
            return Refuse(obstacle, UseAuto);
        return Take(IcfForm.Aggregated, "aggregated", $"{Asked}; it is a lower bound, and the results measure its error");
    }

    private IcfForm ChooseExact(Obstacles obstacles)
    {
        Obstacle? obstacle = obstacles.Against(RulesOut.Closed) ?? TableTooLarge(obstacles.Areas, obstacles.Sources);
        if (obstacle is null)
            return Take(IcfForm.Closed, "exact (closed form)", IsAuto ? "it is the fastest form, and exact here" : Asked);

        string reason = $"there is no closed form: {obstacle.Reason} (line {obstacle.At.File.Locate(obstacle.At.Start).Line})";
        if (IsAuto)
            return TurnOff(reason);
        if (obstacles.Against(RulesOut.Planes) is { } againstPlanes)
            return Refuse(againstPlanes, UseAuto);
        if (context.Traits.SamplesScenarios)
            return Take(IcfForm.Planes, "exact (planes from the forward passes)", reason);
        string whyNoPlanes = "every node is visited, so a plane would save no solve";
        return Take(IcfForm.Off, "exact (the LP of each node's steps)", $"{reason}; and {whyNoPlanes}");
    }

    private Obstacle? TableTooLarge(int areas, int sources)
    {
        if (areas == 1 || (areas <= MaxAreas && areas + sources <= MaxAreasAndSources))
            return null;
        string size = $"{areas} areas with {Phrase.Count(sources, "source")} of energy";
        string reason = $"{size} are more than the {MaxAreasAndSources} together that a table takes";
        return new Obstacle(RulesOut.Aggregated, study.SiteOf("icf").Span, reason);
    }

    private IcfForm Take(IcfForm form, string choice, string reason)
    {
        context.Explain(study.Name, "icf", choice, reason);
        return form;
    }

    private IcfForm TurnOff(string reason) => Take(IcfForm.Off, "off", reason);

    private IcfForm Refuse(Obstacle obstacle, string remedy)
    {
        string message = $"{study.Name} asks for icf = {asked}, which cannot hold: {obstacle.Reason}.";
        study.SiteOf("icf").At(obstacle.At).Report(Problems.Conflict(message, remedy));
        return IcfForm.Off;
    }
}
