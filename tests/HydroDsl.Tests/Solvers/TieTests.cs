using HydroDsl.Runtime;

namespace HydroDsl.Tests.Solvers;

/// <summary>Among equal optima, every study shows the sensible one.</summary>
public sealed class TieTests : IDisposable
{
    private const string Wet = """
        horizon { stages = 3; step = 100 h }
        area Grid { load = 20 MW }
        thermal Gas { power <= 100 MW; cost = 50 $/MWh }

        """;

    private const string Turbines = "turbine <= 60 m3/s; productivity = 1 MW/(m3/s)";

    private readonly InProcess hydro = new();

    public static TheoryData<string> Studies => ["dispatch {}", "ddp {}", "sddp { iterations = 20 }", "commitment {}", "nonlinear {}"];

    public void Dispose() => hydro.Dispose();

    /// <summary>Each stage brings 36 hm3 and uses 7.2, so the lake is full in the second.</summary>
    [Theory]
    [MemberData(nameof(Studies))]
    public void A_lake_spills_only_what_it_cannot_hold(string study)
    {
        RunResult result = hydro.Solve(
            $$"""
            {{Wet}}hydro Lake { storage <= 100 hm3; initial = 60 hm3; final >= 0; inflow = 100 m3/s; {{Turbines}} }
            study s: {{study}}
            """
        );

        Near.Equal([88.8, 100, 100], result.Column("hydro", "storage [hm3]"));
        Near.Equal([0, 0, 0, 0], [result.Objective, .. result.Column("area", "price [$/MWh]")]);
    }

    [Theory]
    [InlineData("dispatch { scenarios = Rain }")]
    [InlineData("dispatch { scenarios = Rain; risk = cvar(tail = 50 %, weight = 100 %) }")]
    [InlineData("ddp { scenarios = Rain }")]
    [InlineData("sddp { scenarios = Rain; iterations = 20; simulations = 30 }")]
    [InlineData("ddp { scenarios = Rain; icf = exact }")]
    [InlineData("sddp { scenarios = Rain; iterations = 20; simulations = 30; icf = aggregated }")]
    public void With_scenarios_only_a_full_lake_spills_on_any_number_of_threads(string study)
    {
        string source = $$"""
            {{Wet}}hydro Lake { storage <= 100 hm3; initial = 60 hm3; final >= 0; {{Turbines}} }
            scenarios Rain: independent { outcome dry { Lake.inflow = 5 m3/s }; outcome wet { Lake.inflow = 100 m3/s } }
            study s: {{study}}
            """;
        RunResult one = hydro.Solve(source);
        RunResult three = hydro.Solve(source, options: new RunOptions { Threads = 3 });

        double[] spill = one.Column("hydro", "spill [m3/s]");
        double[] storage = one.Column("hydro", "storage [hm3]");
        Assert.Contains(spill, flow => flow > 1);
        Assert.All(spill.Zip(storage), stage => Assert.True(stage.First < 1e-6 || stage.Second > 100 - 1e-6));
        Assert.Equal(File.ReadAllText(Path.Combine(one.Folder, "hydro.csv")), File.ReadAllText(Path.Combine(three.Folder, "hydro.csv")));
    }

    /// <summary>
    /// Spill is free at first and dear in the flood, which brings 72 hm3 and uses 7.2. So 35.2 hm3 can be kept until then.
    /// </summary>
    [Theory]
    [InlineData("dispatch {}", true)]
    [InlineData("ddp {}", true)]
    [InlineData("sddp { iterations = 20 }", false)]
    public void Water_is_not_kept_where_a_later_flood_makes_that_cost(string study, bool keepsAllItCan)
    {
        RunResult result = hydro.Solve(
            $$"""
            {{Wet}}hydro Lake {
              storage <= 100 hm3; initial = 60 hm3; final >= 0; inflow = [20, 20, 200] m3/s
              spill_cost = [0, 1000, 1000] $/hm3; {{Turbines}}
            }
            study s: {{study}}
            """
        );

        Near.Equal(0, result.Objective);
        Assert.InRange(result.Column("hydro", "storage [hm3]")[0], keepsAllItCan ? 35.2 - 1e-6 : 0, 35.2 + 1e-6);
    }

    /// <summary>The lakes overflow, so power is free, and every loss would save spill.</summary>
    [Theory]
    [MemberData(nameof(Studies))]
    public void Nothing_works_both_ways_at_once_for_no_gain(string study)
    {
        RunResult result = hydro.Solve(
            $$"""
            horizon { stages = 2; step = 2 h; resolution = 1 h }
            area A { load = 20 MW }
            area B { load = 10 MW }
            area C { load = 5 MW }
            link Lossy { from = A; to = B; flow in -50 .. 50 MW; loss = 10 % }
            link There { from = A; to = C; flow <= 50 MW }
            link Back { from = C; to = A; flow in -50 .. 50 MW }
            market Pool { at = B; price = 0 $/MWh; sale <= 5 MW; purchase <= 30 MW }
            battery Store { at = A; storage <= 40 MWh; initial = 50 %; charge <= 10 MW; discharge <= 10 MW; charge_efficiency = 80 % }
            hydro Upper { at = A; storage <= 1 hm3; initial = 100 %; inflow = 300 m3/s; turbine <= 200 m3/s; productivity = 1 MW/(m3/s) }
            hydro Lower { at = A; turbine <= 5 m3/s; productivity = 0.1 MW/(m3/s) }
            cascade River { Upper -> Lower }
            pump Lift { at = A; from = Lower; to = Upper; flow <= 30 m3/s; consumption = 1.5 MW/(m3/s) }
            study s: {{study}}
            """
        );

        void AssertNever(double[] one, double[] other) => Assert.All(one.Zip(other, Math.Min), both => Assert.True(both < 1e-6));
        AssertNever(result.Column("market", "sale [MW]"), result.Column("market", "purchase [MW]"));
        AssertNever(result.Column("battery", "charge [MW]"), result.Column("battery", "discharge [MW]"));
        AssertNever(result.Column("pump", "flow [m3/s]"), result.Column("hydro", "turbine [m3/s]", "Upper"));
        AssertNever(result.Column("link", "flow [MW]", "There"), result.Column("link", "flow [MW]", "Back"));
        var lossy = result.Table("link").Where(row => row["name"] == "Lossy");
        Assert.All(lossy, row => Near.Equal(0.1 * Math.Abs(double.Parse(row["flow [MW]"], null)), double.Parse(row["loss [MW]"], null)));
        Assert.DoesNotContain("at once", result.Summary.GetProperty("notes").ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void In_closed_form_nothing_is_bought_from_one_market_to_be_sold_to_another_at_the_same_price()
    {
        RunResult result = hydro.Solve(
            """
            horizon { stages = 1; step = 3 h; resolution = 1 h }
            area A { load = hourly([5, 20, 35] MW) }
            thermal Gas { power <= 20 MW; cost = 10 $/MWh }
            for k in 1 .. 2 { market Pool[k] { price = 30 $/MWh; sale <= 40 MW; purchase <= 40 MW } }
            study s: dispatch { icf = exact }
            """
        );

        Near.Equal([15, 15], [result.Column("market", "sale [MW]").Sum(), result.Column("market", "purchase [MW]").Sum()]);
    }

    [Theory]
    [MemberData(nameof(Studies))]
    public void Where_losing_power_pays_the_run_says_so(string study)
    {
        RunResult result = hydro.Solve(
            $$"""
            horizon { stages = 1; step = 1 h }
            area A { load = 20 MW }
            market Pool { price = -10 $/MWh; sale <= 0 MW; purchase <= 100 MW }
            battery Store { storage <= 40 MWh; initial = 100 %; charge <= 10 MW; discharge <= 10 MW; charge_efficiency = 80 % }
            study s: {{study}}
            """
        );

        Near.Equal(-10 * (20 + 10 - 8), result.Objective);
        Assert.Contains(result.Summary.GetProperty("notes").EnumerateArray(), note =>
            note.GetString()!.StartsWith("Store at case.hydro(4,1) charges and discharges at once", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("nonlinear {}")]
    [InlineData("dispatch { hpf = ahpf }")]
    [InlineData("ddp { hpf = ahpf }")]
    public void A_plant_with_a_head_neither_spills_nor_turbines_in_vain(string study) => AssertKeepsItsWater(study, new RunOptions());

    [IpoptFact]
    public void Ipopt_does_not_leave_the_middle_of_a_tie() => AssertKeepsItsWater("nonlinear {}", new RunOptions { UseIpopt = true });

    private void AssertKeepsItsWater(string study, RunOptions options)
    {
        RunResult result = hydro.Solve(
            $$"""
            {{Wet}}market Pool { price = 0 $/MWh; sale <= 10 MW; purchase <= 5 MW }
            hydro Lake {
              storage in 10 .. 100 hm3; initial = 60 hm3; final >= 10 hm3; inflow = 5 m3/s; turbine <= 60 m3/s
              forebay(v as hm3) as m = 100 + 0.2 * v; tailrace = 0 m; efficiency = 90 %
            }
            study s: {{study}}
            """,
            options: options
        );

        // At about 1 MW per m3/s, the 15 MW that cannot be bought take 10 m3/s more than flows in.
        Near.Equal([0, 0, 0], result.Column("hydro", "spill [m3/s]"), 1e-5);
        Near.Equal([0, 0, 0], result.Column("market", "sale [MW]"), 1e-5);
        Assert.InRange(result.Column("hydro", "storage [hm3]")[^1], 48, 51);
        Near.Equal(0, result.Objective, 1e-3);
    }
}
