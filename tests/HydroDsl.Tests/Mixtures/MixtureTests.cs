using static HydroDsl.Tests.Mixtures.MixedCase;

namespace HydroDsl.Tests.Mixtures;

/// <summary>Two ways of writing one problem give the same answer, whatever features it mixes. Every run passes its audit too.</summary>
public sealed class MixtureTests
{
    private static readonly int Systems = int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS"), out int count) ? count : 6;

    [Fact]
    public void Stating_a_default_changes_nothing() => ForEachSeed(1000, (seed, sandbox) =>
        {
            var plain = new MixedCase(seed);
            var stated = new MixedCase(seed, Way.StatesDefaults);
            string study = plain.IsChronological && seed % 2 == 0 ? "study s: commitment { gap = 1e-7 % }" : "study s: dispatch {}";

            double expected = sandbox.Run(plain.Horizon() + plain.System + study).Objective;

            Near.Equal(expected, sandbox.Run(stated.Horizon() + stated.System + study).Objective);
        });

    [Fact]
    public void One_certain_outcome_equals_the_same_numbers_as_base_data() => ForEachSeed(2000, (seed, sandbox) =>
        {
            var plain = new MixedCase(seed);
            var drawn = new MixedCase(seed, Way.AsOutcome);
            string method = (seed % 3) switch
            {
                0 when plain.IsChronological => "commitment { gap = 1e-7 %;",
                1 => "ddp { gap = 1e-7 %;",
                _ => "dispatch {",
            };

            double expected = sandbox.Run($"{plain.Horizon()}{plain.System}study s: {method} }}").Objective;

            Near.Equal(expected, sandbox.Run($"{drawn.Horizon()}{drawn.System}study s: {method} scenarios = Sure }}").Objective);
        });

    [Fact]
    public void A_chain_costs_what_the_long_study_does() => ForEachSeed(3000, (seed, sandbox) =>
        {
            var mixed = new MixedCase(seed);
            string scenarios = Pick(seed / 2, "", "independent", "markov");
            string draws = scenarios.Length > 0 ? "scenarios = S" : "";
            string source =
                mixed.Horizon("Long")
                + mixed.Horizon("Short", 1 + seed % (Stages - 1))
                + mixed.System
                + $$"""
                    {{Scenarios(scenarios)}}
                    study whole: dispatch { horizon = Long; {{draws}} }
                    study long: ddp { horizon = Long; gap = 1e-7 %; {{draws}} }
                    study short: {{Pick(seed / 5, "dispatch {", "ddp { gap = 1e-7 %;")}} horizon = Short; terminal = long; {{draws}} }
                    """;

            double expected = sandbox.Run(source, "--study", "whole").Objective;

            Near.Equal(expected, sandbox.Run(source, "--study", "short").Objective, mixed.HasHead ? 2e-3 : 1e-6);
        });

    private static string Pick(int number, params string[] choices) => choices[number % choices.Length];

    private static string Scenarios(string sort) =>
        sort switch
        {
            "independent" => "scenarios S: independent { outcome dry { Up.inflow = 5 m3/s; Grid.load = 160 MW }; outcome usual {} }",
            "markov" => """
                scenarios S: markov {
                  state dear { Pool.price = 65 $/MWh; transition { to = usual; probability = 20 % } }
                  state usual { transition { to = dear; probability = 30 % } }
                }
                """,
            _ => "",
        };

    private static void ForEachSeed(int first, Action<int, Sandbox> test)
    {
        List<string> failures = [];
        string? firstSource = null;
        foreach (int seed in Enumerable.Range(first, Systems))
        {
            using var sandbox = new Sandbox();
            try
            {
                test(seed, sandbox);
            }
            catch (Xunit.Sdk.XunitException e)
            {
                failures.Add($"Seed {seed}: {e.Message}");
                firstSource ??= File.ReadAllText(sandbox.PathOf("case.hydro"));
            }
        }
        Assert.True(failures.Count == 0, string.Join('\n', [.. failures, firstSource]));
    }
}
