namespace HydroDsl.Tests.Mixtures;

/// <summary>Features of rivers and reservoirs, two at a time, with values worked by hand.</summary>
public sealed class RiverPairTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    /// <summary>100 m3/s leave Up in hour 1, and only Low can sell their power, at 10, 20, 40 or 80 $/MWh by the hour.</summary>
    [Theory]
    [InlineData("", "Up -> Low after 1 h", -2000)]
    [InlineData("spill_to = Low", "Up -> Low after 1 h", -2000)]
    [InlineData("spill_to = Low", "Up -> Mid after 1 h; Mid -> Low after 1 h", -4000)]
    [InlineData("spill_to = Low; spill_travel_time = 0 h", "Up -> Low after 1 h", -1000)]
    [InlineData("spill_travel_time = 150 min", "Up -> Low after 1 h", -6000)]
    [InlineData("spill_to = Low", "Up -> Mid after 1 h", -1000)]
    [InlineData("spill_to = Low; spill_travel_time = 3 h; in_service = 2 ..", "Up -> Mid after 1 h; Mid -> Low", -2000)]
    [InlineData("spill <= 0; diversion <= 100 m3/s; divert_to = Low", "Up -> Low after 2 h", -4000)]
    [InlineData("spill <= 0; diversion <= 100 m3/s; divert_to = Low; diversion_travel_time = 3 h", "Up -> Mid", -8000)]
    public void Spill_and_diversions_take_their_travel_time(string exit, string river, double objective)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 4; step = 1 h }
            area Grid {}
            market Pool { price = [10, 20, 40, 80] $/MWh; sale <= 1000 MW }
            hydro Up { inflow = [100, 0, 0, 0] m3/s; turbine <= 0 m3/s; productivity = 1 MW/(m3/s); {{exit}} }
            hydro Mid { turbine <= 0 m3/s; productivity = 1 MW/(m3/s) }
            hydro Low { turbine <= 500 m3/s; productivity = 1 MW/(m3/s) }
            cascade River { {{river}} }
            study s: ddp {}
            """
        );

        Near.Equal(objective, run.Objective);
    }

    /// <summary>Up serves the load with 0.72 hm3, none of which arrives: 0.28 × 25,000 + 0.72 × 20,000, discounted by half.</summary>
    [Theory]
    [InlineData("Up -> Low after 2 h")]
    [InlineData("Up -> Weir after 2 h; Weir -> Low")]
    [InlineData("Up -> Weir after 1 h; Weir -> Low after 1 h")]
    public void Water_in_transit_has_the_final_value_of_the_next_reservoir(string river)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 2; step = 1 h; discount_factor = [1, 0.5] }
            area Grid { load = 100 MW }
            thermal Gas { power <= 100 MW; cost = 50 $/MWh }
            hydro Up { storage <= 10 hm3; initial = 1 hm3; final_value = 25000 $/hm3; turbine <= 100 m3/s; productivity = 1 MW/(m3/s) }
            hydro Weir { turbine <= 0 m3/s; productivity = 1 MW/(m3/s) }
            hydro Low { storage <= 10 hm3; initial = 0 hm3; final_value = 20000 $/hm3; turbine <= 0 m3/s; productivity = 1 MW/(m3/s) }
            cascade River { {{river}} }
            study s: dispatch {}
            """
        );

        Near.Equal(-21400 / 2.0, run.Objective);
    }

    /// <summary>Each 3.6 hm3 of the 360 hm3 lake saves 50,000 $ of the 15 million that gas alone would cost.</summary>
    [Theory]
    [InlineData("storage <= [50, 100, 100] %; initial = 100 %", 10_000_000)]
    [InlineData("storage <= 50 %; initial = 100 %", 10_000_000)]
    [InlineData("storage >= [20, 20, 0] %; initial = 50 %", 12_500_000)]
    [InlineData("storage >= 20 %; initial = 50 %; final >= 30 %", 14_000_000)]
    public void Shares_of_storage_are_all_of_the_whole_reservoir(string limits, double objective)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 3; step = 1000 h }
            area Grid { load = 100 MW }
            thermal Gas { power <= 100 MW; cost = 50 $/MWh }
            hydro Lake { storage <= 360 hm3; {{limits}}; turbine <= 100 m3/s; productivity = 1 MW/(m3/s) }
            study s: dispatch {}
            """
        );

        Near.Equal(objective, run.Objective);
    }

    [Fact]
    public void A_lake_that_dries_up_stops_evaporating()
    {
        RunResult run = sandbox.Run(DryingLake("storage <= 10 hm3"));

        // Gas alone costs 21.6 million, and all 5 hm3 would save 69,444 $ of that.
        Assert.InRange(run.Objective, 21_600_000 - 69_444, 21_600_000 - 50_000);
        Near.Equal(0, run.Column("hydro", "evaporation [m3/s]")[^1]);
    }

    [Fact]
    public void A_conflict_that_evaporation_causes_names_it()
    {
        CommandResult result = sandbox.Hydro(
            "run",
            sandbox.Write("case.hydro", DryingLake("storage in 1 .. 10 hm3")),
            "--out",
            sandbox.PathOf("out")
        );

        Assert.Equal(3, result.ExitCode);
        Assert.Contains("The evaporation of Lake", result.Error, StringComparison.Ordinal);
        Assert.DoesNotContain("deficit", result.Error, StringComparison.Ordinal);
    }

    private static string DryingLake(string storage) =>
        $$"""
            horizon { stages = 6; step = 30 day }
            area Grid { load = 100 MW }
            thermal Gas { power <= 100 MW; cost = 50 $/MWh }
            hydro Lake {
              {{storage}}; initial = 5 hm3; final >= 0; turbine <= 100 m3/s; productivity = 1 MW/(m3/s)
              forebay(v as hm3) as m = interpolate(v, [0, 1, 10], [0, 1, 2])
              surface(h as m) as km2 = interpolate(h, [0, 1, 2], [0, 6, 8])
              evaporation = 6 mm/day
            }
            study s: dispatch {}
            """;
}
