using System.Text.Json;
using System.Text.RegularExpressions;

namespace HydroDsl.Tests.Runs;

public sealed partial class ReportTests : IDisposable
{
    private const string Hostile = "</script><script>document.title='ran'</script><a href='x'><b>bold</b></a>";

    private const string Source = $$"""
        param form = "csv"
        horizon { start = 2027-01-01; stages = 3; step = 1 day; resolution = 6 h }
        area North { load = 30 MW }
        area South { load = hourly([100 + 4 * mod(h, 24) for h in 1 .. 72] MW); deficit { cost = 500 $/MWh } }
        link Tie { from = North; to = South; flow <= 90 MW }
        thermal Gas["=1+1"] { at = South; power <= 100 MW; cost = 50 $/MWh }
        battery Cell { at = South; storage <= 60 MWh; initial = 0; charge <= 20 MW; discharge <= 20 MW }
        hydro Lake["{{Hostile}}"] {
          at = North; storage in 1 .. 30 hm3; initial = 20 hm3; final >= 10 hm3; inflow = 40 m3/s; turbine <= 120 m3/s
          productivity(h as m) as MW/(m3/s) = 0.009 * h; forebay(v as hm3) as m = 100 + 0.5 * v; tailrace(q as m3/s) as m = 10 + 0.01 * q
        }
        hydro Weir { at = North; turbine <= 200 m3/s; productivity = 0.2 MW/(m3/s) }
        cascade River { Lake["{{Hostile}}"] -> Weir }
        scenarios Rain: independent { outcome dry { stages = 2 ..; Lake["{{Hostile}}"].inflow = 5 m3/s }; outcome wet { stages = 2 .. } }
        study one: dispatch { output = form }
        study many: sddp { scenarios = Rain; iterations = 8; simulations = 20 }
        """;

    /// <summary>The line is drawn against its flow.</summary>
    private const string Schedule = """
        horizon { stages = 4; step = 1 h }
        area Grid {}
        bus A { area = Grid }
        bus B { area = Grid; load = [90, 80, 0, 80] MW }
        link BA { from = B; to = A; reactance = 0.1 pu; flow <= 100 MW }
        thermal Coal { at = A; cost = 9 $/MWh; power in 50 .. 100 MW; commitment {} }
        study s: commitment {}
        """;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void The_charts_hold_the_numbers_of_the_tables()
    {
        RunResult run = sandbox.Run(Source);
        Dictionary<string, JsonElement> charts = Charts(run.Folder);

        Assert.Equal(
            ["costs", "generation", "storage", "prices", "water-values", "flows", "durations", "production", "cascades"],
            charts.Keys
        );
        Near.Equal(run.Objective, Values(charts["costs"], "", "cost").Sum());
        Near.Equal(run.Column("thermal", "power [MW]"), Values(charts["generation"], "South", "Gas[\"=1+1\"]"));
        Near.Equal(run.Column("link", "flow [MW]"), Values(charts["generation"], "South", "net import"), 1e-4);
        Near.Equal(run.Column("area", "price [$/MWh]", "South"), Values(charts["prices"], "All", "South"));
        IEnumerable<double> atStageEnds = LakeStorage(run).Where((_, k) => k % 4 == 3);
        Near.Equal([20, .. atStageEnds], Values(charts["storage"], Hostile, Hostile));
        IEnumerable<double> systemLoad = run.Column("area", "load [MW]", "South").Select(load => load + 30);
        Near.Equal([.. systemLoad.OrderDescending()], Values(charts["durations"], "Power", "load"));
        foreach (JsonElement view in charts["generation"].GetProperty("views").EnumerateArray())
            AssertLayersSumToLoad(view);
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("statistics")]
    public void Every_form_of_output_has_the_charts(string form)
    {
        Dictionary<string, JsonElement> expected = Charts(sandbox.Run(Source).Folder);
        Dictionary<string, JsonElement> actual = Charts(sandbox.Run(Source, "--set", $"form={form}").Folder);
        Assert.Equal(expected.Keys, actual.Keys);
        Near.Equal(Values(expected["prices"], "All", "South"), Values(actual["prices"], "All", "South"));
    }

    [Fact]
    public void A_fan_holds_the_simulated_scenarios()
    {
        RunResult run = sandbox.Run(Source, "--study", "many");
        Dictionary<string, JsonElement> charts = Charts(run.Folder);
        double[] afterSecondStage = [.. LakeStorage(run).Where((_, k) => k % 12 == 7)];
        double Drawn(string trace) => Values(charts["storage"], Hostile, trace)[2];

        Near.Equal(afterSecondStage.Min(), Drawn("5 %"));
        Near.Equal(afterSecondStage.Average(), Drawn("mean"));
        Near.Equal(afterSecondStage.Max(), Drawn("5 to 95 %"));
        Near.Equal(run.Column("convergence", "bound [$]"), Values(charts["convergence"], "", "bound"));
    }

    [Fact]
    public void A_commitment_has_a_span_for_each_run_and_the_loading_of_its_lines()
    {
        Dictionary<string, JsonElement> charts = Charts(sandbox.Run(Schedule).Folder);
        JsonElement spans = charts["commitment"].GetProperty("views")[0].GetProperty("traces")[0];

        Assert.Equal("[0,3] [2,4]", $"{spans.GetProperty("x")} {spans.GetProperty("ends")}");
        Near.Equal([90, 62.5], [Values(charts["loading"], "", "peak")[0], Values(charts["loading"], "", "mean")[0]]);
    }

    [Fact]
    public void Under_htcoor_the_stack_is_that_of_the_expected_water()
    {
        RunResult run = sandbox.RunFile(Path.Combine(Repository.Root, "examples", "coordination.hydro"));
        Dictionary<string, JsonElement> charts = Charts(run.Folder);

        AssertLayersSumToLoad(charts["generation"].GetProperty("views")[0]);
        Assert.Equal(7, charts["durations"].GetProperty("views").GetArrayLength());
    }

    [BrowserFact]
    public async Task Chromium_draws_a_commitment()
    {
        var (page, console) = await Browser.Open(Path.Combine(sandbox.Run(Schedule).Folder, "report.html"), sandbox.PathOf("profile"));
        Assert.Empty(console);
        Assert.Equal(2, Scripts().Replace(page, "").Split("<figure id=\"commitment\"")[1].Split("class=\"point\"").Length - 1);
    }

    [BrowserFact]
    public async Task Chromium_draws_every_chart_with_units_and_runs_no_name()
    {
        RunResult run = sandbox.Run(Source, "--study", "many");
        var (page, console) = await Browser.Open(Path.Combine(run.Folder, "report.html"), sandbox.PathOf("profile"));
        page = Scripts().Replace(page, "");

        // The page's policy forbids every request, and a forbidden one would show in the console.
        Assert.Empty(console);
        Assert.Contains("<title>case: many (sddp)</title>", page, StringComparison.Ordinal);
        Assert.Contains("data-drawn=\"10\"", page, StringComparison.Ordinal);
        Assert.Contains("&lt;/script&gt;&lt;script&gt;", page, StringComparison.Ordinal);
        Assert.DoesNotMatch("<a |<b>", page);
        foreach (string figure in page.Split("<figure ")[1..])
        {
            Assert.Matches("class=\"(js-line|point)\" [^>]*d=\"M|class=\"point\"><path d=\"M", figure);
            string[] titles = [.. AxisTitles().Matches(figure).Select(title => title.Groups[1].Value)];
            string id = figure.Split('"')[1];
            int axes = id switch
            {
                "cascades" => 0,
                "costs" => 1,
                _ => 2,
            };
            Assert.Equal(axes, titles.Length);
            Assert.All(titles, title => Assert.Matches(@" \[.+\]$", title));
        }
    }

    [Fact]
    public void The_report_of_an_infeasible_run_gives_the_diagnosis()
    {
        const string Infeasible = """
            horizon { stages = 1; step = 1 h }
            area A { load = 9 MW }
            thermal T { power <= 5 MW; cost = 1 $/MWh }
            study s: dispatch {}
            """;
        string file = sandbox.Write("case.hydro", Infeasible);
        Assert.Equal(3, sandbox.Hydro("run", file, "--out", sandbox.PathOf("out")).ExitCode);
        string? finding = Data(sandbox.PathOf("out")).GetProperty("faults")[2].GetString();
        Assert.Contains("case.hydro(3,13): 'max_power' of T", finding, StringComparison.Ordinal);
    }

    internal static Dictionary<string, JsonElement> Charts(string folder) =>
        Data(folder).GetProperty("charts").EnumerateArray().ToDictionary(chart => chart.GetProperty("id").GetString()!);

    internal static double[] Values(JsonElement chart, string view, string trace) =>
        Values(Named(Named(chart, "views", view), "traces", trace));

    private static double[] LakeStorage(RunResult run) => run.Column("hydro", "storage [hm3]", $"Lake[\"{Hostile}\"]");

    /// <summary>The load is a stack's last trace.</summary>
    private static void AssertLayersSumToLoad(JsonElement view)
    {
        double[][] traces = [.. view.GetProperty("traces").EnumerateArray().Select(Values)];
        double[] load = traces[^1];
        double[] sums = [.. load.Select((_, k) => traces[..^1].Sum(layer => layer[k]))];
        Near.Equal(load, sums, 1e-4);
    }

    private static JsonElement Data(string folder)
    {
        string page = File.ReadAllText(Path.Combine(folder, "report.html"));
        string json = page.Split("id=\"data\">", 2)[1].Split("</script>", 2)[0];
        return JsonSerializer.Deserialize<JsonElement>(json);
    }

    private static JsonElement Named(JsonElement parent, string list, string name) =>
        parent.GetProperty(list).EnumerateArray().Single(item => item.GetProperty("name").GetString() == name);

    private static double[] Values(JsonElement trace) => [.. trace.GetProperty("y").EnumerateArray().Select(value => value.GetDouble())];

    [GeneratedRegex("<script.*?</script>", RegexOptions.Singleline)]
    private static partial Regex Scripts();

    [GeneratedRegex("<text class=\"[xy]title\"[^>]*>([^<]+)<")]
    private static partial Regex AxisTitles();
}
