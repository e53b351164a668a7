using HydroDsl.Tests.Support;

namespace HydroDsl.Tests.Open;

/// <summary>Integer variables in a commitment study, and <c>integers = exact</c> in SDDP.</summary>
public sealed class IntegerTests : IDisposable
{
    /// <summary>In each hour, 30 MW need one engine for 1,000 $, and 130 MW two. Parts of engines cost 300 and 1,300 $.</summary>
    private const string Engines = """
        horizon { stages = 2; step = 1 h }
        area Grid { load = 30 MW; deficit { cost = 500 $/MWh } }
        variable Running { value >= 0; integer = true }
        thermal Diesel { power <= 100 MW * Running; cost = 0 }
        cost Crew: 1000 $/h * Running
        scenarios Future: independent { outcome low { Grid.load = 30 MW }; outcome high { Grid.load = 130 MW } }
        study relaxed: sddp { scenarios = Future; iterations = 5 }
        study exact: sddp { scenarios = Future; iterations = 5; integers = exact; simulations = 8 }
        study whole: commitment { scenarios = Future; gap = 0 % }

        """;

    private readonly Sandbox sandbox = new();

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, SeedCount)];

    private static int SeedCount => int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS"), out int count) ? count : 3;

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void Strengthened_cuts_reach_the_optimum_that_the_relaxation_misses()
    {
        RunResult relaxed = sandbox.Run(Engines, "--study", "relaxed");
        Near.Equal(1600, relaxed.Bound);
        Assert.Contains("relaxes 'integer' in Running", relaxed.Notes, StringComparison.Ordinal);

        RunResult exact = sandbox.Run(Engines, "--study", "exact");
        Near.Equal(3000, exact.Bound);
        Assert.All(exact.Column("variable", "value"), engines => Assert.True(engines is 1 or 2));
        Assert.DoesNotContain("relax", exact.Notes, StringComparison.Ordinal);

        Near.Equal(3000, sandbox.Run(Engines, "--study", "whole").Objective);
    }

    [Fact]
    public void Only_the_cuts_of_the_relaxation_prove_a_bound_for_the_other()
    {
        const string Studies = """
            study tightened: sddp { scenarios = Future; iterations = 5; integers = exact; simulations = 2; start_from = relaxed }
            study loosened: sddp { scenarios = Future; iterations = 5; start_from = exact }
            """;

        Near.Equal(3000, sandbox.Run(Engines + Studies, "--study", "tightened").Bound);
        Assert.Contains("prove no bound", sandbox.Run(Engines + Studies, "--study", "loosened").Notes, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("commitment { scenarios = Two; gap = 0 % }")]
    [InlineData("sddp { scenarios = Two; integers = exact; iterations = 3; simulations = 2 }")]
    public void One_commitment_serves_both_outcomes(string study)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 1; step = 2 h; resolution = 1 h }
            area Grid { load = 80 MW }
            thermal Big { power in 40 .. 100 MW; cost = 10 $/MWh; commitment { start_cost = 5000 $; decided = before } }
            thermal Peak { power <= 100 MW; cost = 60 $/MWh }
            scenarios Two: independent { outcome high { Grid.load = 100 MW }; outcome low { Grid.load = 40 MW } }
            study day: {{study}}
            """
        );

        // On costs 5,000 + 1,400, and off 8,400.
        Near.Equal(6400, run.Bound);
        Assert.All(run.Column("thermal", "on", "Big"), on => Near.Equal(1, on));
    }

    [Fact]
    public void A_unit_keeps_its_minimum_times_from_cycle_to_cycle()
    {
        RunResult run = sandbox.Run(
            """
            horizon { stages = 2; step = 1 h; cyclic = true; discount_factor = 0.1 }
            area Grid { load = [10, 100] MW; deficit { cost = 300 $/MWh } }
            market Dump { price = 0 }
            thermal Coal { power in 70 .. 120 MW; cost = 50 $/MWh; commitment { min_up = 2 h } }
            study plan: sddp { integers = exact; iterations = 10; cycles = 2 }
            """
        );

        // At 10 MW a deficit is cheaper than running, but only in the first hour is the unit free to be off.
        Assert.Equal([0, 1, 1, 1], run.Column("thermal", "on"));
    }

    [Fact]
    public void An_integer_without_a_maximum_is_no_binary_in_MPS()
    {
        string file = sandbox.PathOf("case.mps");
        sandbox.Hydro("export", sandbox.Write("case.hydro", Engines), "--study", "whole", "--out", file);

        string text = File.ReadAllText(file);
        Assert.Contains("'INTORG'\n Running.value(t1,n1)", text, StringComparison.Ordinal);
        Assert.Contains(" PL bound Running.value(t1,n1)", text, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_search_finds_the_optimum_of_brute_force(int seed)
    {
        var random = new Random(seed);
        var fleet = new Fleet(
            Loads: [random.Next(60, 150), random.Next(150, 260)],
            BlockSize: random.Next(25, 45),
            BlockCost: random.Next(500, 900),
            CargoSize: random.Next(12, 24),
            CargoCost: random.Next(200, 500),
            TruckCost: random.Next(130, 260)
        );
        double optimum = fleet.Enumerate();

        foreach (string formulation in (string[])["tight", "plain"])
        {
            RunResult run = sandbox.Run(fleet.Source(formulation));
            Near.Equal(optimum, run.Objective);
            Near.Equal(optimum, run.Bound);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_bound_lies_between_the_relaxation_and_the_optimum_on_any_threads(int seed)
    {
        var random = new Random(seed);
        string risk = seed % 3 == 2 ? "; risk = cvar(tail = 50 %, weight = 40 %)" : "";
        string decided = seed % 2 == 0 ? "later" : "before";
        string source = $$"""
            horizon { stages = 3; step = 2 h }
            area Grid { load = 80 MW; deficit { cost = 300 $/MWh } }
            market Dump { price = 0 }
            hydro Lake { storage <= 0.6 hm3; initial = 0.3 hm3; inflow = 10 m3/s; productivity = 1 MW/(m3/s); turbine <= 50 m3/s }
            thermal Coal {
              power in 70 .. 120 MW; cost = {{random.Next(20, 40)}} $/MWh
              commitment { start_cost = {{random.Next(1000, 4000)}} $; min_up = 4 h; decided = {{decided}} }
            }
            thermal Peak { power <= 60 MW; cost = {{random.Next(70, 120)}} $/MWh }
            scenarios Future: independent {
              outcome low { Grid.load = {{random.Next(20, 50)}} MW }
              outcome high { Grid.load = {{random.Next(70, 130)}} MW }
            }
            study relaxed: dispatch { scenarios = Future{{risk}} }
            study whole: commitment { scenarios = Future{{risk}}; gap = 0 % }
            study exact: sddp { scenarios = Future{{risk}}; integers = exact; iterations = 8; forward_paths = 2; simulations = 6 }
            """;
        double relaxed = sandbox.Run(source, "--study", "relaxed").Objective;
        double optimum = sandbox.Run(source, "--study", "whole").Objective;

        RunResult exact = sandbox.Run(source, "--study", "exact", "--threads", "1");
        Assert.InRange(exact.Bound, relaxed * (1 - 1e-6), optimum * (1 + 1e-6));
        Assert.Equal(0, exact.Number("schedule_audit", "broken_limits"));

        RunResult threaded = sandbox.Run(source, "--study", "exact", "--threads", "3");
        Assert.Equal(exact.Table("convergence"), threaded.Table("convergence"));
        Assert.Equal(exact.Table("thermal"), threaded.Table("thermal"));
    }

    /// <summary>
    /// Blocks are built once, cargoes are ordered before the load is known, and trucks after. Three blocks leave room for one truck.
    /// </summary>
    private sealed record Fleet(int[] Loads, int BlockSize, int BlockCost, int CargoSize, int CargoCost, int TruckCost)
    {
        private const int MaxCount = 5;
        private const int TruckSize = 9;
        private const int DeficitCost = 70;

        public string Source(string formulation) =>
            $$"""
                horizon { stages = 2; step = 1 h }
                area Grid { load = 100 MW; deficit { cost = {{DeficitCost}} $/MWh } }
                variable Blocks { value in 0 .. {{MaxCount}}; per = horizon; integer = true }
                variable Cargoes { value in 0 .. {{MaxCount}}; per = stage; decided = before; integer = true }
                variable Trucks { value in -2 .. {{MaxCount}}; integer = true }
                thermal Supply { power <= {{BlockSize}} MW * Blocks + {{CargoSize}} MW * Cargoes + {{TruckSize}} MW * Trucks; cost = 0 }
                cost Hire: {{BlockCost}} $ * Blocks + {{CargoCost}} $ * Cargoes + {{TruckCost}} $ * Trucks
                constraint Yard: Trucks <= 1 if Blocks >= 2.5
                scenarios Future: independent { outcome low { Grid.load = {{Loads[0]}} MW }; outcome high { Grid.load = {{Loads[1]}} MW } }
                study plan: commitment { scenarios = Future; gap = 0 %; formulation = {{formulation}} }
                """;

        /// <summary>Both stages are alike once the blocks are built.</summary>
        public double Enumerate() => From(0).Min(blocks => BlockCost * blocks + 2 * From(0).Min(cargoes => StageCost(blocks, cargoes)));

        private static IEnumerable<int> From(int lowest) => Enumerable.Range(lowest, MaxCount + 1 - lowest);

        private double StageCost(int blocks, int cargoes)
        {
            double CostOf(int load, int trucks)
            {
                int capacity = BlockSize * blocks + CargoSize * cargoes + TruckSize * trucks;
                bool isAllowed = capacity >= 0 && (blocks < 3 || trucks <= 1);
                return isAllowed ? TruckCost * trucks + DeficitCost * Math.Max(0, load - capacity) : double.PositiveInfinity;
            }

            return CargoCost * cargoes + Loads.Average(load => From(-2).Min(trucks => CostOf(load, trucks)));
        }
    }
}
