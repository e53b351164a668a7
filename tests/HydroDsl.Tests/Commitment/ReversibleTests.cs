using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Tests.Commitment;

public sealed class ReversibleTests
{
    private const int Steps = 2;
    private const double Hm3PerHour = 0.0036;

    private const string Market = """
        horizon { stages = 1; step = 1 h }
        area Grid {}
        market Pool { at = Grid; price = -50 $/MWh; purchase <= 500 MW }

        """;

    private const string Pond = "at = Grid; storage <= 1 hm3; final >= 0; spill <= 0; productivity = 1 MW/(m3/s)";

    private static readonly int Systems = int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS"), out int count) ? count : 8;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Systems)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_cost_is_the_least_over_every_choice_of_directions(int seed)
    {
        using var sandbox = new Sandbox();
        var system = new TinySystem(new Random(seed));
        double optimum = Enumerable.Range(0, 1 << (3 * Steps)).Min(system.CostWith);

        RunResult run = sandbox.Run(system.Text);

        Near.Equal(optimum, run.Objective);
        Assert.DoesNotContain("at once", run.Notes, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("in 80 .. 100 m3/s", true)]
    [InlineData("<= 100 m3/s", false)]
    public void The_run_says_when_a_least_flow_keeps_the_plant_from_generating(string flow, bool isSaid)
    {
        using var sandbox = new Sandbox();

        RunResult run = sandbox.Run(
            $$"""
            {{Market}}
            hydro Up { {{Pond}}; initial = 0 hm3; turbine <= 100 m3/s }
            hydro Low { {{Pond}}; initial = 1 hm3; turbine <= 0 }
            cascade River { Up -> Low }
            pump Lift { from = Low; to = Up; flow {{flow}}; consumption = 1.25 MW/(m3/s); reversible = true }
            study day: commitment {}
            """
        );

        Assert.Equal(isSaid, run.Notes.Contains("least flow of Lift", StringComparison.Ordinal));
    }

    [Fact]
    public void Relaxed_the_two_ways_share_the_step_and_the_run_says_so()
    {
        using var sandbox = new Sandbox();
        static string Case(string reversible) =>
            $$"""
                {{Market}}
                battery Store {
                  storage <= 9 MWh; initial = 100 %; charge <= 100 MW; discharge <= 50 MW; charge_efficiency = 50 %
                  reversible = {{reversible}}
                }
                study plan: dispatch {}
                """;

        RunResult free = sandbox.Run(Case("false"));
        Near.Equal(-50 * (100 - 50), free.Objective);
        Assert.Contains("set reversible = true and use a commitment study", free.Notes, StringComparison.Ordinal);

        RunResult relaxed = sandbox.Run(Case("true"));
        Near.Equal(-50 * (50 - 25), relaxed.Objective);
        Assert.Contains("The 'reversible' of Store is relaxed", relaxed.Notes, StringComparison.Ordinal);
    }

    [Fact]
    public void Limits_on_power_alone_serve_the_switch()
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.Run(
            $$"""
            {{Market}}
            hydro Up { {{Pond}}; initial = 0.91 hm3; power <= 100 MW }
            hydro Low { {{Pond}}; initial = 50 %; turbine <= 0 }
            cascade River { Up -> Low }
            pump Lift { from = Low; to = Up; power <= 200 MW; consumption = 2 MW/(m3/s); reversible = true }
            battery Store { storage <= 9 MWh; initial = 4 MWh; power in -40 .. 40 MW; charge_efficiency = 50 %; reversible = true }
            study day: commitment { gap = 0 % }
            """
        );

        // The pond has room for 25 m3/s, and the battery for a charge of 10 MW.
        Near.Equal(-50 * (2 * 25 + 10), run.Objective);
    }

    [Theory]
    [InlineData(
        "battery Store { storage <= 9 MWh; initial = 0 %; charge <= 5 MW; reversible = true }",
        "Store.discharge has no hard upper"
    )]
    [InlineData(
        "area Far {}; link Tie { from = Grid; to = Far; flow >= -5 MW; loss = 2 %; reversible = true }",
        "Tie.flow has no hard upper"
    )]
    [InlineData(
        $"hydro Up {{ {Pond}; initial = 0 % }}; hydro Low {{ {Pond}; initial = 0 % }}\n"
            + "pump Lift { from = Low; to = Up; flow <= 5 m3/s; consumption = 2 MW/(m3/s); reversible = true }",
        "Up.turbine has no hard upper"
    )]
    public void A_missing_bound_is_named(string parts, string message)
    {
        string messages = Cases.Messages(new Cases().Check($"{Market}{parts}\nstudy day: commitment {{}}"));

        Assert.Contains(message, messages, StringComparison.Ordinal);
    }

    /// <summary>A pump, a battery and a lossy link at mostly negative prices, as a case and as an LP for given directions.</summary>
    private sealed class TinySystem(Random random)
    {
        private readonly int[] prices = [random.Next(-90, -10), random.Next(-90, 60)];
        private readonly int maxTurbine = random.Next(20, 100);
        private readonly int maxPumped = random.Next(20, 100);
        private readonly double initialWater = random.Next(80, 101) / 100.0;
        private readonly int maxCharge = random.Next(20, 60);
        private readonly int maxDischarge = random.Next(20, 60);
        private readonly int initialCharge = random.Next(10, 31);
        private readonly int maxForward = random.Next(40, 90);
        private readonly int maxBackward = random.Next(10, 90);
        private readonly int farLoad = random.Next(1, 10);

        public string Text =>
            $$"""
                horizon { stages = {{Steps}}; step = 1 h }
                area Grid {}
                area Far { load = {{farLoad}} MW }
                market Pool { at = Grid; price = [{{string.Join(", ", prices)}}] $/MWh; purchase <= 500 MW }
                hydro Up { {{Pond}}; initial = {{initialWater}} hm3; turbine <= {{maxTurbine}} m3/s }
                hydro Low { at = Grid; storage <= 9 hm3; initial = 50 %; final >= 0; turbine <= 0; productivity = 1 MW/(m3/s) }
                cascade River { Up -> Low }
                pump Lift { at = Grid; from = Low; to = Up; flow <= {{maxPumped}} m3/s; consumption = 1.25 MW/(m3/s); reversible = true }
                battery Store {
                  at = Far; storage <= 30 MWh; initial = {{initialCharge}} MWh; final >= 0; charge_efficiency = 80 %
                  charge <= {{maxCharge}} MW; discharge <= {{maxDischarge}} MW; reversible = true
                }
                link Tie { from = Grid; to = Far; flow in -{{maxBackward}} .. {{maxForward}} MW; loss = 10 %; reversible = true }
                study day: commitment { gap = 0 % }
                """;

        /// <param name="directions">Three bits for each step: whether it pumps, charges and sends forward.</param>
        public double CostWith(int directions)
        {
            var lp = new LinearProgram();
            void Equation(double value, params (int Column, double Factor)[] entries)
            {
                lp.AddRow(value, value);
                Array.ForEach(entries, entry => lp.AddEntry(entry.Column, entry.Factor));
            }

            int water = lp.AddColumn(0, initialWater, initialWater);
            int stored = lp.AddColumn(0, initialCharge, initialCharge);
            for (int t = 0; t < Steps; t++)
            {
                (int First, int Second) Ways(int bit, double maxFirst, double maxSecond)
                {
                    bool isFirst = (directions >> (3 * t + bit) & 1) == 1;
                    return (lp.AddColumn(0, 0, isFirst ? maxFirst : 0), lp.AddColumn(0, 0, isFirst ? 0 : maxSecond));
                }

                var (pumped, turbined) = Ways(0, maxPumped, maxTurbine);
                var (charge, discharge) = Ways(1, maxCharge, maxDischarge);
                var (forward, backward) = Ways(2, maxForward, maxBackward);
                int bought = lp.AddColumn(prices[t], -500, 500);
                int waterAfter = lp.AddColumn(0, 0, 1);
                int storedAfter = lp.AddColumn(0, 0, 30);
                Equation(0, (bought, 1), (turbined, 1), (pumped, -1.25), (forward, -1), (backward, 0.9));
                Equation(farLoad, (forward, 0.9), (backward, -1), (discharge, 1), (charge, -1));
                Equation(0, (waterAfter, 1), (water, -1), (pumped, -Hm3PerHour), (turbined, Hm3PerHour));
                Equation(0, (storedAfter, 1), (stored, -1), (charge, -0.8), (discharge, 1));
                water = waterAfter;
                stored = storedAfter;
            }
            return Highs.Solve(lp) is { Status: LpStatus.Optimal } solution ? solution.Objective : double.PositiveInfinity;
        }
    }
}
