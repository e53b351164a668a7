using HydroDsl.Runtime;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers.Mip;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Tests.Solvers;

/// <summary>No bound is false, and a simulation that contradicts one is not passed over.</summary>
public sealed class BoundTests : IDisposable
{
    private const string RareDrought = """
        horizon { stages = 5; step = 100 h }
        area Grid { load = 70 MW }
        thermal Base { power <= 30 MW; cost = [20, 25, 30, 35, 40] $/MWh }
        thermal Last { power <= 100 MW; cost = 100000 $/MWh }
        hydro Lake { storage <= 30 hm3; initial = 10 hm3; final >= 0; turbine <= 60 m3/s; productivity = 1 MW/(m3/s) }
        scenarios Rain: independent {
          outcome dry { stages = 2 ..; probability = 1 %; Lake.inflow = 0 m3/s }
          outcome wet { Lake.inflow = 50 m3/s }
        }
        scenarios Wet: tree { node only { Lake.inflow = 50 m3/s } }

        """;

    private readonly InProcess hydro = new();

    public void Dispose() => hydro.Dispose();

    /// <summary>Knapsacks with several rows, against brute force.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_bound_that_a_MILP_solver_gives_is_below_the_optimum(bool useScip)
    {
        for (int seed = 0; seed < 6; seed++)
        {
            LinearProgram lp = Knapsack(new Random(seed), items: 16, offset: seed % 2 == 0 ? 0 : 5000);
            double optimum = BruteForce(lp);
            List<double> bounds = [];
            var task = new MipTask(lp, [.. Enumerable.Range(0, lp.Columns)], Gap: seed < 3 ? 0.02 : 0)
            {
                Nodes = seed < 3 ? null : 3,
                Found = _ => { },
                Bounded = bound =>
                {
                    bounds.Add(bound);
                    return false;
                },
            };
            MipSolver solver = useScip ? new ScipMip(task) : new HighsMip(task);
            solver.Solve();

            Assert.InRange(bounds.Max(), Highs.Solve(lp).Objective - 1e-6, optimum + 1e-6);
        }
    }

    /// <summary>At this gap SCIP stops with open nodes. While it frees them, its bound rises to the cost of its best schedule.</summary>
    [Fact]
    public void The_bound_of_a_search_that_SCIP_ends_early_is_below_a_better_schedule()
    {
        string day = File.ReadAllText(Path.Combine(Repository.Root, "examples", "commitment.hydro"));
        var scip = new RunOptions { UseScip = true };
        RunResult rough = hydro.Solve(day + "study s: commitment { gap = 3 %; formulation = plain }", options: scip);
        RunResult fine = hydro.Solve(day + "study s: commitment { gap = 0.5 % }");

        Assert.Equal("gap_reached", rough.Status);
        Assert.InRange(rough.Bound, 0.97 * rough.Objective, fine.Objective);
    }

    [Fact]
    public void A_sample_that_misses_the_droughts_is_warned_of_and_reaches_no_gap()
    {
        var (summary, _) = hydro.Run(RareDrought + "study s: sddp { scenarios = Rain; gap = 2 %; iterations = 60 }");

        Near.Equal(hydro.Solve(RareDrought + "study s: dispatch { scenarios = Rain }").Objective, summary.Bound!.Value, 0.01);
        Assert.Equal(RunStatus.IterationLimit, summary.Status);
        Assert.Contains("is below the lower bound", Assert.Single(summary.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_mean_far_above_the_bound_is_warned_of()
    {
        var (summary, _) = hydro.Run(
            """
            horizon { stages = 12; step = 100 h }
            area Grid { load = 70 MW; deficit { cost = 5000 $/MWh } }
            thermal Base { power <= 40 MW; cost = 20 $/MWh }
            hydro Lake { storage <= 200 hm3; initial = 140 hm3; final >= 0; turbine <= 70 m3/s; productivity = 1 MW/(m3/s) }
            study s: sddp { iterations = 1 }
            """
        );

        Assert.Contains("is far above the lower bound", Assert.Single(summary.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void On_other_scenarios_the_bound_is_said_not_to_hold()
    {
        var (summary, _) = hydro.Run(RareDrought + "study s: sddp { scenarios = Rain; iterations = 60; simulate_on = Wet }");

        Assert.Empty(summary.Warnings);
        Assert.Contains(summary.Notes, note => note.Contains("not for those of 'simulate_on'", StringComparison.Ordinal));
    }

    private static LinearProgram Knapsack(Random random, int items, double offset)
    {
        var lp = new LinearProgram { Offset = offset };
        for (int j = 0; j < items; j++)
            lp.AddColumn(-random.Next(200, 400), 0, 1);
        for (int i = 0; i < 5; i++)
        {
            lp.AddRow(double.NegativeInfinity, 250 * items);
            for (int j = 0; j < items; j++)
                lp.AddEntry(j, random.Next(100, 1000));
        }
        return lp;
    }

    private static double BruteForce(LinearProgram lp)
    {
        double Sum(List<double> values, int first, int set)
        {
            double sum = 0;
            for (int j = 0; j < lp.Columns; j++)
                sum += (set >> j & 1) * values[first + j];
            return sum;
        }

        bool Fits(int set) => Enumerable.Range(0, lp.Rows).All(i => Sum(lp.Value, lp.RowStart[i], set) <= lp.RowUpper[i]);
        return lp.Offset + Enumerable.Range(0, 1 << lp.Columns).Where(Fits).Min(set => Sum(lp.Cost, 0, set));
    }
}
