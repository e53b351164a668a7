namespace HydroDsl.Tests.Open;

/// <summary>Constraints with a condition, against brute force and values worked by hand.</summary>
public sealed class ConditionTests : IDisposable
{
    private const int Hours = 3;
    private const int MaxPower = 8;

    private static readonly int Systems = int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS"), out int count) ? count : 4;

    /// <summary>Each is true only strictly within its limits, since the constraint need not hold on the very edge.</summary>
    private static readonly (string Text, Func<int, int, int, int, bool> IsTrue)[] Conditions =
    [
        ("A.power >= x", (a, _, x, _) => a > x),
        ("A.power > x and C.power < y", (a, c, x, y) => a > x && c < y),
        ("not (A.power <= x and C.power >= y)", (a, c, x, y) => a > x || c < y),
    ];

    private readonly Sandbox sandbox = new();

    public static TheoryData<int, int> Cases
    {
        get
        {
            TheoryData<int, int> cases = [];
            for (int seed = 0; seed < Systems * Conditions.Length; seed++)
                cases.Add(seed, seed % Conditions.Length);
            return cases;
        }
    }

    public void Dispose() => sandbox.Dispose();

    /// <summary>Every corner of the feasible set is in whole megawatts, so trying them all finds the optimum.</summary>
    [Theory]
    [MemberData(nameof(Cases))]
    public void A_condition_agrees_with_brute_force(int seed, int condition)
    {
        var random = new Random(seed);
        int[] Draw(int min, int max) => [.. Enumerable.Range(0, Hours).Select(_ => random.Next(min, max))];
        int[] loads = Draw(8, 20);
        int[][] costs = [Draw(5, 30), Draw(5, 30), Draw(20, 60)];
        int x = random.Next(1, MaxPower);
        int y = random.Next(1, MaxPower);
        int cap = random.Next(1, 4);

        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = {{Hours}}; step = 1 h }
            let x = {{x}} MW; let y = {{y}} MW
            area Grid { load = [{{string.Join(", ", loads)}}] MW; deficit { cost = 99 $/MWh } }
            thermal A { power <= {{MaxPower}} MW; cost = [{{string.Join(", ", costs[0])}}] $/MWh }
            thermal B { power <= {{MaxPower}} MW; cost = [{{string.Join(", ", costs[1])}}] $/MWh }
            thermal C { power <= {{MaxPower}} MW; cost = [{{string.Join(", ", costs[2])}}] $/MWh }
            constraint Rule: B.power in 1 .. {{cap}} MW if {{Conditions[condition].Text}}
            study plan: commitment { gap = 0 % }
            """
        );

        IEnumerable<int> powers = Enumerable.Range(0, MaxPower + 1);
        IEnumerable<int> CostsIn(int t) =>
            from a in powers
            from b in powers
            from c in powers
            where a + b + c <= loads[t] && (!Conditions[condition].IsTrue(a, c, x, y) || (b >= 1 && b <= cap))
            select a * costs[0][t] + b * costs[1][t] + c * costs[2][t] + 99 * (loads[t] - a - b - c);
        Near.Equal(Enumerable.Range(0, Hours).Sum(t => CostsIn(t).Min()), run.Objective);
    }

    [Theory]
    // Coal is on in both hours, so Cheap may give only 10 MW: 2 h x (10 x 5 + 90 x 20).
    [InlineData("Cheap.power <= 10 MW if Coal.on == 1", 3700)]
    [InlineData("Cheap.power <= 10 MW if Coal.on >= 1", 3700)]
    [InlineData("Cheap.power <= 10 MW if Coal.on != 0", 3700)]
    // It never applies: 2 h x (50 x 5 + 50 x 20).
    [InlineData("Cheap.power <= 10 MW if Coal.on == 0", 2500)]
    // It applies in the second hour alone, by data, and there it is worth paying 3 $ for each of 40 MWh.
    [InlineData("Cheap.power <= 10 MW if by_stage([1, 2]) > 1", 1250 + 1850)]
    [InlineData("Cheap.power <= 10 MW if by_stage([1, 2]) > 1 and Coal.on == 1", 1250 + 1850)]
    [InlineData("Cheap.power <= 10 MW if by_stage([1, 2]) > 1 and Coal.on == 1 penalty 3 $/MWh", 2500 + 120)]
    [InlineData("Cheap.power <= 10 MW penalty 3 $/MWh if previous(Coal.on) == 1", 2500 + 120)]
    public void Whole_numbers_and_data_have_no_edge(string constraint, double expected)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 2; step = 1 h }
            area Grid { load = 100 MW }
            thermal Cheap { power <= 50 MW; cost = 5 $/MWh }
            thermal Coal { power in 20 .. 100 MW; cost = 20 $/MWh; commitment {} }
            constraint Rule: {{constraint}}
            study plan: commitment { gap = 0 % }
            """
        );

        Near.Equal(expected, run.Objective);
    }

    [Fact]
    public void A_condition_on_random_data_is_exact_in_a_linear_study()
    {
        RunResult run = sandbox.Run(
            """
            horizon { stages = 1; step = 1 h }
            area Grid { load = 100 MW }
            uncertain Smog { value = 0 }
            thermal Coal { cost = 10 $/MWh }
            thermal Gas { cost = 50 $/MWh }
            constraint Air: Coal.power <= 30 MW if Smog > 0.5
            scenarios S: independent { outcome clear {}; outcome smoggy { Smog.value = 1 } }
            study plan: sddp { scenarios = S; iterations = 3 }
            """
        );

        Near.Equal((1000 + 300 + 3500) / 2.0, run.Bound);
        Assert.DoesNotContain("relaxed", run.Notes, StringComparison.Ordinal);
    }

    /// <summary>The crest is at 64 hm3. Spilling is paid for, so the lake spills just what lies above that.</summary>
    [Theory]
    [InlineData("commitment { gap = 0 % }", false)]
    [InlineData("dispatch {}", true)]
    public void A_spillway_passes_water_only_above_its_crest(string study, bool isRelaxed)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 1; step = 100 h }
            area Grid {}
            hydro Lake {
              storage <= 100 hm3; initial = 90 hm3; final >= 0; turbine <= 0; spill <= 500 m3/s; productivity = 1 MW/(m3/s)
              forebay(v as hm3) as m = 90 + v^0.5
            }
            cost Flush: -1 $/hm3 * Lake.spill
            constraint Crest: Lake.spill <= 0 if Lake.level <= 98 m
            study plan: {{study}}
            """
        );

        Assert.Equal(isRelaxed, run.Notes.Contains("The condition of Crest is relaxed", StringComparison.Ordinal));
        if (!isRelaxed)
            Near.Equal(-26, run.Objective);
    }
}
