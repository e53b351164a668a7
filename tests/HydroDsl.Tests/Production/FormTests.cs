using System.Text.RegularExpressions;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Tests.Production;

public sealed partial class FormTests : IDisposable
{
    private const string Head =
        "turbine <= 100 m3/s; efficiency = 90 %; forebay = 50 m; tailrace(d as m3/s) as m = 0.02 * d; inflow = 20 m3/s";
    private const string Reservoir = "storage <= 500 hm3; initial = 50 %; final >= 50 %";

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    /// <summary>Capital letters have storage. Each group is listed from the plant that has its decisions.</summary>
    [Theory]
    [InlineData("A -> b -> c -> D -> e", "", "A+b+c D+e")]
    [InlineData("A -> b -> e; C -> d -> e; e -> f", "", "A+b C+d e+f")]
    [InlineData("a -> b -> C -> d", "", "b+a C+d")]
    [InlineData("A -> c; b -> c", "", "A+c+b")]
    [InlineData("A -> b -> c -> d", "c:at = South, d:at = South", "A+b c+d")]
    [InlineData("A -> b -> c after 2 h -> d", "", "A+b c+d")]
    [InlineData("A -> b -> c -> d -> e", "c:spill <= 50 m3/s", "A+b d+e")]
    public void Groups_end_at_reservoirs_forks_borders_travel_times_and_limits(string routes, string extras, string groups)
    {
        string[] settings = extras.Split(", ", StringSplitOptions.RemoveEmptyEntries);
        Dictionary<char, string> ownSettings = settings.ToDictionary(setting => setting[0], setting => setting[2..]);
        string Plant(char name)
        {
            string own = ownSettings.GetValueOrDefault(name, "");
            string area = own.StartsWith("at", StringComparison.Ordinal) ? "" : "at = North";
            return $"hydro {name} {{ {Head}; {(char.IsUpper(name) ? Reservoir : "")}; {own}; {area} }}";
        }

        IEnumerable<char> names = routes.Replace("after 2 h", "", StringComparison.Ordinal).Where(char.IsLetter).Distinct();
        string system = $"area North {{}}; area South {{}}\n{string.Join('\n', names.Select(Plant))}\ncascade River {{ {routes} }}";

        IEnumerable<Match> leaders = Decisions(system, "hpf = multiplant").SelectMany(decision => GroupMembers().Matches(decision.Choice));
        IEnumerable<string> found = leaders.Select(match => match.Groups[1].Value.Replace(" ", "", StringComparison.Ordinal));
        Assert.Equal(groups.Split(' ').Order(), found.Order());
    }

    [Theory]
    [InlineData("constraint Cap: b.power <= 9 MW", "", "a constraint uses its power")]
    [InlineData(
        "scenarios S: par { period = 1; order = 1; b.inflow = [5, 9, 14, 12, 7, 4, 8] m3/s penalty 1e6 $/hm3 }",
        "scenarios = S",
        "its inflow"
    )]
    public void Where_a_group_cannot_be_formed_the_reason_is_given(string declarations, string options, string reason)
    {
        string river = $"area Grid {{}}\nhydro A {{ {Head}; {Reservoir} }}\nhydro b {{ {Head} }}\ncascade River {{ A -> b }}";

        Decision[] decisions = Decisions($"{river}\n{declarations}", $"hpf = multiplant; {options}");

        Assert.Contains(reason, decisions.Single(decision => decision.Subject == "b").Reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("10 %", "constant (error")]
    [InlineData("0.5 %", "ahpf (")]
    public void Auto_takes_the_cheapest_form_within_the_tolerance(string tolerance, string form)
    {
        string steepTailrace = Head.Replace("0.02", "0.1", StringComparison.Ordinal);

        Decision[] decisions = Decisions($"area Grid {{}}\nhydro A {{ {steepTailrace}; {Reservoir} }}", $"hpf_tolerance = {tolerance}");

        Assert.StartsWith(form, decisions.Single().Choice, StringComparison.Ordinal);
    }

    [Fact]
    public void The_forms_agree_on_a_forked_river_and_stay_close_to_the_exact_power()
    {
        string path = Path.Combine(Repository.Root, "examples", "cascade.hydro");
        RunResult[] results = Array.ConvertAll(["ahpf", "multiplant", "auto"], form => sandbox.RunFile(path, "--set", $"form={form}"));

        Assert.All(results, result => Near.Equal(results[0].Objective, result.Objective, 0.019));
        Assert.All(results, result => Assert.InRange(result.Number("deviation", "mean_percent"), 0, 1));
        Assert.True(results[1].Number("stage_size", "columns") < results[0].Number("stage_size", "columns"));
    }

    [Theory]
    [InlineData("ahpf")]
    [InlineData("multiplant")]
    public void Water_that_the_plan_takes_no_power_from_is_reported_as_spill(string form)
    {
        RunResult result = sandbox.Run(
            $$"""
            horizon { stages = 1; step = 500 h }
            area Grid { load = 9 MW }
            hydro A { {{Head}}; {{Reservoir}}; outflow >= 20 m3/s }
            hydro b { {{Head}} }
            cascade River { A -> b }
            study s: dispatch { hpf = {{form}} }
            """
        );

        Near.Equal(9, result.Column("hydro", "exact_power [MW]").Sum(), 0.02);
        Assert.True(result.Column("hydro", "spill [m3/s]").Sum() > 30);
    }

    [Theory]
    [InlineData("constant", "step")]
    [InlineData("ahpf", "stage")]
    [InlineData("ahpf", "step")]
    [InlineData("multiplant", "step")]
    [InlineData("auto", "step")]
    public void Water_and_power_are_conserved_in_every_form(string form, string balance)
    {
        for (int seed = 0; seed < 8; seed++)
        {
            var (source, below, initial) = RandomRiver(new Random(seed));
            string options = $"scenarios = S; hpf = {form}; balance = {balance}";
            source += $"study whole: dispatch {{ {options} }}\nstudy nested: ddp {{ {options}; gap = 1e-6 % }}";
            RunResult result = sandbox.Run(source);
            Near.Equal(result.Objective, sandbox.Run(source, "--study", "nested").Objective);

            foreach (var scenario in result.Table("hydro").GroupBy(row => row["scenario"]))
                AssertWaterIsConserved(scenario, below, initial);
            double generated = result.Column("hydro", "power [MW]").Sum() + result.Column("thermal", "power [MW]").Sum();
            Near.Equal(result.Column("area", "load [MW]").Sum(), generated);
            Assert.All(result.Column("hydro", "spill [m3/s]"), flow => Assert.True(flow > -1e-6));
            Assert.All(result.Column("hydro", "turbine [m3/s]"), flow => Assert.True(flow > -1e-6));
        }
    }

    /// <summary>The members of a group of several plants, in the choice of the one that leads it.</summary>
    [GeneratedRegex(@"^multiplant \((\w(?: \+ \w)+);")]
    private static partial Regex GroupMembers();

    private static double Cell(Dictionary<string, string> row, string column) =>
        row.GetValueOrDefault(column, "") is [_, ..] text ? double.Parse(text, null) : 0;

    /// <summary>Follows each plant's storage through the rows of one scenario of <see cref="RandomRiver"/>.</summary>
    private static void AssertWaterIsConserved(IEnumerable<Dictionary<string, string>> rows, int[] below, double[] initial)
    {
        static double Hm3PerFlow(Dictionary<string, string> row) => 0.0036 * (row["block"] == "Peak" ? 100 : 400);
        double[] storage = [.. initial];
        foreach (var stage in rows.GroupBy(row => row["stage"]))
        {
            var byPlant = stage.ToLookup(row => row["name"]);
            double Volume(int k, string flow) => byPlant[$"P[{k}]"].Sum(row => Hm3PerFlow(row) * Cell(row, $"{flow} [m3/s]"));
            for (int k = 0; k < below.Length; k++)
            {
                double fromUpstream = Enumerable.Range(0, k).Where(j => below[j] == k).Sum(j => Volume(j, "outflow"));
                double leaving = Volume(k, "turbine") + Volume(k, "spill") + Volume(k, "withdrawal") + Volume(k, "evaporation");
                storage[k] += Volume(k, "inflow") + fromUpstream - leaving;
                Near.Equal(storage[k], Cell(byPlant[$"P[{k}]"].First(), "storage [hm3]"));
            }
        }
    }

    /// <summary>A tree-shaped cascade in which every plant flows into a later one.</summary>
    private static (string Source, int[] Below, double[] Initial) RandomRiver(Random random)
    {
        int count = random.Next(2, 8);
        int[] below = [.. Enumerable.Range(0, count).Select(k => k + random.Next(1, 3))];
        double[] initial = [.. below.Select(_ => random.Next(5) < 2 ? 50.0 * random.Next(1, 5) : 0)];
        string Sometimes(string setting) => random.Next(3) == 0 ? setting : "";
        string Forebay(int k) =>
            initial[k] > 0
                ? $"storage <= 300 hm3; initial = {initial[k]} hm3; forebay(v as hm3) as m = 40 + 0.05 * v - 5e-5 * v^2"
                : $"forebay = {random.Next(15, 60)} m";
        string Plant(int k) =>
            $$"""
                hydro P[{{k}}] {
                  turbine <= {{random.Next(40, 220)}} m3/s; efficiency = 90 %; tailrace(d as m3/s) as m = 0.00{{random.Next(1, 9)}} * d
                  {{Forebay(k)}}
                  {{Sometimes("power <= 30 MW")}}
                  {{Sometimes("withdrawal = 3 m3/s")}}
                  {{Sometimes("surface = 20 km2; evaporation = 3 mm/day")}}
                }
                {{(below[k] < count ? $"cascade R[{k}] {{ P[{k}] -> P[{below[k]}] }}" : "")}}
                """;
        string Inflows(int max) => string.Concat(Enumerable.Range(0, count).Select(k => $"P[{k}].inflow = {random.Next(5, max)} m3/s; "));

        string source = $$"""
            horizon { stages = 3; step = 500 h; block Peak { share = 20 % }; block Base { share = 80 % } }
            area Grid { load = by_block([220, 130] MW) }
            for k in 1 .. 5 { thermal T[k] { power <= 50 MW; cost = k * 20 $/MWh } }
            {{string.Join('\n', Enumerable.Range(0, count).Select(Plant))}}
            scenarios S: independent { outcome dry { {{Inflows(30)}} }; outcome wet { {{Inflows(120)}} } }

            """;
        return (source, below, initial);
    }

    private static Decision[] Decisions(string system, string options)
    {
        Compilation compilation = new Cases().Check($"horizon {{ stages = 2; step = 500 h }}\n{system}\nstudy s: dispatch {{ {options} }}");
        Assert.False(compilation.HasErrors, Cases.Messages(compilation));
        return [.. compilation.Lower("s").Decisions.Where(decision => decision.Topic == "hpf")];
    }
}
