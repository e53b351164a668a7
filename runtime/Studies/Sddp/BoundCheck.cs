using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// Tells the user when the simulated cost and the lower bound disagree. No policy's true mean is below the bound, and a trained
/// policy's is near it.
/// </summary>
internal static class BoundCheck
{
    /// <summary>A difference below this share of the bound is rounding.</summary>
    public const double RoundingTolerance = 1e-7;

    /// <summary>In half-widths of the 95% interval, a distance that chance alone gives about once in ten thousand runs.</summary>
    private const double SignificantHalfWidths = 2;

    /// <summary>The spread of a smaller sample says too little to rule chance out.</summary>
    private const int MinSamples = 30;

    /// <summary>A policy that surely costs this share more than the bound is far from trained.</summary>
    private const double FarAboveShare = 0.1;

    private const string MissedOutcomes =
        "No policy costs so little: the simulations have missed rare, costly outcomes, "
        + "so the mean and its interval are too low. Raise 'simulations'.";

    public static void Comment(StudyRun run, double bound, SimulationEstimate cost)
    {
        double distance = Math.Abs(cost.Mean - bound);
        double scale = Math.Max(1, Math.Max(Math.Abs(bound), Math.Abs(cost.Mean)));
        bool isBelow = cost.Mean < bound;

        // Under risk aversion the bound is on a risk measure, which is above the mean.
        bool isExpected = isBelow ? run.IsRiskAverse : distance <= FarAboveShare * scale;
        if (isExpected || distance <= RoundingTolerance * scale)
            return;

        double significant = SignificantPart(run, distance, cost);
        string finding = $"The simulated mean, {cost.Mean:N2} $, is {(isBelow ? "below" : "far above")} the lower bound, {bound:N2} $";
        RunSummary summary = run.Summary;
        if (run.SimulatesOnTrials)
            summary.Notes.Add($"{finding}. The bound holds for the scenarios of training, and not for those of 'simulate_on'.");
        else if (isBelow && significant > RoundingTolerance * scale)
            summary.Warnings.Add($"{finding}, by more than its sampling error. {MissedOutcomes}");
        else if (isBelow)
            summary.Notes.Add($"{finding}. The true mean is at least the bound, and more 'simulations' come closer to it.");
        else if (significant > FarAboveShare * scale)
            summary.Warnings.Add($"{finding}. The policy may be far from the best, and its prices with it. {Remedy(run)}");
        else
            summary.Notes.Add($"{finding}. More 'simulations' would tell whether that is chance or a lack of training.");
    }

    /// <summary>The part of a distance from the mean that sampling error does not explain; 0 if that error is not known.</summary>
    private static double SignificantPart(StudyRun run, double distance, SimulationEstimate cost)
    {
        bool isExact = run.Data.Study.Simulations is null && cost.HalfWidth == 0;
        bool isSpreadKnown = isExact || run.IsDeterministic || cost.Count >= MinSamples;
        return isSpreadKnown && cost.HalfWidth is { } halfWidth ? distance - SignificantHalfWidths * halfWidth : 0;
    }

    private static string Remedy(StudyRun run)
    {
        if (run.Data.Study.ExactIntegers)
            return "Train it for longer. With 'integers = exact' some gap may stay, since cuts cannot follow a cost that is not convex.";
        return run.Data.Study.FlowCostsBreakTies
            ? "Train it for longer or, if the flow costs are not small, without 'flow_costs = tie_break'."
            : "Train it for longer, with more 'iterations' or time and --resume.";
    }
}
