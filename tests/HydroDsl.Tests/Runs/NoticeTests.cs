namespace HydroDsl.Tests.Runs;

/// <summary>What a run relaxes, drops, rounds or averages is in its notes, with the line and the remedy.</summary>
public sealed class NoticeTests : IDisposable
{
    private const string Hours = "stages = 2; step = 1 h";
    private const string Steps = "stages = 1; step = 4 h; resolution = 2 h";
    private const string Blocks = "stages = 1; step = 4 h; block P { share = 25 % }; block B { share = 75 % }";
    private const string Months = "start = 2027-01-01; stages = 2; step = 1 month";
    private const string Unit = "thermal X { power in 50 .. 100 MW; cost = 10 $/MWh; commitment";
    private const string Lake = "hydro X { turbine <= 10 m3/s; productivity = 1 MW/(m3/s); inflow = 5 m3/s;";
    private const string Below =
        "hydro Y { turbine <= 1 m3/s; productivity = 1 MW/(m3/s) }; hydro Z { turbine <= 1 m3/s; productivity = 1 MW/(m3/s) }";

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData(Hours, $"{Unit} {{}} }}", "The commitment of X is relaxed", "commitment study")]
    [InlineData(Blocks, $"{Unit} {{ min_up = 2 h }} }}", "leaves out the minimum times", "'resolution'")]
    [InlineData(Steps, $"{Unit} {{ min_up = 3 h }} }}", "'min_up' of X is rounded up", "'resolution'")]
    [InlineData(Hours, $"{Unit} {{ ramp_up = 5 MW/h }} }}", "The ramps of X hold only while it stays on", "must_run")]
    [InlineData(
        Blocks,
        "market X { price = hourly([10, 10, 100, 10] $/MWh); sale <= 9 MW }",
        "'price' of X varies within a load block",
        "'resolution'"
    )]
    [InlineData(
        Steps,
        "thermal X { power <= hourly([9, 9, 0, 9] MW); cost = 1 $/MWh }",
        "limit on 'power' of X varies within a step",
        "'resolution'"
    )]
    [InlineData(
        Steps,
        $"{Lake} storage <= hourly([9, 9, 9, 5] hm3); initial = 1 hm3 }}",
        "limit on 'storage' of X varies within a stage",
        "stages"
    )]
    [InlineData(
        Months,
        "contract X { power <= 1 MW; price = 1 $/MWh; in_service = 2027-01-05 .. 2027-01-12 }",
        "rounded to no stage",
        "shorter stages"
    )]
    [InlineData(
        Months,
        "contract X { power <= 1 MW; price = 1 $/MWh; in_service = 2027-01-05 .. }",
        "rounded to whole stages",
        "shorter stages"
    )]
    [InlineData(
        Hours,
        "contract X { energy >= 1 MWh; price = 1 $/MWh; in_service = 1 .. 5 }",
        "The window of X goes on after",
        "'terminal'"
    )]
    [InlineData(Hours, "thermal X { power <= 9 MW; cost = 1 $/MWh; outage_rate = 5 % }", "The outage rate of X", "htcoor")]
    [InlineData(Hours, $"{Lake} forebay = 9 m; tailrace = 1 m }}", "The levels of X do not change its power", "'efficiency'")]
    [InlineData(Hours, $"{Lake} units {{ turbine in 8 .. 10 m3/s }} }}", "The forbidden zones of X are relaxed", "commitment study")]
    [InlineData(Hours, $"{Lake} storage <= [4, 9] hm3; initial = 50 % }}", "The initial share of X", "give the amount")]
    [InlineData(
        Hours,
        $"{Lake} spill_to = Z }}; {Below}; cascade R {{ X -> Y after 1 h }}",
        "The spill of X arrives at once",
        "'spill_travel_time'"
    )]
    [InlineData(
        Blocks,
        $"{Lake} }}; {Below}; cascade R {{ X -> Y after 1 h }}",
        "water from X that arrives within its stage",
        "'resolution'"
    )]
    [InlineData(Blocks, "battery X { storage <= 1 MWh; initial = 0; charge <= 9 MW }", "the size of X does not limit", "'resolution'")]
    public void A_run_says_what_it_does_not_keep(string horizon, string declaration, string finding, string remedy)
    {
        RunResult run = sandbox.Run(Case(horizon, declaration));

        string note = Assert.Single(run.Notes.Split('\n'), note => note.Contains(finding, StringComparison.Ordinal));
        Assert.StartsWith("case.hydro(4,", note, StringComparison.Ordinal);
        Assert.Contains(remedy, note, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Steps, "market X { price = hourly([10, 10, 90, 90] $/MWh); sale <= 9 MW }")]
    [InlineData(Months, "contract X { power <= 1 MW; price = 1 $/MWh; in_service = 2027-02-01 .. }")]
    [InlineData(
        Hours,
        "thermal X { power <= 50 MW; cost = 10 $/MWh; commitment { ramp_up = 90 MW/h; must_run = true; initial_power = 9 MW } }"
    )]
    public void A_run_that_keeps_everything_has_no_note(string horizon, string declaration) =>
        Assert.Equal("", sandbox.Run(Case(horizon, declaration)).Notes);

    [Fact]
    public void The_plants_of_a_loop_share_one_note()
    {
        RunResult run = sandbox.Run(Case(Hours, "for k in 1 .. 40 { thermal X[k] { power in 5 .. 9 MW; cost = 1 $/MWh; commitment {} } }"));

        Assert.Contains("X[1], X[2], X[3] and 37 more is relaxed", Assert.Single(run.Notes.Split('\n')), StringComparison.Ordinal);
    }

    [Fact]
    public void Unserved_load_is_noted()
    {
        RunResult run = sandbox.Run(
            """
            horizon { stages = 2; step = 10 h }
            area Grid { load = [5, 8] MW; deficit { cost = 900 $/MWh } }
            thermal Gas { power <= 6 MW; cost = 10 $/MWh }
            study s: dispatch {}
            """
        );

        Assert.StartsWith(
            "case.hydro(2,20): Load goes unserved in Grid: a deficit of 20 MWh and up to 2 MW, in stage 2.",
            run.Notes,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("balance = step", false)]
    public void A_pond_that_generates_before_it_is_filled_is_noted(string balance, bool isNoted)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 1; step = 4 h; resolution = 1 h }
            area Grid {}
            market Pool { price = hourly([100, 100, 10, 10] $/MWh); sale <= 500 MW; purchase <= 500 MW }
            hydro Up { storage <= 0.36 hm3; initial = 0 hm3; final >= 0; turbine <= 100 m3/s; productivity = 1 MW/(m3/s); {{balance}} }
            hydro Low { storage <= 10 hm3; initial = 5 hm3; final >= 0; turbine <= 0 m3/s; productivity = 0 MW/(m3/s) }
            cascade R { Up -> Low }
            pump P { from = Low; to = Up; flow <= 100 m3/s; consumption = 1.25 MW/(m3/s) }
            study s: dispatch {}
            """
        );

        Assert.Equal(
            isNoted,
            run.Notes.Contains("case.hydro(4,12): The storage of Up leaves its limits within a stage", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("power <= 10 MW", "'deficit'", "surplus")]
    [InlineData("power >= 80 MW", "surplus", "'deficit'")]
    public void The_remedy_for_a_conflict_fits_its_direction(string limit, string fitting, string unfitting)
    {
        string path = sandbox.Write(
            "case.hydro",
            $$"""
            horizon { stages = 1; step = 1 h }
            area Grid { load = 50 MW }
            thermal Gas { {{limit}}; cost = 10 $/MWh }
            study s: dispatch {}
            """
        );

        CommandResult result = sandbox.Hydro("run", path, "--out", sandbox.PathOf("out"));

        Assert.Contains(fitting, result.Error, StringComparison.Ordinal);
        Assert.DoesNotContain(unfitting, result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(
        "fuel F { price = 1 $/MWh }; thermal X { power <= 1 MW; cost = 0; burn { fuel = F; efficiency = 1e-320 % } }",
        "'efficiency'"
    )]
    [InlineData("battery X { storage <= 1 MWh; initial = 0; discharge_efficiency = 1e-30 % }", "'discharge_efficiency'")]
    [InlineData("area B {}; link X { from = Grid; to = B; reactance = 1e-200 pu }", "'reactance'")]
    public void A_divisor_that_would_make_a_coefficient_infinite_is_refused(string declaration, string attribute) =>
        Assert.Contains(
            $"{attribute} must be at least",
            Cases.Messages(new Cases().Check(Case(Hours, declaration))),
            StringComparison.Ordinal
        );

    private static string Case(string horizon, string declaration) =>
        $$"""
            horizon { {{horizon}} }
            area Grid { load = 30 MW }
            thermal Gas { at = Grid; power <= 100 MW; cost = 100 $/MWh }
            {{declaration}}
            study s: dispatch {}
            """;
}
