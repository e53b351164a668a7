namespace HydroDsl.Tests.Studies;

/// <summary>Flow costs that only break ties, against the extensive form with and without them.</summary>
public sealed class FlowCostTests : IDisposable
{
    private const string Source = """
        param toll = 1
        param spilling = 2 $/hm3
        horizon { stages = 3; step = 100 h }
        area Hills { load = 10 MW; deficit { cost = 900 $/MWh } }
        area Town { load = 80 MW; deficit { cost = 900 $/MWh } }
        link Line { from = Town; to = Hills; flow in -70 .. 70 MW; cost = toll * 0.01 $/MWh }
        thermal Gas { at = Town; power <= 100 MW; cost = 50 $/MWh }
        hydro Lake {
          at = Hills; storage <= 40 hm3; initial = 50 %; final >= 10 %; turbine <= 100 m3/s; spill <= 500 m3/s
          productivity = 1 MW/(m3/s)
          spill_cost = spilling; turbine_cost = toll * 3 $/hm3
        }
        scenarios Rain: independent { outcome dry { Lake.inflow = 20 m3/s }; outcome wet { Lake.inflow = 300 m3/s } }
        study whole: dispatch { scenarios = Rain }
        study sampled: sddp { scenarios = Rain; flow_costs = tie_break; iterations = 40; simulate_on = Tree }
        scenarios Tree: tree {
          node Wet { Lake.inflow = 300 m3/s }
        }
        """;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void The_bound_is_that_of_the_case_without_them()
    {
        double free = sandbox.Run(Source, "--study", "whole", "--set", "toll=0", "--set", "spilling=0 $/hm3").Objective;

        Near.Equal(free, sandbox.Run(Source, "--study", "sampled").Bound);
        Assert.True(sandbox.Run(Source, "--study", "whole").Objective > free + 100);
    }

    [Fact]
    public void A_simulation_pays_them_and_so_spills_only_from_a_full_lake()
    {
        RunResult result = sandbox.Run(Source, "--study", "sampled");

        // Each stage brings 108 hm3. The turbines take 80 m3/s, or 28.8 hm3, and the lake gains 20 hm3 in all.
        Near.Equal([40, 40, 40], result.Column("hydro", "storage [hm3]"));
        Near.Equal(3 * 100 * (10 * 50 + 70 * 0.01) + 3 * 28.8 * 3 + (3 * (108 - 28.8) - 20) * 2, result.Objective);
    }

    [Fact]
    public void One_that_is_negative_stays_in_training()
    {
        double exact = sandbox.Run(Source, "--study", "whole", "--set", "toll=0", "--set", "spilling=-2 $/hm3").Objective;

        Near.Equal(exact, sandbox.Run(Source, "--study", "sampled", "--set", "spilling=-2 $/hm3").Bound);
    }
}
