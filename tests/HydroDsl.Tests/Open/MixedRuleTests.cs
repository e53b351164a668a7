using HydroDsl.Tests.Mixtures;

namespace HydroDsl.Tests.Open;

/// <summary>Random rules on random cases that mix the other features. The studies must agree, and every run passes its audit.</summary>
public sealed class MixedRuleTests
{
    private const string Scenarios =
        "scenarios S: independent { outcome dry { Up.inflow = 5 m3/s; Grid.load = 160 MW }; outcome usual {} }";

    private static readonly int Systems = int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS"), out int count) ? count : 4;

    private static readonly string[] Rules =
    [
        "constraint R1: change(Up.outflow) in -2 .. 2 m3/s/h penalty 30 $/(m3/s)",
        "constraint R2: change(Up.storage + Low.storage) >= -0.05 hm3/h penalty 5000 $/hm3",
        "constraint R3: total(Coal.power, per = 12 h) <= 0.2 * total(Grid.load, per = 12 h) penalty 40 $/MWh",
        "constraint R4: average(Mid.outflow, during = 2 .. 3) >= 40 m3/s penalty 9000 $/hm3",
        "constraint R5: Gas.power <= previous(Gas.power + Coal.power, 3) + 0.1 * Grid.load penalty 25 $/MWh",
        "constraint R6: total(Coal.on) <= 2 penalty 100 $",
        "constraint R7: Mid.power <= 1.2 * average(Mid.power, per = stage)",
        "constraint R8: average(Low.storage) >= 2 hm3 penalty 3000 $/hm3",
        "constraint R9: Coal.power <= 35 MW penalty 30 $/MWh if Grid.load < 150 MW",
        "constraint R10: Mid.turbine <= 10 m3/s if Up.storage <= 1 hm3",
        "cost C1: 0.1 * Pool.price * Coal.power + 3 $/h",
        "cost C2: 40 $/hm3 * Low.storage - 2 $/MWh * total(Mid.power, during = [1, 3 .. 4])",
        "variable Peak { value >= Gas.power; per = stage }; cost C3: 30 $/MW * Peak + 1 $/MW * previous(Peak, before = 0 MW)",
        "variable Size { value <= 40 MW; per = stage }; cost C4: 12 $/MWh * Size; contract New { power <= previous(Size, before = 5 MW); price = 9 $/MWh }",
        "variable Rise { value >= change(change(Low.power)) }; cost C5: 1 $ * 1 h^2 / 1 MW * Rise",
    ];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Systems)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Dispatch_and_nested_Benders_agree(int seed)
    {
        using var sandbox = new Sandbox();
        var mixed = new MixedCase(5000 + seed);
        string[] rules = [.. Rules];
        new Random(seed).Shuffle(rules);
        string source = $$"""
            {{mixed.Horizon()}}{{mixed.System}}
            {{string.Join('\n', rules[..5])}}
            {{Scenarios}}
            study whole: dispatch { scenarios = S }
            study nested: ddp { scenarios = S; gap = 1e-7 % }
            """;

        Near.Equal(sandbox.Run(source, "--study", "whole").Objective, sandbox.Run(source, "--study", "nested").Objective);
    }
}
