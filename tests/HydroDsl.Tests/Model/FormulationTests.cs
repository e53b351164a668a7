namespace HydroDsl.Tests.Model;

/// <summary>Each kind's meaning, against costs worked out by hand.</summary>
public sealed class FormulationTests : IDisposable
{
    private const string TwoHours = "horizon { stages = 1; step = 2 h }\n";
    private const string Grid = "area Grid { load = 100 MW }\nthermal Gas { cost = 50 $/MWh }\n";

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("thermal Oil { power in 10 .. 30 MW; cost = 80 $/MWh }", 2 * (800 + 4500))]
    [InlineData("thermal Coal { power = 25 MW; cost = 10 $/MWh }", 2 * (250 + 3750))]
    [InlineData("thermal Coal { power <= 20 MW penalty 15 $/MWh; power <= 60 MW; cost = 10 $/MWh }", 2 * (600 + 600 + 2000))]
    [InlineData("thermal Oil { power = 30 MW penalty 20 $/MWh; cost = 80 $/MWh }", 2 * (600 + 5000))]
    [InlineData("renewable Wind { available = 130 MW; cost = 1 $/MWh; curtailment_cost = 4 $/MWh }", 2 * (100 + 120))]
    [InlineData("renewable Sun { available = 60 MW; cost = 70 $/MWh; curtailment = 0 }", 2 * (4200 + 2000))]
    [InlineData("market Pool { price = 20 $/MWh }", 2 * 5000)]
    [InlineData("market Pool { price = 20 $/MWh; purchase <= 30 MW }", 2 * (600 + 3500))]
    [InlineData("market Pool { price = 70 $/MWh; sale <= 10 MW }", 2 * (5500 - 700))]
    [InlineData("hydro Weir { inflow = 50 m3/s; turbine <= 30 m3/s; productivity = 2 MW/(m3/s); spill_cost = 1000 $/hm3 }", 2 * 2000 + 144)]
    [InlineData(
        "hydro Weir { inflow = 50 m3/s; turbine <= 30 m3/s; productivity = 2 MW/(m3/s); turbine_cost = 1000 $/hm3 }",
        2 * 2000 + 216
    )]
    [InlineData(
        "hydro Weir { inflow = 50 m3/s; power <= 30 MW; productivity = 2 MW/(m3/s); outflow >= 60 m3/s penalty 1000 $/hm3 }",
        2 * 3500 + 72
    )]
    [InlineData("energy_reservoir Lake { storage in 20 .. 120 MWh; initial = 80 %; final >= 30 % }", 50 * 150)]
    [InlineData("energy_reservoir Lake { storage <= 100 MWh; initial = 100 %; storage >= 40 % penalty 20 $/MWh }", 50 * 100 + 800)]
    [InlineData("energy_reservoir Lake { storage <= 100 MWh; initial = 100 %; power <= 20 MW; final_value = 30 $/MWh }", 50 * 160 - 1800)]
    [InlineData("thermal Coal { cost = 10 $/MWh }\nconstraint Mix: 3 * Coal.power <= Gas.power + 20 MW", 2 * (300 + 3500))]
    [InlineData(
        "thermal Coal { cost = 10 $/MWh }\nconstraint Smoke: Coal.power * 2 t/MWh + 5 t/h in 0 .. 45 t/h penalty 30 $/t",
        2 * (200 + 4000)
    )]
    [InlineData(
        "for i in 1 .. 12 { thermal T[i] { power <= 9 MW; cost = i * 1 $/MWh } }\nconstraint All: sum([t.power for t in T]) = 20 MW",
        2 * (9 + 18 + 6 + 4000)
    )]
    [InlineData("energy_reservoir Lake { storage <= 100 MWh; initial = 100 % }\nconstraint Keep: Lake.final >= 0.03 GWh", 50 * 130)]
    public void A_part_changes_the_cost_as_it_should(string declarations, double cost) =>
        Near.Equal(cost, Run(TwoHours + Grid + declarations).Objective, 1e-9);

    [Fact]
    public void A_link_charges_either_direction_and_splits_the_prices()
    {
        RunResult result = Run(
            TwoHours
                + """
                area A { load = 50 MW }; area B {}
                thermal Dear { at = A; cost = 90 $/MWh }; thermal Cheap { at = B; cost = 10 $/MWh }
                link Tie { from = A; to = B; flow in -30 .. 5 MW; cost = 2 $/MWh }
                """
        );

        Near.Equal(2 * (20 * 90 + 30 * 12), result.Objective);
        Near.Equal([-30], result.Column("link", "flow [MW]"));
        Near.Equal([90, 10], result.Column("area", "price [$/MWh]"));
    }

    [Fact]
    public void Deficit_tiers_fill_in_order_and_never_exceed_the_load()
    {
        RunResult result = Run(
            TwoHours
                + """
                area Grid {
                  load = 100 MW
                  deficit { depth = 10 %; cost = 5 $/MWh }; deficit { depth = 20 MW; cost = 7 $/MWh }; deficit { cost = 9 $/MWh }
                }
                market Pool { price = 1000 $/MWh }
                """
        );

        Near.Equal(2 * (50 + 140 + 630), result.Objective);
        Near.Equal([100], result.Column("area", "deficit [MW]"));
    }

    [Theory]
    [InlineData("step", 2 * 70 * 50)]
    [InlineData("stage", 2 * 20 * 50)]
    public void Water_balances_in_every_step_or_once_per_stage(string balance, double cost) =>
        Near.Equal(
            cost,
            Run(
                $$"""
                horizon { stages = 1; step = 4 h; resolution = 2 h }
                area Grid { load = hourly([0, 0, 100, 100] MW) }
                thermal Gas { cost = 50 $/MWh }
                energy_reservoir River { inflow = hourly([50, 50, 30, 30] MW); balance = {{balance}} }
                """
            ).Objective
        );

    [Fact]
    public void Water_is_worth_what_it_yields_all_the_way_down()
    {
        RunResult result = Run(
            TwoHours
                + Grid
                + """
                hydro Upper { storage <= 1 hm3; initial = 0.072 hm3; turbine <= 50 m3/s; productivity = 2 MW/(m3/s) }
                hydro Lower { inflow = 4 m3/s; turbine <= 50 m3/s; productivity = 0.5 MW/(m3/s) }
                cascade River { Upper -> Lower }
                """
        );

        Near.Equal([20, 7], result.Column("hydro", "power [MW]"));
        Near.Equal([2.5 * 50 / 0.0036, 0.5 * 50 / 0.0036], result.Column("hydro", "water_value [$/hm3]"));
    }

    [Fact]
    public void Discounting_compounds_by_days_and_leaves_prices_undiscounted()
    {
        RunResult result = Run("horizon { start = 2028-01-01; stages = 3; step = 1 month; discount = 8 %/year }\n" + Grid);

        Near.Equal(5000 * 24 * (31 + 29 * Math.Pow(1.08, -31 / 365.25) + 31 * Math.Pow(1.08, -60 / 365.25)), result.Objective, 1e-12);
        Near.Equal([50, 50, 50], result.Column("area", "price [$/MWh]"));
    }

    private RunResult Run(string source) => sandbox.Run(source + "\nstudy s: dispatch {}");
}
