namespace HydroDsl.Tests.Runs;

/// <summary>Reserve products, against values worked by hand, an area's own reserve, and each other's studies.</summary>
public sealed class ReserveProductTests : IDisposable
{
    private const string Hour = """
        horizon { stages = 1; step = 1 h }
        area Grid {}
        market Pool { price = 50 $/MWh; purchase <= 500 MW }
        study plan: dispatch {}

        """;

    /// <summary>What lasts for an hour at 1 m3/s.</summary>
    private const string Units = "let u = 3600 m3\n";

    private const string Plants = """
        horizon { stages = 3; step = 2 h; resolution = 1 h }
        thermal Coal { power in 40 .. 120 MW; cost = 30 $/MWh; commitment { ramp_up = 25 MW/h; start_cost = 300 $ } }
        thermal Gas { power <= 60 MW; cost = 90 $/MWh; outage_rate = 5 %; in_service = 1 .. 2 }
        hydro Lake {
          storage <= 1 hm3; initial = 0.4 hm3; final_value = 9000 $/hm3; inflow = 10 m3/s; turbine <= 80 m3/s; spill >= 1 m3/s
          efficiency = 90 %; forebay(v as hm3) as m = 80 + 30 * v; tailrace = 0 m
        }
        energy_reservoir Pond { storage <= 90 MWh; initial = 30 MWh; final >= 5 MWh; power <= 40 MW; inflow = 4 MW }
        let demand = hourly([150, 190, 210, 170, 120, 140] MW)

        """;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void A_sale_takes_the_place_of_energy_that_earns_less()
    {
        RunResult run = RunHour(
            """
            hydro Lake {
              storage <= 100 hm3; initial = 50 %; final >= 0; turbine <= 100 m3/s; productivity = 1 MW/(m3/s); turbine_cost = 30 $ / u
            }
            reserve Fcr { from = Lake; direction = both; price = 25 $/MWh; amount <= 30 MW }
            """
        );

        // Energy earns 20 $/MWh and reserve 25.
        Near.Equal(-(70 * 20 + 30 * 25), run.Objective);
        Near.Equal(25, run.Column("reserve", "price [$/MWh]")[0]);
        Near.Equal(20, run.Column("reserve", "marginal_cost [$/MWh]")[0]);
        Near.Equal(30, Share(run, "Fcr", "Lake"));
    }

    [Fact]
    public void A_requirement_is_met_by_the_cheapest_providers_up_to_its_penalty()
    {
        RunResult run = RunHour(
            """
            thermal Gas { power <= 100 MW; cost = 40 $/MWh }
            thermal Coal { power <= 100 MW; cost = 20 $/MWh }
            battery Store { storage <= 10 MWh; initial = 4 MWh; final = 4 MWh; charge <= 20 MW; discharge <= 20 MW }
            reserve Fcr { from = [Gas, Coal, Store]; amount >= 120 MW penalty 15 $/MWh; duration = 30 min }
            """
        );

        // 4 MWh give 8 MW for half an hour. Gas gives up 10 $/MWh, and Coal would give up 30, so 12 MW are short.
        Near.Equal(-100 * 30 + 12 * 15, run.Objective);
        Near.Equal(8, Share(run, "Fcr", "Store"));
        Near.Equal(15, run.Column("reserve", "price [$/MWh]")[0]);
    }

    /// <summary>The reserve earns more than anything else, so each provider holds all that it can.</summary>
    [Theory]
    [InlineData("thermal P { power in 20 .. 100 MW; cost = 0 $/MWh; outage_rate = 10 % }", "up", 70)]
    [InlineData("thermal P { power in 20 .. 100 MW; cost = 0 $/MWh; availability = 80 % }", "both", 30)]
    [InlineData("thermal P { power in 20 .. 100 MW; cost = 0 $/MWh; on <= 0; commitment {} }", "up", 0)]
    [InlineData("thermal P { power in 20 .. 100 MW; cost = 0 $/MWh; commitment {} }", "down", 80)]
    [InlineData("thermal P { power <= S; cost = 0 $/MWh }; variable S { value in 0 .. 35 MW; per = horizon }", "up", 35)]
    [InlineData("renewable P { available = 60 MW; power <= 45 MW }", "up", 45)]
    [InlineData("renewable P { available = 60 MW; curtailment <= 25 MW }", "down", 25)]
    [InlineData("contract P { power in 10 .. 50 MW; price = 0 $/MWh }", "both", 20)]
    // 6 MWh above the minimum give 12 MW for half an hour.
    [InlineData("energy_reservoir P { storage in 4 .. 50 MWh; initial = 10 MWh; power <= 40 MW }", "up", 12)]
    // It spills the 7 m3/s that it may turbine, of 10.
    [InlineData("hydro P { inflow = 10 m3/s; spill >= 3 m3/s; turbine <= 50 m3/s; productivity = 2 MW/(m3/s) }", "up", 14)]
    [InlineData("hydro P { inflow = 40 m3/s; turbine in 15 .. 50 m3/s; productivity = 2 MW/(m3/s) }", "down", 50)]
    // It passes 50 m3/s and ends with room for 2 more for an hour. So in half an hour it can store 4, and spill 5.
    [InlineData(
        "hydro P { inflow = 50 m3/s; turbine <= 50 m3/s; spill <= 5 m3/s; storage <= 9 * u; initial = 7 * u; final >= 7 * u; "
            + "productivity = 1 MW/(m3/s) }",
        "down",
        9
    )]
    // It may charge in the hour, but a call at its start finds only 2 MWh and the 5 of the first half hour, less 20 % on the way out.
    [InlineData(
        "battery P { storage <= 90 MWh; initial = 2 MWh; charge <= 10 MW; discharge <= 50 MW; discharge_efficiency = 80 % }",
        "up",
        11.2
    )]
    // It stops charging, and then discharges.
    [InlineData("battery P { storage <= 90 MWh; initial = 50 MWh; charge <= 10 MW; discharge <= 15 MW }", "up", 25)]
    // Full at the start, it can only stop discharging.
    [InlineData(
        "battery P { storage <= 90 MWh; initial = 100 %; charge <= 50 MW; discharge <= 10 MW; charge_efficiency = 80 %; "
            + "discharge_efficiency = 80 % }",
        "down",
        10
    )]
    public void A_provider_holds_what_it_can_deliver(string provider, string direction, double expected)
    {
        string product = $$"""reserve R { from = P; direction = {{direction}}; price = 900 $/MWh; duration = 30 min }""";
        RunResult run = RunHour($"{provider}\n{product}");

        Near.Equal(expected, Share(run, "R", "P"));
    }

    [Fact]
    public void A_low_head_lowers_what_a_plant_can_hold()
    {
        RunResult run = RunHour(
            """
            hydro P {
              storage <= 1000 hm3; initial = 100 hm3; turbine <= 100 m3/s; power <= 90 MW
              efficiency = 90 %; forebay(v as hm3) as m = 50 + 0.05 * v; tailrace = 0 m
            }
            reserve R { from = P; price = 900 $/MWh }
            """
        );

        Assert.Equal(9.81e-3 * 0.9 * 55 * 100, Share(run, "R", "P"), tolerance: 0.05);
    }

    [Fact]
    public void Products_and_the_area_share_headroom_and_water()
    {
        RunResult run = sandbox.Run(
            """
            horizon { stages = 1; step = 1 h }
            area Grid { reserve = 10 MW }
            energy_reservoir Lake { storage <= 50 MWh; initial = 30 MWh; final >= 0; power <= 60 MW }
            reserve Fast { from = Lake; price = 10 $/MWh; duration = 15 min }
            reserve Slow { from = Lake; price = 16 $/MWh; duration = 1 h }
            study plan: dispatch {}
            """
        );

        // The area leaves 50 MW and 20 MWh: fast + slow = 50, and fast / 4 + slow = 20.
        Near.Equal(40, Share(run, "Fast", "Lake"));
        Near.Equal(10, Share(run, "Slow", "Lake"));
    }

    [Fact]
    public void Nothing_is_held_out_of_service()
    {
        RunResult run = sandbox.Run(
            """
            horizon { stages = 3; step = 1 h }
            area Grid {}
            battery P { storage <= 90 MWh; initial = 50 %; charge <= 10 MW; discharge <= 10 MW; in_service = 1 .. 2 }
            reserve R { from = P; direction = both; price = 5 $/MWh; in_service = 2 .. 3 }
            study plan: dispatch {}
            """
        );

        Assert.Equal([0, 10, 0], run.Column("reserve", "amount [MW]"));
    }

    [Theory]
    [InlineData("up", "tight", 15)]
    [InlineData("up", "plain", 15)]
    [InlineData("down", "tight", 20)]
    [InlineData("down", "plain", 20)]
    public void Ramps_limit_a_product_if_the_study_asks(string direction, string formulation, double expected)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 1; step = 1 h }
            area Grid { load = 60 MW }
            thermal P {
              power in 20 .. 100 MW; cost = 9 $/MWh
              commitment { initial_power = 50 MW; ramp_up = 25 MW/h; ramp_down = 10 MW/h }
            }
            reserve R { from = P; direction = {{direction}}; price = 5 $/MWh }
            study plan: commitment { ramp_limits_reserve = true; formulation = {{formulation}} }
            """
        );

        // From 50 MW it can reach 40 to 75, and it runs at 60.
        Near.Equal(expected, Share(run, "R", "P"));
    }

    /// <summary>A load of 70 MW needs one machine, and two could carry it.</summary>
    [Theory]
    [InlineData("up", 100, 130)]
    [InlineData("up", 1, 30)]
    [InlineData("down", 100, 40)]
    public void Only_the_committed_machines_that_run_count(string direction, double price, double expected)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 1; step = 1 h }
            area Grid { load = 70 MW }
            hydro P {
              storage <= 100 hm3; initial = 50 %; productivity = 1 MW/(m3/s)
              units { count = 3; turbine in 30 .. 100 m3/s; start_cost = 500 $ }
            }
            reserve R { from = P; direction = {{direction}}; price = {{price}} $/MWh }
            study plan: commitment { gap = 0 % }
            """
        );

        Near.Equal(expected, Share(run, "R", "P"));
    }

    /// <summary>Pumping earns 50 $/MWh on 20 MW, and the reserve its price on 100 MW.</summary>
    [Theory]
    [InlineData(9, -1000)]
    [InlineData(11, -1100)]
    public void A_plant_pumps_or_holds_reserve(double price, double expected)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 1; step = 1 h }
            area Grid {}
            market Pool { price = -50 $/MWh; purchase <= 500 MW; sale <= 0 MW }
            hydro P { storage <= 100 hm3; initial = 50 %; turbine <= 100 m3/s; productivity = 1 MW/(m3/s) }
            hydro Low { storage <= 100 hm3; initial = 50 %; turbine <= 0 m3/s; productivity = 1 MW/(m3/s) }
            pump Lift { from = Low; to = P; flow <= 20 m3/s; consumption = 1 MW/(m3/s); reversible = true }
            reserve R { from = P; price = {{price}} $/MWh }
            study plan: commitment { gap = 0 % }
            """
        );

        Near.Equal(expected, run.Objective);
    }

    [Fact]
    public void An_amount_stands_in_constraints_and_costs()
    {
        RunResult run = RunHour(
            """
            thermal Gas { power <= 100 MW; cost = 40 $/MWh }
            reserve R { from = Gas; price = 25 $/MWh }
            constraint Part: R.amount <= 0.25 * Gas.power
            cost Wear: 3 $/MWh * R.amount
            """
        );

        Near.Equal(-(80 * 10 + 20 * 22), run.Objective);
    }

    [Theory]
    [InlineData("dispatch {}")]
    [InlineData("commitment { gap = 1e-6 %; ramp_limits_reserve = true }")]
    public void A_required_product_costs_what_an_area_s_reserve_does(string study)
    {
        double Cost(string ofArea, string product)
        {
            string area = $"area Grid {{ load = demand; {ofArea}; deficit {{ cost = 500 $/MWh }} }}";
            return sandbox.Run($"{Plants}{area}\n{product}\nstudy plan: {study}").Objective;
        }

        const string Product = "reserve R { from = [Coal, Gas, Lake, Pond]; amount >= ";
        double builtIn = Cost("reserve = 70 MW", "");

        Assert.True(builtIn > 1.01 * Cost("reserve = 1 MW", ""));
        Near.Equal(builtIn, Cost("reserve = 0 MW", Product + "70 MW }"));
        Near.Equal(builtIn, Cost("reserve = 30 MW", Product + "40 MW }"));
    }

    [Fact]
    public void The_studies_agree_under_a_random_price()
    {
        const string Source = """
            area Grid { load = demand; reserve = 10 MW; deficit { cost = 500 $/MWh } }
            battery Store {
              storage <= 20 MWh; initial = 50 %; final >= 5 MWh; charge <= 15 MW; discharge <= 15 MW; charge_efficiency = 90 %
            }
            reserve Fcr { from = [Lake, Store, Coal]; direction = both; price = hourly([5, 40, 20, 9, 30, 12] $/MWh); duration = 15 min }
            reserve Slow { from = [Gas, Lake, Pond]; amount >= 25 MW penalty 200 $/MWh; duration = 2 h }
            scenarios Prices: independent {
              outcome low { stages = 2 .. 3; Fcr.price = 4 $/MWh }
              outcome high { stages = 2 .. 3; Fcr.price = 70 $/MWh; Pond.inflow = 12 MW }
            }
            study whole: dispatch { scenarios = Prices }
            study nested: ddp { scenarios = Prices; gap = 1e-7 % }
            study sampled: sddp { scenarios = Prices; iterations = 80 }
            """;
        double whole = sandbox.Run(Plants + Source, "--study", "whole").Objective;

        Near.Equal(whole, sandbox.Run(Plants + Source, "--study", "nested").Bound);
        Near.Equal(whole, sandbox.Run(Plants + Source, "--study", "sampled").Bound);
    }

    [Theory]
    [InlineData("thermal P { cost = 60 $/MWh }; reserve R { from = P; price = 1 $/MWh }", "its power has no hard maximum")]
    [InlineData("thermal P { power <= 9 MW; cost = 60 $/MWh }; reserve R { from = P; amount >= 10 MW }", "power <= 9 MW")]
    public void A_failure_names_its_cause(string parts, string message)
    {
        CommandResult result = sandbox.Hydro("run", sandbox.Write("case.hydro", Hour + parts), "--out", sandbox.PathOf("out"));

        Assert.NotEqual(0, result.ExitCode);
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_run_says_what_a_call_may_pass()
    {
        RunResult run = RunHour(
            """
            thermal P { power <= 100 MW; power <= 80 MW penalty 5 $/MWh; cost = 40 $/MWh }
            reserve R { from = P }
            constraint Joint: P.power + Pool.purchase <= 90 MW
            """
        );
        string summary = run.Summary.ToString();

        Assert.Contains("Nothing asks for the reserve R", summary, StringComparison.Ordinal);
        Assert.Contains("only hard limits count", summary, StringComparison.Ordinal);
        Assert.Contains("The constraint Joint holds for the plan", summary, StringComparison.Ordinal);
    }

    private static double Share(RunResult run, string product, string provider) =>
        run.Column("reserve_share", "amount [MW]", $"{product}.from[{provider}]")[0];

    private RunResult RunHour(string parts) => sandbox.Run(Hour + Units + parts);
}
