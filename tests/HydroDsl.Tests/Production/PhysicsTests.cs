namespace HydroDsl.Tests.Production;

/// <summary>Each piece of physics, against figures worked out by hand.</summary>
public sealed class PhysicsTests : IDisposable
{
    private const string Grid = "area Grid { load = 1000 MW }\nthermal Gas { cost = 10 $/MWh }\n";
    private const string Unit = "productivity = 1 MW/(m3/s)";

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("efficiency = 90 %; head_loss = 2 m", 9.81e-3 * 0.9 * (105 - 53 - 2) * 200)]
    [InlineData("efficiency = 90 %; head_loss = 10 %; spill_raises_tailrace = false", 9.81e-3 * 0.9 * (105 - 52) * 0.9 * 200)]
    [InlineData(
        "efficiency(q as m3/s, h as m) = 0.5 + 0.001 * q + 0.002 * h; head_loss(q as m3/s) as m = 1e-4 * q^2",
        9.81e-3 * (0.7 + 0.096) * 48 * 200
    )]
    [InlineData("productivity(h as m) as MW/(m3/s) = 0.01 * h - 0.02", 0.5 * 200)]
    public void Exact_power_follows_mean_storage_and_outflow(string machines, double power)
    {
        // 300 m3/s for 1,000 hours are 1,080 hm3, of which the inflow brings 680: storage falls from 700 to 300.
        RunResult result = Run(
            "stages = 1; step = 1000 h",
            $$"""
            hydro Dam {
              storage <= 1000 hm3; initial = 700 hm3; inflow = 0.68 hm3/h; turbine = 200 m3/s; spill = 100 m3/s
              forebay(v as hm3) as m = 100 + 0.01 * v; tailrace(d as m3/s) as m = 50 + 0.01 * d; {{machines}}
            }
            """,
            "hpf = ahpf"
        );

        Near.Equal([power], result.Column("hydro", "exact_power [MW]"));
        Near.Equal([power], result.Column("hydro", "power [MW]"), 0.05);
        Near.Equal(100 * Math.Abs(result.Column("hydro", "power [MW]")[0] / power - 1), result.Number("deviation", "mean_percent"));
    }

    [Fact]
    public void A_tailrace_may_be_the_next_reservoir()
    {
        RunResult result = Run(
            "stages = 1; step = 1000 h",
            """
            hydro Upper { inflow = 100 m3/s; turbine <= 100 m3/s; forebay = 200 m; tailrace = Lower.forebay; efficiency = 100 % }
            hydro Lower {
              storage <= 1000 hm3; initial = 20 hm3; turbine <= 1 m3/s; outflow = 0
              forebay(v as hm3) as m = 100 + 0.1 * v; tailrace = 0; efficiency = 100 %
            }
            cascade River { Upper -> Lower }
            """
        );

        Near.Equal([9.81e-3 * 100 * (200 - 120)], result.Column("hydro", "exact_power [MW]", "Upper"));
    }

    [Theory]
    [InlineData("dispatch {")]
    [InlineData("ddp { gap = 0 %;")]
    [InlineData("sddp { iterations = 20;")]
    public void Evaporation_follows_mean_storage_and_reaches_the_water_value(string study)
    {
        // 1,000 mm from 0.2 km2 per hm3 takes 0.2 of the mean storage: v' = v - 0.1 (v + v'), so v' = v × 9/11.
        RunResult result = sandbox.Run(
            $$"""
            horizon { stages = 3; step = 100 day }
            area Grid {}
            hydro Lake {
              storage <= 2000 hm3; initial = 1331 hm3; final_value = 1 $/hm3; turbine <= 1 m3/s; {{Unit}}
              forebay(v as hm3) as m = v / 100; surface(h as m) as km2 = 20 * h; evaporation = 10 mm/day
            }
            study s: {{study}} }
            """
        );

        Near.Equal([1089, 891, 729], result.Column("hydro", "storage [hm3]"));
        Near.Equal(81 / 121.0 / 1.1, result.Column("hydro", "water_value [$/hm3]")[0]);
    }

    [Fact]
    public void Withdrawal_diversion_and_spill_go_their_own_ways()
    {
        RunResult result = Run(
            "stages = 1; step = 1 h",
            $$"""
            hydro Top {
              inflow = 100 m3/s; turbine <= 50 m3/s; {{Unit}}
              withdrawal = 10 m3/s; diversion <= 15 m3/s; divert_to = Side; spill_to = Low
            }
            hydro Mid { turbine <= 500 m3/s; {{Unit}} }
            hydro Low { turbine <= 500 m3/s; {{Unit}} }
            hydro Side { turbine <= 500 m3/s; productivity = 9 MW/(m3/s) }
            cascade River { Top -> Mid -> Low }
            """
        );

        Near.Equal([75, 50, 75, 15], result.Column("hydro", "outflow [m3/s]"));
    }

    [Fact]
    public void A_pump_moves_water_up_when_power_is_cheap()
    {
        RunResult result = sandbox.Run(
            $$"""
            horizon { stages = 2; step = 1 h }
            area Grid { load = 100 MW }
            thermal Gas { cost = [10, 50] $/MWh }
            hydro Upper { storage <= 1 hm3; initial = 0; turbine <= 90 m3/s; {{Unit}} }
            hydro Lower { storage <= 1 hm3; initial = 100 %; turbine <= 0; {{Unit}} }
            cascade River { Upper -> Lower }
            pump Lift { from = Lower; to = Upper; flow <= 40 m3/s; consumption = 1.25 MW/(m3/s) }
            study s: dispatch {}
            """
        );

        Near.Equal(150 * 10 + 60 * 50, result.Objective);
        Near.Equal([50, 0], result.Column("pump", "power [MW]"));
    }

    [Fact]
    public void Availability_scales_limits_and_a_plant_out_of_service_passes_its_water_on()
    {
        RunResult result = Run(
            "start = 2027-01-01; stages = 3; step = 1 month",
            $$"""
            thermal Coal { power in 20 .. 100 MW; cost = 1 $/MWh; availability = 60 %; in_service = 2027-01-01 .. 2027-03-01 }
            hydro New { inflow = 80 m3/s; turbine <= 100 m3/s; availability = 50 %; in_service = 2027-02-01 ..; {{Unit}} }
            hydro Old { turbine <= 100 m3/s; in_service = 1 .. 2; {{Unit}} }
            cascade River { New -> Old }
            """
        );

        Near.Equal([60, 60, 0], result.Column("thermal", "power [MW]", "Coal"));
        Near.Equal([0, 80, 50, 80, 50, 0], result.Column("hydro", "power [MW]"));
    }

    [Theory]
    [InlineData("stages = 4; step = 1 h", "dispatch {}")]
    [InlineData("stages = 4; step = 1 h", "sddp { iterations = 9 }")]
    [InlineData("stages = 2; step = 2 h; resolution = 1 h", "ddp {}")]
    [InlineData("stages = 1; step = 4 h; resolution = 1 h", "dispatch {}")]
    public void Ninety_minutes_of_travel_on_hourly_steps_conserve_water_at_both_ends(string horizon, string study)
    {
        RunResult result = sandbox.Run(
            $$"""
            horizon { {{horizon}} }
            {{Grid}}
            hydro Upper { inflow = hourly([10, 20, 40, 80] m3/s); initial_outflow = 6 m3/s; turbine <= 100 m3/s; {{Unit}} }
            hydro Lower { turbine <= 100 m3/s; {{Unit}} }
            cascade River { Upper -> Lower after 90 min }
            study s: {{study}}
            """
        );

        Near.Equal([6, 3 + 5, 5 + 10, 10 + 20], result.Column("hydro", "outflow [m3/s]", "Lower"));
        Near.Equal(0.0036 * (20 + 80), result.Column("hydro", "in_transit [hm3]", "Upper")[^1]);
    }

    [Theory]
    [InlineData("efficiency = 90 %; turbine <= 1 m3/s; forebay = 9 m", "needs 'tailrace'")]
    [InlineData("efficiency = 90 %; turbine <= 1 m3/s; forebay = 9 m; tailrace = 12 m", "has no head")]
    [InlineData("efficiency(q as m3/s, h as m) = 91; turbine <= 1 m3/s; forebay = 9 m; tailrace = 0", "write 'as %'")]
    [InlineData("efficiency = 90 %; forebay = 9 m; tailrace(d as m3/s) as m = d", "no hard limit")]
    [InlineData(Unit + "; evaporation = 2 mm/day", "needs 'surface'")]
    [InlineData(Unit + "; hpf = exact", "cannot honour it")]
    public void Physics_that_does_not_fit_together_gets_one_message(string plant, string message)
    {
        string source = $"horizon {{ stages = 1; step = 1 h }}\n{Grid}hydro Dam {{ {plant} }}\nstudy s: dispatch {{}}";

        var compilation = new Cases().Check(source);

        Assert.Single(compilation.Diagnostics);
        Assert.Contains(message, Cases.Messages(compilation), StringComparison.Ordinal);
    }

    private RunResult Run(string horizon, string plants, string options = "") =>
        sandbox.Run($"horizon {{ {horizon} }}\n{Grid}{plants}\nstudy s: dispatch {{ {options} }}");
}
