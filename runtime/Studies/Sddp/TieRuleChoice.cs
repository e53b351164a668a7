using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// Chooses how a simulation breaks ties. Cuts can be flat just because training never went there, and water that looks free to keep
/// may meet a flood limit later. So a simulation leaves training's states only if, over some scenarios, that costs no more.
/// One rule serves all scenarios, since choosing for each with hindsight would bias the mean.
/// </summary>
internal static class TieRuleChoice
{
    /// <summary>A scenario on which the rules are compared is followed once under each.</summary>
    public const int PathsPerComparison = 2;

    /// <summary>The rules are compared on as many scenarios as have this many columns together.</summary>
    private const int ComparedColumns = 3_000_000;

    private const int MinComparisons = 10;

    /// <summary>Costs that differ by less than this share are equal.</summary>
    private const double CostTolerance = 1e-9;

    /// <summary>On how many of a simulation's scenarios to compare the rules, if there is time.</summary>
    public static int Comparisons(StudyRun run, PolicyPath path, int scenarios)
    {
        int cycles = path.Length / run.Stages.Length;
        long columnsPerScenario = run.Stages.Sum(stage => stage.Lp.Columns + 1L) * cycles;
        return (int)Math.Min(scenarios, Math.Max(MinComparisons, ComparedColumns / columnsPerScenario));
    }

    public static TieRule Choose(StudyRun run, PathRunner paths, SimulationScenarios scenarios, int comparisons)
    {
        double[] extraCosts = paths.Evaluate(comparisons, (solver, k) => ExtraCostOfLeastWaste(solver, scenarios, k));
        if (extraCosts.Sum() <= 0)
            return TieRule.LeastWaste;

        run.Summary.Notes.Add(
            "The policy sees no cost in keeping some of the water that it lets go, but keeping it all costs more in simulation. "
                + "So the storages are left as in training, and some spill may be needless. "
                + "More training, or a 'spill_cost', settles which."
        );
        return TieRule.KeepState;
    }

    private static double ExtraCostOfLeastWaste(StageSolver solver, SimulationScenarios scenarios, int scenario)
    {
        PathOutcome leastWaste = scenarios.Follow(solver, scenario, TieRule.LeastWaste);
        double plainCost = leastWaste.HasDeparted ? scenarios.Follow(solver, scenario, TieRule.None).Cost : leastWaste.Cost;
        double extra = leastWaste.Cost - plainCost;

        // Both may be infinite.
        bool isEqual = leastWaste.Cost == plainCost || Math.Abs(extra) < CostTolerance * Math.Max(1, Math.Abs(plainCost));
        return isEqual ? 0 : extra * scenarios.Probability(scenario, count: 1);
    }
}
