namespace HydroDsl.Tests.Chains;

/// <summary>A short study that ends on a long one's policy must cost what the long one does as one LP.</summary>
public sealed class ChainTests : IDisposable
{
    private const string Grid = """
        area Grid { load = 100 MW; deficit { cost = 500 $/MWh } }
        thermal Other { power <= 100 MW; cost = hourly([30, 30, 20, 20, 90, 90, 80, 80] $/MWh) }

        """;

    private const string Lake = "hydro Lake { storage <= 2 hm3; initial = 50 %; turbine <= 100 m3/s; productivity = 1 MW/(m3/s);";
    private const string Steam = "thermal Steam { power <= 100 MW; cost = 0 $/MWh; burn { fuel = Gas; efficiency = 50 % } }";
    private const string Low =
        "hydro Low { storage <= 2 hm3; initial = 0 %; turbine <= 100 m3/s; productivity = 2 MW/(m3/s); balance = step;";

    private readonly Sandbox sandbox = new();

    public static TheoryData<string> Systems =>
        [
            $"{Lake} final_value = 10000 $/hm3 }}",
            $"{Lake} inflow = hourly([0, 0, 0, 0, 90, 90, 90, 90] m3/s); final >= 80 % }}",
            $"{Lake} final = 20 % penalty 9000 $/hm3 }}",
            $"{Lake} }}; constraint Kept: Lake.final <= 0.1 hm3",
            $"fuel Gas {{ price = 50 $/MWh; take_or_pay {{ amount = 800 MWh }} }}; {Steam}",
            $"fuel Gas {{ price = 5 $/MWh; emission_factor = 1 t/MWh }}; {Steam}; emission_cap Cap {{ emission <= 600 t penalty 25 $/t }}",
            "contract Deal { power <= 60 MW; price = 70 $/MWh; energy >= 300 MWh }",
            $"{Lake} final_value = 3000 $/hm3 }}; {Low} final_value = 9000 $/hm3 }}; cascade River {{ Lake -> Low after 2 h }}",
            $"{Lake} balance = step }}; {Low} }}; cascade River {{ Lake -> Low after 6 h }}",
            "thermal Coal { power in 40 .. 100 MW; cost = 45 $/MWh; commitment { min_up = 6 h; min_down = 4 h; start_cost = 900 $; initial_power = 40 MW } }",
        ];

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [MemberData(nameof(Systems))]
    public void A_chain_costs_what_the_long_study_does(string system)
    {
        string source = Chain(system, "stages = 2; step = 2 h");

        Near.Equal(Cost(source, "whole"), Cost(source, "short"));
    }

    /// <summary>The data is the same within each two hours, so finer steps gain nothing.</summary>
    [Theory]
    [MemberData(nameof(Systems))]
    public void The_short_study_may_have_other_steps(string system)
    {
        // A unit can start in the middle of a long step, and so do a little better.
        double tolerance = system.Contains("commitment", StringComparison.Ordinal) ? 0.02 : 1e-6;
        string source = Chain(system, "stages = 4; step = 1 h");

        Near.Equal(Cost(source, "whole"), Cost(source, "short"), tolerance);
    }

    [Theory]
    [InlineData("stages = 4; step = 1 h", true)]
    [InlineData("stages = 2; step = 2 h", false)]
    public void The_run_says_when_shorter_steps_may_cut_a_minimum_time_short(string shortHorizon, bool isSaid)
    {
        const string Coal = "thermal Coal { power in 40 .. 100 MW; cost = 45 $/MWh; commitment { min_up = 6 h; initial_power = 40 MW } }";

        RunResult run = sandbox.Run(Chain(Coal, shortHorizon), "--study", "short");

        Assert.Equal(isSaid, run.Notes.Contains("may be cut short", StringComparison.Ordinal));
    }

    [Fact]
    public void A_market_share_of_the_whole_load_is_of_the_long_horizon()
    {
        string source = Chain(
            """
            thermal Own { power <= 100 MW; cost = 95 $/MWh }
            market_share Ours { plants = Own; basis = horizon; share = by_stage([10, 20, 20, 20] %) }
            """,
            "stages = 2; step = 2 h"
        );

        Near.Equal(Cost(source, "whole"), Cost(source, "short"));
    }

    [Fact]
    public void A_condition_of_the_short_horizon_alone_still_holds()
    {
        RunResult run = sandbox.Run(
            Chain($"{Lake} final >= 10 %; if horizon == Short {{ final <= 30 % }} }}", "stages = 2; step = 2 h"),
            "--study",
            "short"
        );

        Near.Equal(0.6, run.Column("hydro", "storage [hm3]")[^1]);
        Assert.Contains("The policy of long counts this for Lake after this horizon", run.Notes, StringComparison.Ordinal);
    }

    [Fact]
    public void A_study_that_ends_with_the_policy_keeps_its_conditions()
    {
        string source = Chain($"{Lake} final_value = 10000 $/hm3 }}", "stages = 4; step = 2 h");

        Near.Equal(Cost(source, "whole"), Cost(source, "short"));
    }

    [Fact]
    public void Conditions_pass_down_a_chain_of_three_and_through_a_policy_file()
    {
        string source = Chain($"{Lake} final_value = 10000 $/hm3 }}", "stages = 3; step = 2 h")
            .Replace("short: dispatch", "short: ddp", StringComparison.Ordinal);
        string policy = Path.Combine(sandbox.Run(source, "--study", "short").Folder, "policy.json");
        string third = $$"""
            horizon Hours { stages = 2; step = 1 h }
            study first: dispatch { horizon = Hours; terminal = "{{policy}}" }
            """;

        Near.Equal(Cost(source, "whole"), Cost(source + third, "first"));
    }

    [Fact]
    public void To_a_policy_without_travel_times_water_on_its_way_is_in_the_next_reservoir()
    {
        string source = Chain(
            $$"""
            {{Lake}} }; {{Low}} availability = hourly([0, 0, 0, 0, 0, 0, 90, 90] %) }
            cascade River { if horizon == Short { Lake -> Low after 2 h } else { Lake -> Low } }
            """,
            "stages = 2; step = 2 h"
        );

        // Low runs only in the last stage, so it loses nothing by getting it late.
        Near.Equal(Cost(source, "whole"), Cost(source, "short"));
    }

    [Fact]
    public void A_window_whose_stage_numbers_mean_other_times_is_noted()
    {
        string source = Chain(
            $"fuel Gas {{ price = 50 $/MWh; take_or_pay {{ amount = 800 MWh; stages = 1 .. 3 }} }}; {Steam}",
            "stages = 4; step = 1 h"
        );

        Assert.Contains("covers other times here", sandbox.Run(source, "--study", "short").Notes, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("dispatch {")]
    [InlineData("ddp {")]
    [InlineData("sddp { iterations = 20; simulations = 4;")]
    [InlineData("commitment {")]
    public void Each_markov_state_takes_its_own_future_cost(string study)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon Long { stages = 2; step = 100 h }
            horizon Short { stages = 1; step = 100 h }
            area Grid { load = 100 MW }
            thermal Gas { power <= 100 MW; cost = 50 $/MWh }
            hydro Lake { storage <= 36 hm3; initial = 100 %; final >= 0; turbine <= 100 m3/s; productivity = 1 MW/(m3/s) }
            scenarios M: markov { state lo { Gas.cost = by_stage([50, 10] $/MWh) }; state hi { Gas.cost = by_stage([50, 80] $/MWh) } }
            study short: {{study}} horizon = Short; scenarios = M; terminal = long }
            study long: sddp { horizon = Long; scenarios = M; iterations = 30 }
            """
        );

        // The lake serves the dearer stage, and gas the other: at 10 $/MWh in one state, and at 50 in the other.
        Near.Equal((100_000 + 500_000) / 2.0, run.Bound, 1e-3);
    }

    private static string Chain(string system, string shortHorizon) =>
        $$"""
            horizon Long { stages = 4; step = 2 h }
            horizon Short { {{shortHorizon}} }
            {{Grid}}{{system}}
            study whole: dispatch { horizon = Long }
            study long: ddp { horizon = Long; gap = 1e-7 % }
            study short: dispatch { horizon = Short; terminal = long }

            """;

    private double Cost(string source, string study) => sandbox.Run(source, "--study", study).Objective;
}
