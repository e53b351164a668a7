using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Policies;

namespace HydroDsl.Tests.Studies;

public sealed class PolicyTests : IDisposable
{
    /// <summary>Two reservoirs through a year, with inflows that are known in every month.</summary>
    private static readonly string[] Plants =
    [
        "area Grid { load = monthly([90, 95, 100, 110, 120, 130, 125, 115, 105, 100, 95, 90] MW); deficit { cost = 500 $/MWh } }",
        "for k in 1 .. 12 { thermal T[k] { power <= 6 MW; cost = 12 * k * 1 $/MWh } }",
        "energy_reservoir North { storage <= 90 GWh; initial = north; power <= 50 MW; "
            + "inflow = monthly([70, 60, 50, 30, 20, 10, 5, 5, 10, 20, 40, 60] MW) }",
        "hydro South { storage <= 200 hm3; initial = south; turbine <= 60 m3/s; productivity = 0.8 MW/(m3/s); inflow = 25 m3/s }",
        "param north = 40 GWh; param south = 100 hm3",
    ];

    /// <summary>A study that ends on the policy of the sandbox's first run.</summary>
    private const string OnFirstPolicy = "dispatch { terminal = \"run1/policy.json\" }";

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("dispatch {", "sddp { iterations = 300; forward_paths = 2;")]
    [InlineData("ddp {", "ddp { gap = 0 %;")]
    [InlineData("sddp { iterations = 100;", "ddp { gap = 0 %;")]
    public void A_short_study_with_a_terminal_policy_costs_what_the_long_one_does(string first, string whole)
    {
        string source =
            Lake.Plants("if horizon == Long { final >= 70 MWh }")
            + Lake.Rain
            + $$"""
                horizon Long { stages = 5; step = 1 h; discount_factor = 0.9 }
                horizon Short { stages = 2; step = 1 h; discount_factor = 0.9 }
                study exact: dispatch { horizon = Long; scenarios = Rain }
                study long: {{whole}} horizon = Long; scenarios = Rain }
                study short: {{first}} horizon = Short; scenarios = Rain; terminal = long }
                """;
        RunResult result = sandbox.Run(source, "--study", "short");

        Near.Equal(sandbox.Run(source).Objective, result.Bound);
        Assert.True(result.Number("costs", "terminal") > 0);
    }

    [Fact]
    public void All_methods_agree_on_a_terminal_policy_with_several_markov_states()
    {
        string source =
            Lake.Plants()
            + Lake.Rain
            + """
                horizon Long { stages = 6; step = 1 h }
                horizon Short { stages = 2; step = 1 h }
                scenarios Climate: markov {
                  state dry { Lake.inflow = 5 MW; transition { to = wet; probability = 20 % } }
                  state wet { Lake.inflow = 80 MW; transition { to = dry; probability = 30 % } }
                }
                study whole: dispatch { horizon = Short; scenarios = Rain; terminal = long; risk = cvar(tail = 50 %, weight = 30 %) }
                study nested: ddp { horizon = Short; scenarios = Rain; terminal = long; risk = cvar(tail = 50 %, weight = 30 %) }
                study sampled: sddp {
                  horizon = Short; scenarios = Rain; terminal = long; risk = cvar(tail = 50 %, weight = 30 %); iterations = 100
                }
                study long: sddp { horizon = Long; scenarios = Climate; iterations = 100; simulations = 0 }
                """;
        double exact = sandbox.Run(source).Objective;

        Near.Equal(exact, sandbox.Run(source, "--study", "nested").Objective);
        Near.Equal(exact, sandbox.Run(source, "--study", "sampled").Bound);
    }

    [Fact]
    public void A_study_from_july_uses_the_cuts_made_from_january_whatever_the_order_of_plants()
    {
        RunResult year = sandbox.Run(Case("start = 2027-01-01; stages = 12", Plants, "ddp { gap = 0 % }"));
        double north = year.Column("energy_reservoir", "storage [MWh]")[5];
        double south = year.Column("hydro", "storage [hm3]")[5];
        string[] fromJune = ["--set", $"north={north} MWh", "--set", $"south={south} hm3"];

        RunResult summer = sandbox.Run(Case("start = 2027-07-01; stages = 2", Plants.Reverse(), OnFirstPolicy), fromJune);

        Near.Equal(year.Column("scenario", "cost [$]")[6..].Sum(), summer.Objective);
    }

    [Fact]
    public void A_cyclic_policy_serves_the_same_date_of_any_year()
    {
        const string Cycle = "start = 2027-01-01; stages = 12; cyclic = true; discount = 30 %/year";
        sandbox.Run(Case(Cycle, Plants, "sddp { iterations = 30; simulations = 0 }"));
        double Cost(int year) => sandbox.Run(Case($"start = {year}-07-01; stages = 6", Plants, OnFirstPolicy)).Objective;

        Assert.Equal(Cost(2027), Cost(2033));
        Assert.Equal(Cost(2027), Cost(2020));
    }

    [Fact]
    public void Loaded_cuts_survive_the_next_save()
    {
        string Source(string options) =>
            Lake.System("stages = 8; step = 1 h") + Lake.Rain + $"study plan: sddp {{ scenarios = Rain; {options} }}";
        RunResult first = sandbox.Run(Source("iterations = 5"));
        RunResult simulated = sandbox.Run(Source("iterations = 0; start_from = \"run1/policy.json\""));
        RunResult trained = sandbox.Run(Source("iterations = 40; seed = 2; start_from = \"run2/policy.json\""));

        Near.Equal(first.Bound, simulated.Bound, 1e-9);
        Assert.True(trained.Bound > first.Bound);
        foreach (var (before, after) in Stored(first).Stages.Zip(Stored(trained).Stages))
            Assert.All(before.Nodes[0].Cuts, cut => Assert.Contains(after.Nodes[0].Cuts, kept => kept.SequenceEqual(cut)));
    }

    [Fact]
    public void Cuts_made_for_other_data_prove_no_bound()
    {
        sandbox.Run(Lake.System() + Lake.Rain + "study plan: sddp { scenarios = Rain; iterations = 20 }");
        string wetter = Lake.System(lake: "inflow = 80 MW");
        RunResult result = sandbox.Run(wetter + "study plan: sddp { iterations = 5; start_from = \"run1/policy.json\" }");

        Assert.Equal(System.Text.Json.JsonValueKind.Null, result.Summary.GetProperty("bound").ValueKind);
        Assert.Contains("made for other data", result.Summary.GetProperty("notes").ToString(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("start = 2027-07-15; stages = 1", "", "2027-08-01 00:00 or 2027-09-01 00:00")]
    [InlineData("start = 2027-07-01; stages = 1", "hydro South", "values the storage of South")]
    public void A_policy_that_does_not_fit_is_refused(string horizon, string without, string message)
    {
        sandbox.Run(Case("start = 2027-01-01; stages = 12", Plants, "ddp {}"));
        IEnumerable<string> plants = Plants.Where(line => without.Length == 0 || !line.StartsWith(without, StringComparison.Ordinal));
        string path = sandbox.Write("other.hydro", Case(horizon, plants, OnFirstPolicy));
        CommandResult result = sandbox.Hydro("run", path, "--out", sandbox.PathOf("out"));

        Assert.Equal(4, result.ExitCode);
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(null, "no such file")]
    [InlineData("", "damaged")]
    [InlineData("{\"format\":1,\"policy\":{\"study\":\"x\"}}", "damaged")]
    [InlineData("{\"format\":2}", "policy format 2")]
    public void A_missing_damaged_or_later_policy_file_is_an_error_at_its_line(string? content, string message)
    {
        if (content is not null)
            sandbox.Write("policy.json", content);
        string path = sandbox.Write("case.hydro", Lake.System() + "study plan: dispatch { terminal = \"policy.json\" }");
        CommandResult result = sandbox.Hydro("run", path, "--out", sandbox.PathOf("out"));

        Assert.Equal(1, result.ExitCode);
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
        Assert.Contains("case.hydro(7,35)", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_chain_reuses_an_earlier_study_until_its_data_changes()
    {
        string source =
            Lake.Plants()
            + Lake.Rain
            + """
                horizon Long { stages = 6; step = 1 h }
                horizon Short { stages = 1; step = 1 h; resolution = 30 min }
                study short: dispatch { horizon = Short; terminal = long }
                study long: sddp { horizon = Long; scenarios = Rain; iterations = 10 }
                """;
        string Run(string text) => sandbox.Hydro("run", sandbox.Write("case.hydro", text), "--out", sandbox.PathOf("out")).Error;

        string sameLongStudy = "// A comment changes nothing.\n" + source.Replace("30 min", "15 min", StringComparison.Ordinal);
        string otherData = source.Replace("45 MW", "46 MW", StringComparison.Ordinal);
        string otherIterations = otherData.Replace("= 10 }", "= 11 }", StringComparison.Ordinal);

        Assert.Contains("Running long first.", Run(source), StringComparison.Ordinal);
        Assert.Contains("Reusing the policy of long", Run(sameLongStudy), StringComparison.Ordinal);
        Assert.Contains("since it has changed", Run(otherData), StringComparison.Ordinal);
        Assert.Contains("since it has changed", Run(otherIterations), StringComparison.Ordinal);
    }

    [Fact]
    public void Studies_that_wait_on_each_other_are_one_error()
    {
        string path = sandbox.Write("case.hydro", Lake.System() + "study a: sddp { terminal = b }\nstudy b: sddp { terminal = a }");
        CommandResult result = sandbox.Hydro("check", path);

        string error = Assert.Single(result.Error.Split('\n'), line => line.Contains(": error ", StringComparison.Ordinal));
        Assert.Contains("a -> b -> a", error, StringComparison.Ordinal);
    }

    private static string Case(string horizon, IEnumerable<string> plants, string study) =>
        $"horizon {{ {horizon}; step = 1 month }}\n{string.Join('\n', plants)}\nstudy plan: {study}";

    private static PolicyData Stored(RunResult result) => PolicyFile.Read(Path.Combine(result.Folder, PolicyFile.Name));
}
