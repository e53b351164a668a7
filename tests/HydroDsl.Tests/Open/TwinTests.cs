namespace HydroDsl.Tests.Open;

/// <summary>On random cases, what is written with the general parts costs what the built-in kind does, in every linear study.</summary>
public sealed class TwinTests : IDisposable
{
    private const int Stages = 3;

    private static readonly int Systems = int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS"), out int count) ? count : 3;

    private readonly Sandbox sandbox = new();

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Systems)];

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_battery_of_variables_costs_what_a_battery_does(int seed)
    {
        var random = new Random(seed);
        int size = random.Next(20, 90);
        int power = random.Next(10, 30);
        int initial = random.Next(0, 20);
        string efficiency = $"{random.Next(70, 100)} %";

        // A market at no price is the battery's connection.
        AssertTwins(
            System(random, resolution: "resolution = 2 h"),
            $$"""
            battery Store {
              storage <= {{size}} MWh; initial = {{initial}} MWh; final >= 0
              charge <= {{power}} MW; discharge <= {{power}} MW; charge_efficiency = {{efficiency}}
            }
            """,
            $$"""
            market Plug { price = 0; sale <= {{power}} MW; purchase <= {{power}} MW }
            variable Stored { value in 0 .. {{size}} MWh }
            constraint Cells: Stored = previous(Stored, before = {{initial}} MWh) + 2 h * ({{efficiency}} * Plug.sale - Plug.purchase)
            """
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_total_with_a_penalty_costs_what_take_or_pay_does(int seed)
    {
        var random = new Random(100 + seed);
        string amount = $"{random.Next(300, 1200)} MWh";
        string price = $"{random.Next(20, 60)} $/MWh";
        string stages = random.Next(2) == 0 ? "1 .. 2" : "2 .. 3";
        string blocks = seed % 2 == 0 ? "block Peak { share = 25 % }; block Base { share = 75 % }" : "resolution = 3 h";
        const string Plant = "thermal Steam { power <= 50 MW; cost = 0 $/MWh; burn { fuel = Methane; efficiency = 50 % } }";

        AssertTwins(
            System(random, blocks) + Plant,
            $"fuel Methane {{ price = {price}; take_or_pay {{ amount = {amount}; stages = {stages} }} }}",
            $$"""
            fuel Methane { price = {{price}} }
            constraint Take: total(Methane.delivery, during = {{stages}}) >= {{amount}} penalty {{price}}
            """
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_limit_on_change_costs_what_a_ramp_does(int seed)
    {
        var random = new Random(200 + seed);
        int up = random.Next(2, 9);
        int down = random.Next(2, 9);
        int initial = random.Next(10, 40);
        const string Unit = "power in 10 .. 60 MW; cost = 15 $/MWh";

        AssertTwins(
            System(random, resolution: seed % 2 == 0 ? "resolution = 2 h" : ""),
            $$"""
            thermal Coal {
              {{Unit}}
              commitment { must_run = true; ramp_up = {{up}} MW/h; ramp_down = {{down}} MW/h; initial_power = {{initial}} MW }
            }
            """,
            $$"""
            thermal Coal { {{Unit}} }
            constraint Ramp: change(Coal.power, before = {{initial}} MW) in -{{down}} .. {{up}} MW/h
            """
        );
    }

    private static string System(Random random, string resolution)
    {
        string ByStage(int min, int max) => $"[{string.Join(", ", Enumerable.Range(0, Stages).Select(_ => random.Next(min, max)))}]";

        string shape = resolution.StartsWith("resolution", StringComparison.Ordinal)
            ? "* hourly([1 + mod(h, 5) / 6 for h in 1 .. 18])"
            : "";
        return $$"""
            horizon { stages = {{Stages}}; step = 6 h; discount_factor = 0.97; {{resolution}} }
            let shape = by_stage([1, 1, 1]) {{shape}}
            area Grid { load = 50 MW; deficit { cost = 400 $/MWh } }
            market Dump { price = -5 $/MWh; sale <= 200 MW }
            thermal Gas { power <= 60 MW; cost = {{ByStage(30, 120)}} $/MWh }
            hydro Lake { storage <= 1 hm3; initial = 50 %; final >= 20 %; turbine <= 40 m3/s; productivity = 0.8 MW/(m3/s) }
            scenarios S: independent {
              outcome dry { Lake.inflow = {{ByStage(0, 10)}} m3/s; Grid.load = {{ByStage(50, 100)}} MW * shape }
              outcome wet { Lake.inflow = {{ByStage(10, 40)}} m3/s; Grid.load = {{ByStage(10, 60)}} MW * shape }
            }
            study whole: dispatch { scenarios = S }
            study nested: ddp { scenarios = S; gap = 1e-7 % }
            study sampled: sddp { scenarios = S; iterations = 150; forward_paths = 4; simulations = 4 }

            """;
    }

    private void AssertTwins(string system, string builtIn, string general)
    {
        double expected = sandbox.Run($"{system}\n{builtIn}", "--study", "whole").Objective;

        Near.Equal(expected, sandbox.Run($"{system}\n{general}", "--study", "whole").Objective);
        Near.Equal(expected, sandbox.Run($"{system}\n{general}", "--study", "nested").Bound);
        Near.Equal(expected, sandbox.Run($"{system}\n{general}", "--study", "sampled").Bound, 1e-4);
    }
}
