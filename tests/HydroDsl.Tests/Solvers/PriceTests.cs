using HydroDsl.Runtime;

namespace HydroDsl.Tests.Solvers;

/// <summary>Marginal costs that were worked by hand, where a stage's own LP leaves them open.</summary>
public sealed class PriceTests : IDisposable
{
    private const string Kink = """
        horizon { stages = 2; step = 100 h }
        area A { load = 100 MW }
        thermal Mid { power <= [100, 0] MW; cost = 50 $/MWh }
        thermal Cheap { power <= [0, 60] MW; cost = 10 $/MWh }
        thermal Dear { power <= 100 MW; cost = 200 $/MWh }
        hydro Lake { storage <= 100 hm3; initial = 36 hm3; final >= 0; turbine <= 100 m3/s; productivity = 1 MW/(m3/s) }

        """;

    private readonly InProcess hydro = new();

    public void Dispose() => hydro.Dispose();

    [Theory]
    [InlineData("dispatch {}", false)]
    [InlineData("ddp {}", false)]
    [InlineData("ddp {}", true)]
    public void At_a_kink_of_one_stage_the_price_is_that_of_the_water(string study, bool highsOnly)
    {
        RunResult result = hydro.Solve($"{Kink}study s: {study}", options: new RunOptions { HighsOnly = highsOnly });

        Near.Equal([50, 50], result.Column("area", "price [$/MWh]"));
        Near.Equal([50 / 0.0036, 50 / 0.0036], result.Column("hydro", "water_value [$/hm3]"));
    }

    [Fact]
    public void A_large_cost_that_nothing_can_change_does_not_blur_the_prices()
    {
        RunResult result = hydro.Solve(
            Kink
                + """
                thermal Relic { power = 1e-3 MW; cost = 1e13 $/MWh }
                study s: ddp {}
                """
        );

        Near.Equal([50, 50], result.Column("area", "price [$/MWh]", "A"));
    }

    /// <summary>More children than one LP takes. Those that are dry lie on the kink, and between them must account for the 50 $.</summary>
    [Fact]
    public void A_wide_fan_is_priced_as_a_whole()
    {
        RunResult result = hydro.Solve(
            Kink
                + """
                for k in 1 .. 300 { thermal Spare[k] { power <= 1 MW; cost = (300 + k) * 1 $/MWh } }
                scenarios Fan: independent { for k in 1 .. 200 { outcome O[k] { stages = 2 ..; Lake.inflow = mod(k, 2) * 5 m3/s } } }
                study s: ddp { scenarios = Fan; output = statistics }
                """
        );

        double Statistic(string stage, string column) =>
            double.Parse(result.Table("statistics").Single(row => row["stage"] == stage && row["variable"] == "price")[column], null);
        Near.Equal([50, 50, 10], [Statistic("1", "mean"), Statistic("2", "mean"), Statistic("2", "min")]);
    }

    /// <summary>The cap lets coal run in stage 3 alone, where a tonne saves 80 - 20 $. Before and after, it is dearer than gas.</summary>
    [Theory]
    [InlineData("dispatch {}")]
    [InlineData("ddp {}")]
    public void A_tonne_costs_the_same_throughout_its_window_and_nothing_outside(string study) =>
        Near.Equal([0, 60, 60, 60, 0], EmissionPrices(study));

    [Fact]
    public void A_policy_that_has_emitted_nothing_yet_prices_a_tonne_by_its_cuts() =>
        Near.Equal([0, 60, 60], EmissionPrices("sddp { iterations = 10 }")[..3]);

    [Fact]
    public void In_closed_form_a_plant_that_serves_the_whole_peak_still_sets_its_price()
    {
        RunResult result = hydro.Solve(
            """
            horizon { stages = 1; step = 3 h; resolution = 1 h }
            area A { load = hourly([50, 100, 70] MW); deficit { cost = 900 $/MWh } }
            thermal Gas { power <= 200 MW; cost = 40 $/MWh }
            study s: dispatch { icf = exact }
            """
        );

        Near.Equal([40, 40, 40], result.Column("area", "price [$/MWh]"));
    }

    private double[] EmissionPrices(string study)
    {
        RunResult result = hydro.Solve(
            $$"""
            horizon { stages = 5; step = 100 h }
            area A { load = 100 MW }
            fuel Coal { price = [10, 50, 10, 50, 10] $/MWh; emission_factor = 0.5 t/MWh }
            thermal Burner { power <= 100 MW; cost = 0; burn { fuel = Coal; efficiency = 50 % } }
            thermal Gas { power <= 200 MW; cost = 80 $/MWh }
            emission_cap Cap { stages = 2 .. 4; emission <= 4000 t }
            study s: {{study}}
            """
        );
        return result.Column("emission_cap", "emission_price [$/t]");
    }
}
