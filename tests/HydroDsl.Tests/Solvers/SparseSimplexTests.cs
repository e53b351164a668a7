using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;
using HydroDsl.Runtime.Solvers.Sparse;

namespace HydroDsl.Tests.Solvers;

/// <summary>What the sparse simplex keeps from one stage must not reach the next.</summary>
public sealed class SparseSimplexTests
{
    /// <summary>Every column of such a stage is merged into its row, so its compact matrix has no entries.</summary>
    [Fact]
    public void Stages_of_thermal_plants_alone_may_differ_in_length()
    {
        using var simplex = new SparseSimplex(2048);
        var future = new FutureCost(states: 0, weight: 1, lowerBound: 0);
        foreach (int hours in (int[])[2, 2000])
        {
            CompactLp stage = CompactLp.TryCreate(ThermalStage(hours), future.Weight, future.LowerBound)!;
            simplex.Load(stage, future, new CurveBasis(stage), 0);

            Assert.Equal(LpStatus.Optimal, simplex.Solve([], 0));
            Near.Equal(hours * (60 * 20 + 40 * 70), simplex.Objective);
        }
    }

    /// <summary>In each hour, two plants of 60 MW at 20 and 70 $/MWh meet a load of 100 MW.</summary>
    private static StageLp ThermalStage(int hours)
    {
        var stage = new StageLpBuilder();
        for (int t = 0; t < hours; t++)
        {
            stage.AddColumn(cost: 20, lower: 0, upper: 60);
            stage.AddColumn(cost: 70, lower: 0, upper: 60);
            stage.AddRow(100, 100);
            stage.AddEntry(2 * t, 1);
            stage.AddEntry(2 * t + 1, 1);
        }
        return stage.Build([], outcomes: 1);
    }
}
