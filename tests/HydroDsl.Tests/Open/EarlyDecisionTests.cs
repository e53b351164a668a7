using HydroDsl.Tests.Support;

namespace HydroDsl.Tests.Open;

/// <summary>Decisions that are taken once, or before a stage's outcome is seen.</summary>
public sealed class EarlyDecisionTests : IDisposable
{
    private const string Studies = """

        study whole: dispatch { scenarios = Future }
        study nested: ddp { scenarios = Future }
        study sampled: sddp { scenarios = Future; iterations = 60 }
        """;

    /// <summary>A megawatt saves 250,000 $ when it is needed and costs 100,000, so it pays up to the load that 40 % reach.</summary>
    private const string PlantSize = """
        horizon { stages = 1; step = 1000 h }
        area Grid { load = 100 MW; deficit { cost = 300 $/MWh } }
        variable Size { value in 0 .. 500 MW; per = horizon }
        cost Building: 100000 $/MW * Size
        thermal New { power <= Size; cost = 50 $/MWh }
        scenarios Future: independent {
          outcome low { probability = 50 %; Grid.load = 60 MW }
          outcome mid { probability = 30 %; Grid.load = 100 MW }
          outcome high { Grid.load = 200 MW }
        }
        """;

    /// <summary>The 80 MW that are ordered cost 4,800 $ an hour. Ordering 30 would cost 1,800, and 5,000 in deficit.</summary>
    private const string Ordering = """
        area Grid { load = 50 MW; deficit { cost = 200 $/MWh } }
        variable Order { value in 0 .. 100 MW; decided = before }
        cost Gas: 60 $/MWh * Order
        thermal Lng { power <= Order; cost = 0 }
        scenarios Future: independent { outcome low { Grid.load = 30 MW }; outcome high { Grid.load = 80 MW } }

        """;

    private readonly Sandbox sandbox = new();

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, SeedCount)];

    private static int SeedCount => int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS"), out int count) ? count : 4;

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("whole")]
    [InlineData("nested")]
    [InlineData("sampled")]
    public void A_size_is_chosen_before_the_load_is_known(string study)
    {
        RunResult run = sandbox.Run(PlantSize + Studies, "--study", study);

        Near.Equal(20e6, run.Bound);
        Assert.All(run.Column("variable", "value [MW]"), size => Near.Equal(100, size));
    }

    [Theory]
    [InlineData("whole")]
    [InlineData("nested")]
    public void Prices_pay_for_the_capacity(string study)
    {
        // 30 % of the price above 50 $/MWh at the kink, and 20 % of 250, come to 100.
        double[] prices = sandbox.Run(PlantSize + Studies, "--study", study).Column("area", "price [$/MWh]");

        Near.Equal(50 + 50 / 0.3, prices[1]);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Dispatch_ddp_and_sddp_agree(int seed)
    {
        string source = RandomCase(seed, iterations: 150);
        double optimum = sandbox.Run(source, "--study", "whole").Objective;

        RunResult nested = sandbox.Run(source, "--study", "nested");
        Near.Equal(optimum, nested.Objective);
        Near.Equal(optimum, nested.Bound);
        Near.Equal(optimum, sandbox.Run(source, "--study", "sampled").Bound);
    }

    [Fact]
    public void A_resumed_run_on_other_threads_ends_as_an_unbroken_one()
    {
        RunResult unbroken = sandbox.Run(RandomCase(seed: 1, iterations: 20), "--study", "sampled", "--threads", "1");

        string folder = sandbox.PathOf("resumed");
        sandbox.Hydro("run", sandbox.Write("case.hydro", RandomCase(seed: 1, iterations: 7)), "--study", "sampled", "--out", folder);
        string longer = sandbox.Write("case.hydro", RandomCase(seed: 1, iterations: 20));
        CommandResult result = sandbox.Hydro("run", longer, "--study", "sampled", "--out", folder, "--resume", "--threads", "3");

        Assert.Equal(0, result.ExitCode);
        Assert.Equal(unbroken.Table("convergence"), new RunResult(folder).Table("convergence"));
        Assert.Equal(unbroken.Table("variable"), new RunResult(folder).Table("variable"));
    }

    [Fact]
    public void What_is_decided_once_cannot_be_decided_later()
    {
        string source = PlantSize.Replace("per = horizon", "per = horizon; decided = later", StringComparison.Ordinal) + Studies;
        CommandResult result = sandbox.Hydro("check", sandbox.Write("case.hydro", source));

        Assert.Contains("cannot be decided later", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_loaded_policy_chooses_the_same_size()
    {
        const string Replay = "\nstudy replay: sddp { scenarios = Future; start_from = sampled; iterations = 0 }";
        RunResult run = sandbox.Run(PlantSize + Studies + Replay, "--study", "replay");

        Near.Equal(20e6, run.Bound);
        Assert.All(run.Column("variable", "value [MW]"), size => Near.Equal(100, size));
    }

    [Fact]
    public void The_last_stage_of_a_cycle_orders_for_the_first()
    {
        const string Cycle = """
            horizon { stages = 2; step = 1 h; discount_factor = 0.5; cyclic = true }
            study plan: sddp { scenarios = Future; iterations = 100; simulations = 2; cycles = 2 }
            """;
        RunResult run = sandbox.Run(Ordering + Cycle);

        // Each hour counts half as much as the one before.
        Near.Equal(2 * 4800, run.Bound);
        Assert.All(run.Column("variable", "value [MW]"), order => Near.Equal(80, order));
    }

    [Fact]
    public void A_study_orders_for_its_terminal_policy_whatever_the_steps()
    {
        const string Chain = """
            horizon Long { stages = 3; step = 2 h; resolution = 1 h }
            horizon Short { stages = 1; step = 2 h }
            study strategy: ddp { horizon = Long; scenarios = Future }
            study plan: dispatch { horizon = Short; scenarios = Future; terminal = strategy }
            """;

        Near.Equal(6 * 4800, sandbox.Run(Ordering + Chain, "--study", "plan").Objective);
    }

    [Theory]
    [InlineData("whole")]
    [InlineData("nested")]
    [InlineData("sampled")]
    public void An_order_knows_the_node_of_a_tree_that_it_follows(string study)
    {
        const string Tree = """
            horizon { stages = 2; step = 1 h }
            area Grid { load = 50 MW; deficit { cost = 200 $/MWh } }
            uncertain Berth { value = 100 MW }
            variable Order { value <= Berth; decided = before }
            cost Gas: 60 $/MWh * Order
            thermal Lng { power <= Order; cost = 0 }
            scenarios Future: tree {
              node calm { probability = 50 %; Grid.load = 20 MW; node mild { Grid.load = 10 MW } }
              node storm { Grid.load = 40 MW; node cold { Grid.load = 90 MW }; node frozen { Grid.load = 90 MW; Berth.value = 70 MW } }
            }
            """;

        // 40 MW are ordered at first. Then come 10 MW, or the 70 that a frozen berth can take, with 20 MW short.
        Near.Equal(2400 + (600 + 4200 + 4000) / 2, sandbox.Run(Tree + Studies, "--study", study).Bound);
    }

    [Theory]
    [InlineData("whole")]
    [InlineData("nested")]
    [InlineData("sampled")]
    public void A_limit_that_no_one_decision_meets_is_named(string study)
    {
        string source = Ordering + "horizon { stages = 2; step = 1 h }\nconstraint Exact: Order = Grid.load" + Studies;
        CommandResult result = sandbox.Hydro("run", sandbox.Write("case.hydro", source), "--study", study, "--out", sandbox.PathOf("out"));

        Assert.Contains("infeasible", result.Error, StringComparison.Ordinal);
        Assert.Contains("Exact", result.Error, StringComparison.Ordinal);
    }

    /// <summary>A size, an order by stage, a sale by step and a commitment, with Markov states or independent outcomes, and CVaR.</summary>
    private static string RandomCase(int seed, int iterations)
    {
        var random = new Random(seed);
        string Draw(int from, int to) => $"[{random.Next(from, to)}, {random.Next(from, to)}, {random.Next(from, to)}]";
        string dry = $"Lake.inflow = {Draw(0, 30)} m3/s; Grid.load = {Draw(90, 160)} MW";
        string wet = $"Lake.inflow = {Draw(40, 90)} m3/s; Grid.load = {Draw(50, 120)} MW";
        string scenarios =
            seed % 2 == 0
                ? $"independent {{ outcome dry {{ probability = 35 %; {dry} }}; outcome wet {{ {wet} }} }}"
                : $$"""
                    markov {
                      state dry { probability = 50 %; {{dry}}; transition { to = wet; probability = 30 % } }
                      state wet { {{wet}}; transition { to = dry; probability = 20 % } }
                    }
                    """;
        string options = "scenarios = Future" + (seed % 3 == 1 ? "; risk = cvar(tail = 40 %, weight = 50 %)" : "");
        return $$"""
            horizon { stages = 3; step = 8 h; resolution = 4 h }
            area Grid { load = 100 MW; deficit { cost = {{random.Next(200, 400)}} $/MWh } }
            hydro Lake { storage <= 2 hm3; initial = 1 hm3; inflow = 30 m3/s; productivity = 1 MW/(m3/s); turbine <= 70 m3/s }
            variable Size { value in 0 .. 200 MW; per = horizon }
            variable Order { value in 0 .. {{random.Next(20, 60)}} MW; per = stage; decided = before }
            variable Bid { value in -20 .. 20 MW; decided = before }
            thermal New { power <= Size; cost = {{random.Next(50, 90)}} $/MWh }
            thermal Lng { power <= Order; cost = 5 $/MWh }
            thermal Import { power <= Bid + 20 MW; cost = 1 $/MWh }
            thermal Coal { power in 20 .. 40 MW; cost = 30 $/MWh; commitment { start_cost = 3000 $; min_up = 12 h; decided = before } }
            cost Building: {{random.Next(200, 900)}} $/MW * Size
            cost Contracts: {{random.Next(40, 80)}} $/MWh * Order + {{random.Next(50, 110)}} $/MWh * Bid
            scenarios Future: {{scenarios}}
            study whole: dispatch { {{options}} }
            study nested: ddp { {{options}}; cuts = {{(seed % 4 < 2 ? "multi" : "single")}} }
            study sampled: sddp { {{options}}; iterations = {{iterations}}; forward_paths = 2; simulations = 10 }
            """;
    }
}
