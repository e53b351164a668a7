using System.Globalization;
using System.Text.RegularExpressions;

namespace HydroDsl.Tests.Runs;

/// <summary>
/// A diagnosis is checked by editing the case as it advises. In a case here, «min x» is a lower limit of x and «max x» an upper one,
/// each on a line of its own.
/// </summary>
public sealed partial class ConflictTests : IDisposable
{
    private const string Lake = """
        area Grid { load = 80 MW; deficit { cost = 1000 $/MWh } }
        hydro Lake {
          initial = 100 hm3; inflow = 20 m3/s; productivity = 1 MW/(m3/s)
          storage <= «max 200» hm3
          outflow >= «min 25» m3/s
          final >= «min 100» hm3
          turbine <= «max 50» m3/s
        }
        """;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("dispatch {}")]
    [InlineData("ddp {}")]
    [InlineData("sddp { iterations = 10 }")]
    public void Water_that_is_missing(string study)
    {
        string error = Check($"horizon {{ stages = 2; step = 730 h }}\n{Lake}\nstudy s: {study}", 6, 7);
        AssertSays(error, "'min_outflow' of Lake is part of the conflict in stages 1 to 2. Relaxing it alone by 5 m3/s would do.");
        AssertSays(error, "'min_final' of Lake is part of the conflict in stage 2. Relaxing it alone by 26.28 hm3 would do.");
    }

    [Fact]
    public void A_link_that_is_too_small_in_one_block()
    {
        string error = Check(
            """
            horizon { stages = 3; step = 1 day; block Peak { share = 25 % }; block Rest { share = 75 % } }
            area North {}
            area South { load = by_block([[50, «min 130», 60] MW, 20 MW]) }
            thermal Coal { at = North; cost = 9 $/MWh; power <= «max 500» MW }
            thermal Oil { at = South; cost = 90 $/MWh; power <= «max 30» MW }
            link Tie { from = North; to = South; flow <= «max 70» MW }
            study s: dispatch {}
            """,
            3,
            5,
            6
        );
        AssertSays(error, "'max_flow' of Tie is part of the conflict in stage 2, block Peak. Relaxing it alone by 30 MW");
    }

    [Theory]
    [InlineData("dispatch {}")]
    [InlineData("sddp { iterations = 10 }")]
    public void A_fuel_stock_that_runs_out(string study)
    {
        // 100 MW for 30 h at 50 % take 6,000 MWh. There are 5,000 in stock and 3 × 400 to come, and 2,000 must be left.
        string error = Check(
            $$"""
            horizon { stages = 3; step = 10 h }
            area Grid { load = «min 100» MW }
            fuel Coal { price = 10 $/MWh; initial = 5000 MWh; storage <= 9000 MWh
              delivery <= «max 400» MWh
              final >= «min 2000» MWh }
            thermal Steam { cost = 1 $/MWh; power <= 200 MW; burn { fuel = Coal; efficiency = 50 % } }
            study s: {{study}}
            """,
            2,
            4,
            5
        );
        AssertSays(error, "'max_delivery' of Coal is part of the conflict in stages 1 to 3. Relaxing it alone by 600 MWh");
    }

    [Fact]
    public void A_line_that_limits_a_loop()
    {
        // With equal reactances, two thirds of what A sends to C take the direct line.
        string error = Check(
            """
            horizon { stages = 2; step = 1 h }
            area Grid {}
            bus A { area = Grid }; bus B { area = Grid }
            bus C { area = Grid; load = [60, «min 150»] MW }
            thermal Coal { at = A; cost = 9 $/MWh; power <= «max 500» MW }
            link AB { from = A; to = B; reactance = 0.1 pu; flow <= «max 200» MW }
            link BC { from = B; to = C; reactance = 0.1 pu; flow <= «max 200» MW }
            link AC { from = A; to = C; reactance = 0.1 pu; flow <= «max 80» MW }
            study s: dispatch {}
            """,
            4,
            8
        );
        AssertSays(error, "'max_flow' of AC is part of the conflict in stage 2. Relaxing it alone by 20 MW");
    }

    [Fact]
    public void A_load_below_the_least_that_a_unit_can_make()
    {
        string error = Check(
            """
            horizon { stages = 1; step = 4 h; resolution = 1 h }
            area Grid { load = hourly([80, 80, «min 20», 80] MW) }
            thermal Coal { cost = 9 $/MWh; power in «min 50» .. 100 MW; commitment {} }
            study s: commitment {}
            """,
            2,
            3
        );
        AssertSays(error, "Lowering it alone by 20 MW");
        AssertSays(error, "'min_power' of Coal is part of the conflict in stage 1, step 3. Relaxing it alone by 30 MW");
    }

    [Fact]
    public void A_unit_that_is_needed_again_before_it_may_restart()
    {
        const string Source = """
            horizon { stages = 5; step = 1 h }
            area Grid { load = [80, 10, 80, 10, 10] MW }
            thermal Gas { cost = 90 $/MWh; power <= 30 MW }
            thermal Coal { cost = 9 $/MWh; power in 50 .. 100 MW
              commitment { min_down = 3 h; initial_power = 80 MW } }
            study s: commitment {}
            """;
        string error = Run(Source).Error;
        Assert.Matches(@"\(5,\d+\): note: 'min_down' of Coal is part of the conflict in stage 3\. Dropping it alone would do", error);
        AssertSays(error, "'max_power' of Gas is part of the conflict in stage");
        AssertSays(error, "'min_power' of Coal is part of the conflict in stage 2. Relaxing it alone by 40 MW");
        Assert.Equal(0, Run(Source.Replace("min_down = 3 h; ", "", StringComparison.Ordinal)).ExitCode);
    }

    [Fact]
    public void A_drought_that_training_meets_in_a_late_stage()
    {
        string error = Check(
            """
            horizon { stages = 40; step = 100 h }
            area Grid { load = 80 MW; deficit { cost = 1000 $/MWh } }
            hydro Lake {
              initial = 9 hm3; inflow = 40 m3/s; productivity = 1 MW/(m3/s)
              storage <= «max 9» hm3
              outflow >= «min 25» m3/s
            }
            scenarios Rain: independent {
              outcome wet { Lake.inflow = 60 m3/s }
              outcome mean { Lake.inflow = 30 m3/s }
              outcome dry { stages = 36 .. 37; Lake.inflow = 5 m3/s }
            }
            study s: sddp { scenarios = Rain; iterations = 30; simulations = 5 }
            """,
            5,
            6
        );
        AssertSays(error, "dry in stages 36 to 37");
        AssertSays(error, "'max_storage' of Lake is part of the conflict in stage 35.");
    }

    [Fact]
    public void A_drought_and_a_flood_that_need_different_storages()
    {
        string error = Run(
            """
            horizon { stages = 30; step = 100 h }
            area Grid { load = 80 MW; deficit { cost = 1000 $/MWh } }
            hydro Lake { initial = 5 hm3; inflow = 30 m3/s; productivity = 1 MW/(m3/s); storage <= 10 hm3; outflow in 20 .. 40 m3/s }
            scenarios Rain: independent {
              outcome low { Lake.inflow = 29 m3/s }
              outcome high { Lake.inflow = 31 m3/s }
              outcome drought { stages = 25; Lake.inflow = 0 }
              outcome flood { stages = 25; Lake.inflow = 60 m3/s }
            }
            study s: sddp { scenarios = Rain; iterations = 30 }
            """
        ).Error;
        Assert.Matches("drought in stage 25; together with .*flood in stage 25", error);

        // Each needs 7.2 hm3, one of water and one of room.
        AssertSays(error, "'max_storage' of Lake is part of the conflict in stage 25. Relaxing it alone by 4.4 hm3");
    }

    [Fact]
    public void A_cycle_that_runs_dry_after_some_turns()
    {
        string error = Run(
            """
            horizon { stages = 2; step = 100 h; cyclic = true; discount_factor = 0.9 }
            area Grid { load = 80 MW; deficit { cost = 1000 $/MWh } }
            hydro Lake { initial = 9 hm3; inflow = 20 m3/s; productivity = 1 MW/(m3/s); storage <= 9 hm3; outflow >= 25 m3/s }
            study s: sddp { iterations = 60 }
            """
        ).Error;
        AssertSays(error, "'min_outflow' of Lake is part of the conflict in stages 1 to");
    }

    [Fact]
    public void Of_two_conflicts_the_smaller_is_named_and_the_other_announced()
    {
        string error = Run(
            """
            horizon { stages = 2; step = 100 h }
            area Grid { load = 100 MW }
            for i in 1 .. 9 { thermal T[i] { cost = 1 $/MWh; power <= 10 MW } }
            hydro Weir { inflow = [9, 3] m3/s; productivity = 0.1 MW/(m3/s); outflow >= 5 m3/s }
            study s: dispatch {}
            """
        ).Error;
        Assert.Equal([4], Advice().Matches(error).Select(Line));
        AssertSays(error, "in stage 2. Relaxing it alone by 2 m3/s would end this conflict, but leave another.");
    }

    [Fact]
    public void The_plants_of_a_loop_share_a_finding()
    {
        CommandResult result = Run(
            """
            horizon { stages = 1; step = 1 h }
            area Grid { load = 1000 MW }
            for i in 1 .. 90 { thermal T[i] { cost = 1 $/MWh; power <= 10 MW } }
            study s: dispatch {}
            """
        );
        Assert.Equal([2, 3], Advice().Matches(result.Error).Select(Line));
        string finding = new RunResult(sandbox.PathOf("out")).Summary.GetProperty("findings")[1].GetString()!;
        AssertSays(
            finding,
            "case.hydro(3,51): 'max_power' of T[1] and of 89 more is part of the conflict in stage 1. "
                + "Relaxing that of T[1] alone by 100 MW"
        );
    }

    [Fact]
    public void Physics_is_named_when_no_limit_is_at_fault()
    {
        const string Source = """
            horizon { stages = 2; step = 1 h }
            area Grid { load = 9 MW; deficit { cost = 9 $/MWh } }
            hydro Weir { inflow = [9, -3] m3/s; productivity = 1 MW/(m3/s) }
            study s: dispatch {}
            """;
        AssertSays(Run(Source).Error, "'water' of Weir is part of the conflict in stage 2. Raising it alone by 3 m3/s");
    }

    [Fact]
    public void In_random_cascades_the_named_limits_conflict_and_none_can_be_spared()
    {
        var random = new Random(3);
        int seen = 0;
        for (int trial = 0; trial < 12; trial++)
        {
            string Plant(string name) =>
                $$"""
                    hydro {{name}} { initial = {{random.Next(3, 9)}} hm3; productivity = 1 MW/(m3/s)
                      inflow = [{{random.Next(20)}}, {{random.Next(40)}}, {{random.Next(20)}}] m3/s
                      storage <= «max {{random.Next(9, 14)}}» hm3
                      outflow >= «min {{random.Next(5, 25)}}» m3/s
                      outflow <= «max {{random.Next(25, 45)}}» m3/s
                      final >= «min {{random.Next(1, 9)}}» hm3 }
                    """;
            string source = $$"""
                horizon { stages = 3; step = 100 h }
                area Grid { load = 80 MW; deficit { cost = 9 $/MWh } }
                {{Plant("A")}}
                {{Plant("B")}}
                cascade C { A -> B }
                study s: dispatch {}
                """;
            int[] named = [.. Advice().Matches(Run(source).Error).Select(Line)];
            if (named.Length == 0)
                continue;
            seen++;
            Assert.Equal(3, Run(source, line => named.Contains(line) ? 0 : 1e4).ExitCode);
            foreach (int spared in named)
                Assert.Equal(0, Run(source, line => named.Contains(line) && line != spared ? 0 : 1e4).ExitCode);
        }
        Assert.True(seen >= 5, $"Only {seen} cases were infeasible.");
    }

    private static void AssertSays(string text, string expected) => Assert.Contains(expected, text, StringComparison.Ordinal);

    private static int Line(Match advice) => int.Parse(advice.Groups[1].Value, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"\((\d+),\d+\): note: .* alone by ([\d.]+)")]
    private static partial Regex Advice();

    [GeneratedRegex("«(min|max) (\\d+)»")]
    private static partial Regex Limit();

    /// <summary>Asserts that just these lines are named, and that each one's amount is enough while a little less is not.</summary>
    private string Check(string source, params int[] lines)
    {
        CommandResult result = Run(source);
        Assert.Equal(3, result.ExitCode);
        Assert.True(lines.SequenceEqual(Advice().Matches(result.Error).Select(Line)), result.Error);
        foreach (Match advice in Advice().Matches(result.Error))
        {
            double amount = double.Parse(advice.Groups[2].Value, CultureInfo.InvariantCulture);
            CommandResult mended = Run(source, line => line == Line(advice) ? amount : 0);
            Assert.True(mended.ExitCode == 0, $"{advice.Value}\n{mended.Error}");
            Assert.Equal(3, Run(source, line => line == Line(advice) ? 0.99 * amount : 0).ExitCode);
        }
        return result.Error;
    }

    /// <param name="give">By how much the limit in each line is relaxed. A lower limit stops at zero.</param>
    private CommandResult Run(string source, Func<int, double>? give = null)
    {
        string Relaxed(Match limit, int line)
        {
            int stated = int.Parse(limit.Groups[2].Value, CultureInfo.InvariantCulture);
            int direction = limit.Groups[1].Value == "min" ? -1 : 1;
            double value = Math.Max(0, stated + direction * (give?.Invoke(line) ?? 0));
            return value.ToString("000000.000000", CultureInfo.InvariantCulture);
        }

        IEnumerable<string> lines = source.Split('\n').Select((text, k) => Limit().Replace(text, limit => Relaxed(limit, k + 1)));
        return sandbox.Hydro("run", sandbox.Write("case.hydro", string.Join('\n', lines)), "--out", sandbox.PathOf("out"));
    }
}
