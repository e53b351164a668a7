namespace HydroDsl.Tests.Open;

/// <summary>Variables in bounds, costs, uncertain values and levels, against values worked by hand.</summary>
public sealed class VariableTests : IDisposable
{
    /// <summary>With gas alone, the four hours cost (40 + 100 + 60 + 80) MWh x 100 $/MWh.</summary>
    private const double AllGas = 28_000;

    private const string Size = "variable Size { value in 0 .. 200 MW; per = stage }; cost Rent: 60 $/MW * Size";

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    // In each stage a megawatt costs 60 and saves 50 an hour, so it pays if it runs in both: 40 and 60 MW.
    [InlineData($"{Size}; thermal New {{ power <= Size; cost = 50 $/MWh }}", 100 * 40)]
    // Half of it is available, and earns 80 an hour.
    [InlineData($"{Size}; thermal New {{ power <= Size; availability = 50 %; cost = 20 $/MWh }}", 100 * (160 - 120))]
    [InlineData($"{Size}; thermal New {{ power <= Size; cost = 50 $/MWh; in_service = 2 }}", 60 * 40)]
    [InlineData(
        $"{Size}; area Far {{}}; thermal New {{ at = Far; cost = 50 $/MWh }}; link L {{ from = Far; to = Grid; flow <= Size }}",
        100 * 40
    )]
    // Plants may bound each other, in any order.
    [InlineData(
        "thermal A { at = Grid; power <= B.power; cost = 0 }; thermal B { at = Grid; power <= 0.5 * A.power + 5 MW; cost = 0 }",
        4 * 20 * 100
    )]
    // A charge on each stage's peak: 100 and 80 MW.
    [InlineData("variable Peak { value >= Gas.power; per = stage }; cost Demand: 7 $/MW * Peak", -7 * 180)]
    [InlineData("variable Peak { value >= Grid.load; per = stage }; cost Demand: 7 $/MW * Peak", -7 * 180)]
    [InlineData("variable Over { value >= Gas.power - 70 MW }; cost Tariff: 2 $/MWh * Over", -2 * 40)]
    [InlineData("variable X { value in -5 .. 5 MW }; cost Gain: 3 $/MWh * X", 4 * 15)]
    [InlineData("variable X { value in 20 .. 100 % }; cost Each: 100 $ * X", -4 * 20)]
    [InlineData("for k in 1 .. 12 { variable X[k] { value >= k * 1 MW } }; cost All: 1 $/MWh * sum(X)", -4 * 78)]
    [InlineData("cost Fixed: 10 $/h; cost Fee: 500 $; cost Staged: [1, 2] $", -543)]
    [InlineData("cost Yearly: 8760 $/year; cost Monthly: 744 $/month", -8)]
    [InlineData("variable X { value in 20 .. 30 MW; per = horizon }; cost More: 100 $/MW * (X - 10 MW)", -1000)]
    public void A_part_saves_what_it_should(string parts, double saved)
    {
        string source = Case(
            parts.Contains("Far", StringComparison.Ordinal) ? parts : parts.Replace("New {", "New { at = Grid;", StringComparison.Ordinal)
        );

        Near.Equal(AllGas - saved, sandbox.Run(source).Objective);
    }

    [Fact]
    public void The_turns_of_a_cost_share_its_heading()
    {
        RunResult run = sandbox.Run(Case("for k in 1 .. 2 { cost Levy[k]: k * 1 $/MWh * Gas.power }"));

        Near.Equal(3 * 280, run.Number("costs", "Levy"));
        Near.Equal([80, 200, 120, 160], run.Column("cost", "amount [$]", "Levy[2]"));
    }

    [Fact]
    public void An_uncertain_value_reaches_attributes_bounds_and_costs()
    {
        RunResult run = sandbox.Run(
            """
            horizon { stages = 1; step = 1 h }
            area Grid { load = 100 MW }
            uncertain Carbon { value = 0 $/t }
            uncertain Heat { value = 0 MW }
            thermal Coal { power <= 100 MW; cost = 10 $/MWh }
            thermal Chp { power >= Heat; cost = 40 $/MWh + Carbon * 0.2 t/MWh }
            cost Permits: Carbon * 1 t/MWh * Coal.power
            scenarios S: independent {
              outcome cold { Heat.value = 30 MW; Carbon.value = 10 $/t }
              outcome broken { Coal.availability = 25 % }
            }
            study plan: ddp { scenarios = S }
            """
        );

        Near.Equal((30 * 42 + 70 * 20 + 25 * 10 + 75 * 40) / 2.0, run.Objective);
        Assert.Contains(run.Table("uncertain"), row => row["name"] == "Heat" && row["value [MW]"] == "30");
    }

    /// <summary>The forebay is 90 m plus the root of the storage, so 96 m is 36 hm3.</summary>
    [Theory]
    [InlineData("level >= 96 m", "", 36, false)]
    [InlineData("", "constraint C: 2 * Lake.level >= 192 m", 36, false)]
    [InlineData("", "constraint C: 100 m - Lake.level <= 4 m", 36, false)]
    // Beside a variable, it is the line from 90 m to 100 m.
    [InlineData("", "variable X { value = 1 m }; constraint C: Lake.level >= 95 m + X", 60, true)]
    public void A_limit_on_a_level_alone_is_exact(string bound, string constraint, double storage, bool isNoted)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 1; step = 1000 h }
            area Grid {}
            market Pool { price = 10 $/MWh }
            hydro Lake {
              storage <= 100 hm3; initial = 90 %; final >= 0; turbine <= 100 m3/s; productivity = 1 MW/(m3/s); {{bound}}
              forebay(v as hm3) as m = 90 + v^0.5
            }
            {{constraint}}
            study plan: dispatch {}
            """
        );

        Near.Equal(storage, run.Column("hydro", "storage [hm3]")[0]);
        Assert.Equal(isNoted, run.Notes.Contains("That is up to 2.5 m off", StringComparison.Ordinal));
    }

    [Fact]
    public void A_conflict_names_the_general_parts()
    {
        string path = sandbox.Write("case.hydro", Case("constraint Budget: total(Gas.power) <= 100 MWh"));

        CommandResult result = sandbox.Hydro("run", path, "--out", sandbox.PathOf("out"));

        Assert.Equal(3, result.ExitCode);
        Assert.Contains("Budget", result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("variable X { value <= 1 MW }; constraint C: X * Gas.power <= 1 MW^2", "not linear")]
    [InlineData("constraint C: total(Gas.power) <= 5 MW", "an energy (MWh)")]
    [InlineData("cost C: Gas.power", "money ($), or money per time")]
    [InlineData("cost C: 1 $/MWh * Gas.power = 5 $/h", "A cost is one expression")]
    [InlineData("cost thermal: 5 $", "have a heading 'thermal' already")]
    [InlineData("variable X { value <= 1 MW }; renewable W { at = Grid; available = X }", "Data cannot hold a variable")]
    [InlineData("variable X { value <= 1 MWh }; thermal T { at = Grid; power <= X; cost = 0 }", "a power (MW)")]
    [InlineData("variable X { value <= Y }; variable Y { value <= X }", "the unit of X")]
    [InlineData("constraint C: total(Gas.power, per = 10 min) <= 5 MWh", "shorter than a step")]
    [InlineData("constraint C: total(Gas.power, each = 1 h) <= 5 MWh", "takes only per and during")]
    [InlineData("constraint C: total([Gas.power]) <= 5 MWh", "use sum(…)")]
    [InlineData("constraint C: previous(Gas.power, 2, before = [1] MW) <= 5 MW", "'before' has 1 value")]
    [InlineData("constraint C: previous(Gas.power, before = 1 m) <= 5 MW", "a power (MW)")]
    [InlineData("constraint C: change(total(Gas.power, per = 1 h)) <= 5 MW", "only when its window closes")]
    [InlineData("variable X { value >= 0 MW }; constraint C: X <= 0 if Gas.power <= 5 MW", "X.value has no hard upper bound")]
    [InlineData("constraint C: Gas.power <= 9 MW if Gas.power == 5 MW", "only on its very edge")]
    [InlineData("constraint C: Gas.power >= 9 MW if Gas.power <= 0", "only on its very edge")]
    [InlineData(
        "hydro H { at = Grid; storage <= 1 hm3; initial = 0; level >= 1 m; productivity = 1 MW/(m3/s) }",
        "does not follow from its storage"
    )]
    [InlineData("uncertain U { value = 0 MW }; scenarios S: independent { outcome a { U.value = 1 m } }", "a power (MW)")]
    [InlineData("variable X { value <= 1 MW }; area B { reserve = 1 MW }; thermal T { at = B; power <= X; cost = 0 }", "as a product")]
    [InlineData("variable X { value <= 1 MW }; thermal T { power <= 9 MW; power <= X; cost = 0; outage_rate = 5 % }", "lowers only data")]
    [InlineData("variable X { value <= 1 MW; per = horizon }; cost C: 1 $/MW * (X - 1 MW + Gas.power)", "unclear when its constant is")]
    [InlineData("cost C: 1 $/MW * (Gas.power - previous(Gas.power))", "Give it 'before'")]
    [InlineData("variable X { value <= 1 t; per = horizon }; constraint C: total(X) >= 1 t", "more often than it is decided")]
    [InlineData("constraint C: total(Gas.power, per = 1 h, during = 1) <= total(Gas.power, during = 2)", "no time in common")]
    [InlineData("constraint C: total(Gas.power, per = 1.75 h) <= 50 MWh", "would never be judged")]
    public void A_mistake_gets_one_clear_message(string parts, string expected)
    {
        var compilation = new Cases().Check(Case(parts));

        Assert.Single(compilation.Diagnostics);
        Assert.Contains(expected, Cases.Messages(compilation), StringComparison.Ordinal);
    }

    private static string Case(string parts) =>
        $$"""
            horizon { start = 2027-01-01; stages = 2; step = 2 h; resolution = 1 h }
            area Grid { load = hourly([40, 100, 60, 80] MW) }
            thermal Gas { at = Grid; power <= 100 MW; cost = 100 $/MWh }
            {{parts}}
            study plan: dispatch {}
            """;
}
