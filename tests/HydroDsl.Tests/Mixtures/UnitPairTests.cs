namespace HydroDsl.Tests.Mixtures;

/// <summary>Commitment and reserve with the features that they meet, with values worked by hand.</summary>
public sealed class UnitPairTests : IDisposable
{
    private const string Flat = "turbine <= 100 m3/s; productivity = 1 MW/(m3/s)";
    private const string Head = "turbine <= 100 m3/s; efficiency = 90 %; forebay(v as hm3) as m = 50 + 0.05 * v";

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    /// <summary>Coal gives all of its firm 114 MW, and the audit must not take the outages off twice.</summary>
    [Fact]
    public void A_committed_unit_that_counts_for_reserve_is_derated_once()
    {
        RunResult run = sandbox.Run(
            """
            horizon { stages = 1; step = 1 h }
            area Grid { load = 114 MW; reserve = 1 MW }
            thermal Coal { power in 40 .. 120 MW; cost = 30 $/MWh; outage_rate = 5 %; commitment {} }
            thermal Gas { power <= 120 MW; cost = 300 $/MWh }
            study plan: dispatch {}
            """
        );

        Near.Equal(114 * 30, run.Objective);
    }

    /// <summary>An hour costs 1,000 $ on A and 10,000 $ on B, and a start of A 5,000 $.</summary>
    [Theory]
    [InlineData("availability = [100, 0, 100, 100] %", "min_down = 2 h", 27_000)]
    [InlineData("availability = [100, 30, 100, 100] %", "min_down = 2 h", 27_000)]
    [InlineData("in_service = [1, 3, 4]", "min_down = 2 h", 27_000)]
    [InlineData("availability = [100, 0, 100, 100] %", "must_run = true", 18_000)]
    [InlineData("availability = [100, 0, 100, 100] %", "min_up = 4 h; initial_time = 1 h", 18_000)]
    [InlineData("in_service = 2 ..", "min_up = 4 h; initial_time = 1 h; stop_power = 40 MW", 18_000)]
    public void A_committed_unit_is_off_during_an_outage(string outage, string commitment, double objective)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 4; step = 1 h }
            area Grid { load = 100 MW }
            thermal A { power in 40 .. 100 MW; cost = 10 $/MWh; {{outage}}; commitment { start_cost = 5000 $; initial_power = 100 MW; {{commitment}} } }
            thermal B { power <= 100 MW; cost = 100 $/MWh }
            study u: commitment {}
            """
        );

        Near.Equal(objective, run.Objective);
        Assert.Equal(0, run.Number("schedule_audit", "broken_limits"));
    }

    /// <summary>The rest of 100 MW of reserve comes from a standby unit, at 1 $ for each MW, so the cost shows what the plant can deliver.</summary>
    [Theory]
    [InlineData($"hydro H {{ {Flat}; storage <= 10 hm3; initial = 50 % }}", 100)]
    [InlineData($"hydro H {{ {Flat}; storage <= 10 hm3; initial = 0.108 hm3 }}", 30)]
    [InlineData($"hydro H {{ {Flat}; storage in 1 .. 10 hm3; initial = 1.036 hm3; inflow = 15 m3/s }}", 25)]
    [InlineData($"hydro H {{ {Flat}; inflow = 35 m3/s }}", 35)]
    [InlineData($"hydro H {{ {Flat}; inflow = 35 m3/s; spill >= 5 m3/s }}", 30)]
    [InlineData($"hydro H {{ {Flat}; storage <= 10 hm3; initial = 50 %; outflow <= 60 m3/s }}", 60)]
    [InlineData($"hydro H {{ {Flat}; storage <= 10 hm3; initial = 50 %; availability = 70 % }}", 70)]
    [InlineData($"hydro H {{ {Head}; tailrace = 0 m; power <= 90 MW; storage <= 1000 hm3; initial = 1 % }}", 44.586)]
    [InlineData($"hydro H {{ {Head}; tailrace = 0 m; storage <= 1000 hm3; initial = 100 %; hpf = ahpf }}", 88.29)]
    [InlineData(
        "hydro H { turbine <= 100 m3/s; efficiency = 90 %; forebay = 50 m; tailrace = 0 m; power <= 90 MW; inflow = 200 m3/s }",
        44.145
    )]
    [InlineData(
        "hydro H { turbine <= 100 m3/s; efficiency = 90 %; forebay = 50 m; tailrace(d as m3/s) as m = 0.01 * d; inflow = 1000 m3/s }",
        35.316
    )]
    [InlineData("energy_reservoir H { power <= 100 MW; storage <= 500 MWh; initial = 20 MWh }", 20)]
    [InlineData("thermal H { power <= 100 MW; cost = 1 $/MWh; outage_rate = 15 % }", 85)]
    [InlineData("thermal H { power <= 100 MW; cost = 1 $/MWh; outage_rate = 15 %; commitment {} }", 85)]
    [InlineData(
        "fuel F { price = 1 $/MWh }; thermal H { power <= 100 MW; cost = 0; burn { fuel = F; efficiency = 50 %; power <= 55 MW } }",
        55
    )]
    public void Reserve_is_only_what_a_plant_can_deliver(string plant, double deliverable)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 1; step = 1 h }
            area Grid { reserve = 100 MW }
            thermal Standby { power <= 100 MW; cost = 1 $/MWh; commitment { no_load_cost = 100 $/h } }
            {{plant}}
            study s: dispatch {}
            """
        );

        Near.Equal(deliverable, 100 - run.Objective, 1e-3);
    }

    [Fact]
    public void Reserve_follows_a_random_productivity()
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 1; step = 1 h }
            area Grid { reserve = 100 MW }
            thermal Standby { power <= 100 MW; cost = 1 $/MWh; commitment { no_load_cost = 100 $/h } }
            hydro H { {{Flat}}; storage <= 10 hm3; initial = 50 % }
            scenarios S: independent { outcome low { H.productivity = 0.4 MW/(m3/s) }; outcome usual {} }
            study s: dispatch { scenarios = S }
            """
        );

        Near.Equal((60 + 0) / 2.0, run.Objective);
    }
}
