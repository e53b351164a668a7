using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// Small costs on spill, turbined flow and links choose among schedules that are otherwise as good. Where water is worth nothing,
/// the simplex then spends most of its pivots on that choice, which hardly moves a cut. So training may leave them out.
/// </summary>
internal static class FlowCosts
{
    /// <summary>A stage's LP less those of its flow costs that cannot be negative, so that its cuts hold for the stage itself.</summary>
    public static StageLp Without(StageProblem stage)
    {
        Number[] cost = [.. stage.Lp.Cost];
        foreach (var (heading, expression) in stage.Costs)
        {
            if (heading is not (CostHeadings.Spill or CostHeadings.Turbine or CostHeadings.Link))
                continue;
            foreach (Term term in expression.Terms)
            {
                // A link's flow may be negative, but it pays for either direction, through two terms with coefficients of one sign.
                bool isNeverRevenue =
                    term.Coefficient.Lowest >= 0 && (heading == CostHeadings.Link || stage.Lp.Lower[term.Index].Lowest >= 0);
                if (isNeverRevenue)
                    cost[term.Index] -= term.Coefficient;
            }
        }
        return stage.Lp with { Cost = cost };
    }
}
