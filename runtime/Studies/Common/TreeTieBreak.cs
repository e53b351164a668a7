using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Studies.Ties;

namespace HydroDsl.Runtime.Studies.Common;

/// <summary>Breaks the ties of a whole extensive form.</summary>
internal static class TreeTieBreak
{
    public const string OutOfTime =
        "The time limit passed before ties were broken, so the results may spill, or work both ways at once, without need.";

    public static LpSolution Apply(StudyRun run, ExtensiveForm form, LpSolution optimum)
    {
        double[] values = optimum.Values;
        using var deadline = new Deadline(run);
        var waste = Waste.Of(run.Data, form);
        deadline.Try(() => values = TieBreak.Choose(form.Lp, optimum, waste, form.AppendViolated, run.Cancel), OutOfTime);
        return optimum with { Values = values };
    }
}
