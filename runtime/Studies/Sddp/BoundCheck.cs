using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// Compares a simulated cost with the lower bound. No policy's true mean is below the bound, and a trained one's is near it.
/// </summary>
internal static class BoundCheck
{
    /// <summary>A difference below this share of the bound is rounding.</summary>
    private const double Rounding = 1e-7;

    /// <summary>In half-widths of the 95% interval, a distance that chance alone gives about once in ten thousand runs.</summary>
    private const double BeyondChance = 2;

    /// <summary>The spread of a smaller sample says too little to rule chance out.</summary>
    private const int FewestSamples = 30;

    /// <summary>A policy that surely costs this share more than the bound is far from trained.</summary>
    private const double FarAbove = 0.1;

    private const string MissedOutcomes = "No policy costs so little: the simulations have missed rare, costly outcomes, "
        + "so the mean and its interval are too low. Raise 'simulations'.";

    /// <summary>
    /// How far the policy's cost may be above the bound, as a share; never less than the interval's half-width. It is infinite if the
    /// whole interval is below the bound, since such a sample has missed what the bound pays for.
    /// </summary>
    public static double Gap(double bound, SimulationEstimate cost)
    {
        double halfWidth = cost.HalfWidth!.Value, top = cost.Mean + halfWidth;
        if (!double.IsFinite(top) || top < bound - Rounding * Math.Max(1, Math.Abs(bound)))
            return double.PositiveInfinity;
        return (Math.Max(0, cost.Mean - bound) + halfWidth) / Math.Max(1, Math.Abs(top));
    }

    public static void Comment(StudyRun run, double bound, SimulationEstimate cost)
    {
        double distance = Math.Abs(cost.Mean - bound), size = Math.Max(1, Math.Max(Math.Abs(bound), Math.Abs(cost.Mean)));
        bool isExact = run.Data.Study.Simulations is null && cost.HalfWidth == 0;
        bool isCertain = Array.TrueForAll(run.Data.Stages, stage => stage.Draws.Length == 1);
        double beyondChance = isExact || isCertain || cost.Count >= FewestSamples ? distance - BeyondChance * cost.HalfWidth ?? 0 : 0;
        bool isBelow = cost.Mean < bound;
        if (distance <= Rounding * size || (isBelow && run.IsRiskAverse) || (!isBelow && distance <= FarAbove * size))
            return;

        string finding = $"The simulated mean, {cost.Mean:N2} $, is {(isBelow ? "below" : "far above")} the lower bound, {bound:N2} $";
        RunSummary summary = run.Summary;
        if (run.Data.Stages[0].Trials is not null)
            summary.Notes.Add($"{finding}. The bound holds for the scenarios of training, and not for those of 'simulate_on'.");
        else if (isBelow && beyondChance > Rounding * size)
            summary.Warnings.Add($"{finding}, by more than its sampling error. {MissedOutcomes}");
        else if (isBelow)
            summary.Notes.Add($"{finding}. The true mean is at least the bound, and more 'simulations' come closer to it.");
        else if (beyondChance > FarAbove * size)
            summary.Warnings.Add($"{finding}. The policy may be far from the best, and its prices with it. {Remedy(run)}");
        else
            summary.Notes.Add($"{finding}. More 'simulations' would tell whether that is chance or a lack of training.");
    }

    private static string Remedy(StudyRun run) => run.Data.Study.FlowCostsBreakTies
        ? "Train it for longer or, if the flow costs are not small, without 'flow_costs = tie_break'."
        : "Train it for longer, with more 'iterations' or time and --resume.";
}
