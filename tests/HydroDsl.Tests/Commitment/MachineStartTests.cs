namespace HydroDsl.Tests.Commitment;

public sealed class MachineStartTests
{
    private const string Market = """
        horizon { stages = 4; step = 1 h }
        area Grid {}
        market Pool { price = [100, 10, 100, 10] $/MWh }

        """;

    private const string Water = "storage <= 100 hm3; initial = 50 %; final >= 0; turbine_cost = 30 $ / 3600 m3";

    private static readonly int Systems = int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS"), out int count)
        ? count
        : 10;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Systems)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_schedule_is_the_cheapest_of_every_machines_schedules(int seed)
    {
        using var sandbox = new Sandbox();
        var plant = new TinyPlant(seed);
        double optimum = plant.LeastCost();

        RunResult run = sandbox.Run(plant.Text, "--study", "day");
        Near.Equal(optimum, run.Objective);
        Assert.Equal(0, run.Number("schedule_audit", "broken_limits"));
        Near.Equal(run.Column("hydro", "power [MW]"), run.Column("hydro", "exact_power [MW]"));
        if (seed % 5 != 0 && Systems <= 10)
            return;

        double relaxed = sandbox.Run(plant.Text, "--study", "relaxed").Objective;
        Assert.True(relaxed <= optimum + 1e-6 * Math.Abs(optimum));
        Near.Equal(relaxed, sandbox.Run(plant.Text, "--study", "nested").Objective, 1e-4);
    }

    [Fact]
    public void Machines_stay_on_through_a_cheap_hour_to_save_their_starts()
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.Run(Lake("count = 2; turbine in 40 .. 100 m3/s; start_cost = 1500 $"));

        // Each earns 14,000 in the dear hours, loses 800 in the second, and starts once.
        Near.Equal(2 * -11700, run.Objective);
        Near.Equal([2, 2, 2, 0], run.Column("units", "on", "Lake.units"));
        Near.Equal([2, 0, 0, 0], run.Column("units", "start"));
        Near.Equal([0, 0, 0, 2], run.Column("units", "stop"));

        // One machine could pass the 80 m3/s of the second hour.
        Near.Equal([2, 2, 2, 0], run.Column("hydro", "units_on"));
    }

    [Fact]
    public void An_initial_power_has_all_of_a_group_start_on_and_the_run_says_so()
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.Run(Lake("count = 2; turbine in 40 .. 100 m3/s; start_cost = 1500 $; initial_power = 50 MW"));

        Near.Equal(2 * -13200, run.Objective);
        Assert.Contains("set 'initial_on'", run.Notes, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("ch")]
    [InlineData("pch")]
    public void Power_is_that_of_the_machines_that_run_and_not_of_the_best(string form)
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.Run(
            $$"""
            {{Market}}
            hydro Lake {
              {{Water}}; turbine <= 100 m3/s; forebay = 100 m; tailrace = 0 m; hpf = {{form}}
              units New { turbine in 40 .. 100 m3/s; efficiency = 90 %; start_cost = 9000 $ }
              units Old { turbine in 40 .. 100 m3/s; efficiency = 70 % }
            }
            study day: commitment { gap = 0 % }
            """
        );

        double power = 9.81e-3 * 100 * 0.7 * 100;
        Near.Equal(-2 * (100 * power - 3000), run.Objective);
        Near.Equal([1, 0, 1, 0], run.Column("units", "on", "Lake.Old"));
        Near.Equal([power, 0, power, 0], run.Column("hydro", "exact_power [MW]"));
    }

    [Fact]
    public void A_derating_frees_only_the_machines_that_it_leaves_no_room_for()
    {
        using var sandbox = new Sandbox();
        const string Held = "count = 3; turbine in 80 .. 100 m3/s; initial_on = 3; initial_time = 1 h; min_up = 9 h; start_cost = 9000 $";
        RunResult run = sandbox.Run(Lake(Held, plant: "availability = [100, 60, 100, 100] %"));

        Near.Equal([3, 2, 2, 2], run.Column("units", "on"));
        Assert.Equal(0, run.Number("schedule_audit", "broken_limits"));
    }

    [Fact]
    public void An_outage_in_one_outcome_stops_machines_that_need_no_flow()
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 2; step = 1 h }
            area Grid {}
            market Pool { price = 100 $/MWh }
            hydro Lake {
              {{Water}}; productivity = 1 MW/(m3/s)
              units { count = 2; turbine <= 100 m3/s; stop_cost = 500 $; initial_on = 2 }
            }
            scenarios Faults: tree {
              node Root {
                node Sound { probability = 75 % }
                node Broken { probability = 25 %; Lake.availability = 0 % }
              }
            }
            study day: commitment { scenarios = Faults; gap = 0 % }
            """
        );

        Near.Equal(-14000 - 0.75 * 14000 + 0.25 * 2 * 500, run.Objective);
    }

    [Fact]
    public void Sddp_with_exact_integers_keeps_the_machines_whole()
    {
        using var sandbox = new Sandbox();
        string source = Lake("count = 2; turbine in 40 .. 100 m3/s; start_cost = 1500 $; min_up = 2 h", plant: "turbine <= 150 m3/s");
        RunResult run = sandbox.Run($"{source}\nstudy plan: sddp {{ integers = exact; iterations = 10 }}", "--study", "plan");

        // Both start for 150 m3/s in the dear hours, and pass 80 m3/s between those.
        Near.Equal(2 * 1500 - 2 * 150 * 70 + 80 * 20, run.Objective);
        Near.Equal([2, 2, 2, 0], run.Column("units", "on")[..4]);
        Assert.Equal(0, run.Number("schedule_audit", "broken_limits"));
    }

    [Fact]
    public void Each_scenario_of_a_cyclic_horizon_is_audited_from_its_own_start()
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.Run(
            """
            horizon { stages = 2; step = 720 h; cyclic = true; discount = 90 %/month }
            area Grid {}
            market Pool { price = 100 $/MWh }
            hydro River { inflow = 90 m3/s; productivity = 1 MW/(m3/s); units { count = 2; turbine in 40 .. 50 m3/s; start_cost = 9 $ } }
            scenarios Flows: independent { outcome Wet {}; outcome Dry { River.inflow = 85 m3/s } }
            study plan: sddp { scenarios = Flows; integers = exact; iterations = 2; simulations = 2; cycles = 2 }
            """
        );

        Near.Equal([2, 0, 0, 0, 2, 0, 0, 0], run.Column("units", "start"));
        Assert.Equal(0, run.Number("schedule_audit", "broken_limits"));
    }

    [Fact]
    public void A_policy_values_the_machines_that_a_shorter_study_leaves_on()
    {
        using var sandbox = new Sandbox();
        const string Source = $$"""
            horizon Long { stages = 4; step = 1 h }
            horizon Short { stages = 2; step = 1 h }
            area Grid {}
            market Pool { price = by_stage([100, 10, 100, 100] $/MWh) }
            hydro Lake {
              {{Water}}; productivity = 1 MW/(m3/s)
              units { count = 2; turbine in 40 .. 100 m3/s; start_cost = 1500 $; min_up = 2 h; initial_on = 2 }
            }
            study plan: ddp { horizon = Long }
            study day: commitment { horizon = Short; terminal = plan; gap = 0 % }
            """;
        RunResult run = sandbox.Run(Source, "--study", "day");

        // On its own it would stop them in the second hour.
        Near.Equal([2, 2], run.Column("units", "on"));
        Near.Equal(2 * (800 - 21000), run.Objective);
    }

    [Theory]
    [InlineData("count = 2; initial_on = 3", "at most the count of machines, 2")]
    [InlineData("initial_on = 0; initial_power = 50 MW", "disagree")]
    [InlineData("start_cost = 9 $; cold_start { off_for = 2 h; cost = 5 $ }", "costs may only rise")]
    public void Attributes_that_disagree_are_refused(string units, string message)
    {
        string messages = Cases.Messages(new Cases().Check(Lake($"turbine <= 100 m3/s; {units}")));

        Assert.Contains(message, messages, StringComparison.Ordinal);
    }

    [Fact]
    public void A_study_that_solves_LPs_says_what_it_relaxes_and_leaves_out()
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 2; step = 48 h }
            area Grid {}
            market Pool { price = 100 $/MWh; sale <= 50 MW }
            hydro Lake {
              {{Water}}; productivity = 1 MW/(m3/s)
              units { count = 2; turbine in 80 .. 100 m3/s; start_cost = 1500 $; no_load_cost = 200 $/h }
            }
            study plan: dispatch {}
            """
        );

        // Half a machine passes 50 m3/s.
        Near.Equal(96 * (100 - 50 * 70), run.Objective);
        Assert.Contains("The machines of Lake are relaxed", run.Notes, StringComparison.Ordinal);
        Assert.Contains("leaves out the minimum times, starts and stops of Lake", run.Notes, StringComparison.Ordinal);
    }

    private static string Lake(string units, string plant = "") =>
        $$"""
            {{Market}}
            hydro Lake {
              {{Water}}; productivity = 1 MW/(m3/s)
              {{plant}}
              units { {{units}} }
            }
            study day: commitment { gap = 0 % }
            """;
}
