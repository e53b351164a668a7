using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Policies;

namespace HydroDsl.Tests.Studies;

public sealed class FutureCostTests : IDisposable
{
    /// <summary>Of the reservoir that dynamic programming solves, in MWh.</summary>
    private const int Capacity = 150;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    /// <summary>All the data are whole MWh, so dynamic programming on a grid of 1 MWh is exact.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(0.6)]
    public void One_reservoirs_future_cost_matches_dynamic_programming(double aversion)
    {
        const int Stages = 5;
        var future = new double[Capacity + 1];
        for (int t = Stages; t > 1; t--)
            future = StepBack(future, aversion);

        // Stage 1 is made to end on every tenth level in turn, so that training visits them all.
        RunResult result = sandbox.Run(
            $$"""
            horizon { stages = {{Stages}}; step = 1 h; discount_factor = 0.95 }
            area Grid { load = [0, 100, 100, 100, 100] MW; deficit { cost = 500 $/MWh } }
            thermal Coal { power <= 30 MW; cost = 20 $/MWh }
            thermal Gas { power <= 35 MW; cost = 70 $/MWh }
            energy_reservoir Lake { storage <= 150 MWh; initial = 0; power <= 100 MW }
            scenarios Rain: independent {
              for level in 0 .. 15 { outcome Start[level] { stages = 1; Lake.inflow = level * 10 MW } }
              for flow in [10, 45, 90] { outcome Flow[flow] { stages = 2 ..; Lake.inflow = flow * 1 MW } }
            }
            study plan: sddp {
              scenarios = Rain; iterations = 400; forward_paths = 8; simulations = 0
              risk = cvar(tail = 100 % / 3, weight = {{100 * aversion}} %)
            }
            """
        );

        PolicyFunction cuts = PolicyFile.Read(Path.Combine(result.Folder, PolicyFile.Name)).Stages[0].Nodes[0];
        for (int v = 0; v <= Capacity; v++)
        {
            double learnt = cuts.Cuts.Max(cut => cut[0] + cut[1] * v);
            Assert.True(learnt <= future[v] + 1e-6);
            Near.Equal(future[v], learnt, v % 10 == 0 ? 1e-6 : 0.02);
        }
    }

    [Fact]
    public void A_stage_repeated_for_ever_has_the_published_value()
    {
        // SDDP.jl's infinite-horizon example, which it gives as 119.167.
        RunResult result = sandbox.Run(
            """
            horizon { stages = 1; step = 1 h; discount_factor = 0.9; cyclic = true }
            area Grid {}
            thermal Oil { cost = 1 $/MWh }
            energy_reservoir Lake { storage in 5 .. 15 MWh; initial = 10 MWh; spill_cost = 10 $/MWh }
            scenarios Rain: independent {
              for k in 0 .. 2 { outcome Level[k] { Lake.inflow = k * 5 MW; Grid.load = 7.5 MW - k * 2.5 MW } }
            }
            study plan: sddp { scenarios = Rain; simulations = 2000; cycles = 3 }
            """
        );

        Assert.InRange(result.Bound, 119.067, 119.267);
        Assert.InRange(result.Bound, result.Number("simulation", "low_95") - 2, result.Number("simulation", "high_95") + 2);
        Assert.Equal([1, 2, 3], result.Column("scenario", "stage").Distinct());
    }

    [Theory]
    [InlineData("independent { outcome dry { Lake.inflow = cycle([5, 30] MW) }; outcome wet { Lake.inflow = cycle([60, 110] MW) } }")]
    [InlineData(
        "markov { state dry { Lake.inflow = 15 MW; transition { to = wet; probability = 30 % } }; "
            + "state wet { Lake.inflow = 95 MW; transition { to = dry; probability = 40 % } } }"
    )]
    public void A_cycle_costs_what_a_long_horizon_does(string scenarios)
    {
        string Source(string horizon) =>
            Lake.System($"{horizon}; step = 1 h; discount_factor = 0.6")
            + $$"""
                market Pool { price = cycle([5, 25] $/MWh); sale <= 20 MW }
                scenarios Rain: {{scenarios}}
                study plan: sddp { scenarios = Rain; iterations = 600; forward_paths = 2; simulations = 0 }
                """;

        Near.Equal(sandbox.Run(Source("stages = 30")).Bound, sandbox.Run(Source("stages = 2; cyclic = true")).Bound, 1e-4);
    }

    [Theory]
    [InlineData("dispatch")]
    [InlineData("ddp")]
    public void Pure_cvar_is_the_worst_branch_and_still_runs_the_others_well(string method)
    {
        string study = $"study plan: {method} {{ scenarios = Rain; risk = cvar(tail = 20 %, weight = 100 %) }}";
        RunResult result = sandbox.Run(Lake.System("stages = 1; step = 1 h") + Lake.Rain + study, "--set", "initial=0");

        const double Dry = 30 * 20 + 35 * 70 + 25 * 500;
        const double Fair = 30 * 20 + 25 * 70;
        const double Wet = 10 * 20;
        Near.Equal(Dry, result.Objective);
        Near.Equal((Dry + Fair + Wet) / 3, result.Number("expected_cost"));
        Near.Equal([500, 70, 20], result.Column("area", "price [$/MWh]"));
    }

    /// <summary>One step of dynamic programming: the cost from a stage on, by storage, given the cost from the next stage on.</summary>
    private static double[] StepBack(double[] next, double aversion)
    {
        static double Immediate(int hydro)
        {
            int coal = Math.Clamp(100 - hydro, 0, 30);
            int gas = Math.Clamp(70 - hydro, 0, 35);
            int deficit = Math.Max(35 - hydro, 0);
            return 20 * coal + 70 * gas + 500 * deficit;
        }

        double Best(int water)
        {
            IEnumerable<int> uses = Enumerable.Range(0, Math.Min(water, 100) + 1);
            return uses.Min(used => Immediate(used) + 0.95 * next[Math.Min(Capacity, water - used)]);
        }

        double RiskAdjusted(int storage)
        {
            double worst = Best(storage + 10);
            double mean = (worst + Best(storage + 45) + Best(storage + 90)) / 3;
            return (1 - aversion) * mean + aversion * worst;
        }

        return [.. Enumerable.Range(0, Capacity + 1).Select(RiskAdjusted)];
    }
}
