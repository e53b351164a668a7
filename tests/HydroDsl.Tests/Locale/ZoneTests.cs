using System.Text.Json;
using HydroDsl.Cli.Report;
using HydroDsl.Compiler;
using HydroDsl.Runtime.Contract;
using Parquet;
using Parquet.Schema;

namespace HydroDsl.Tests.Locale;

/// <summary>In 2027, Europe's clocks go forward on 28 March and back on 31 October, at 01:00 UTC.</summary>
public sealed class ZoneTests : IDisposable
{
    private const string Oslo = "timezone = \"Europe/Oslo\"";
    private const string Plants = "area Grid { load = 10 MW }\nthermal Gas { power <= 10 MW; cost = 50 $/MWh }\nstudy s: dispatch {}";

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("2027-03-27", "1 day", new[] { 24.0, 23, 24 })]
    [InlineData("2027-10-30", "1 day", new[] { 24.0, 25, 24 })]
    [InlineData("2027-03-27 12:00", "1 day", new[] { 23.0, 24 })]
    [InlineData("2027-03-27T02:30", "1 day", new[] { 24.0, 23, 24 })]
    [InlineData("2027-03-27", "24 h", new[] { 24.0, 24, 24 })]
    [InlineData("2027-03-22", "7 * 24 h", new[] { 168.0 })]
    [InlineData("2027-03-22", "1 week", new[] { 167.0, 168 })]
    [InlineData("2027-03-27 18:00", "[6 h, 1 day, 2 * 1 day]", new[] { 6.0, 23, 48 })]
    [InlineData("2027-03-28", "[24, 24] h", new[] { 24.0, 24 })]
    [InlineData("2027-02-01", "1 month", new[] { 672.0, 743, 720 })]
    [InlineData("2027-09-01 06:00", "[1 month, 1 month, 1 day, 1 year]", new[] { 720.0, 745, 24, 8784 })]
    public void Stages_have_their_true_hours(string start, string step, double[] hours)
    {
        CaseData data = Lower($"start = {start}; {Oslo}; stages = {hours.Length}; step = {step}");
        Assert.Equal(hours, data.Stages.Select(stage => stage.StepHours.Sum()));
    }

    [Theory]
    [InlineData("2027-03-28", "1 day", "6 h", new[] { 5.0, 6, 6, 6 })]
    [InlineData("2027-10-31", "1 day", "8 h", new[] { 9.0, 8, 8 })]
    [InlineData("2027-03-27", "3 day", "1 day", new[] { 24.0, 23, 24 })]
    [InlineData("2027-03-28", "24 h", "6 h", new[] { 6.0, 6, 6, 6 })]
    public void Long_steps_keep_their_times_of_day(string start, string step, string resolution, double[] hours) =>
        Assert.Equal(hours, Lower($"start = {start}; {Oslo}; stages = 1; step = {step}; resolution = {resolution}").Stages[0].StepHours);

    [Fact]
    public void Uneven_steps_cost_what_stages_of_those_lengths_do()
    {
        const string System = """
            area Grid { load = hourly([20 + 7 * mod(5 * h, 11) for h in 1 .. 47] MW); deficit { cost = 900 $/MWh } }
            hydro Upper {
              storage <= 2 hm3; initial = 1 hm3; balance = step
              inflow = 9 m3/s; turbine <= 40 m3/s; productivity = 1 MW/(m3/s)
            }
            hydro Lower { turbine <= 25 m3/s; productivity = 1 MW/(m3/s) }
            cascade River { Upper -> Lower after 7 h }
            thermal Gas { power <= 60 MW; cost = hourly([30 + 9 * mod(3 * h, 7) for h in 1 .. 47] $/MWh) }
            constraint Ramp: change(Upper.turbine) <= 2 m3/s/h
            cost Fee: 7430 $/month
            study s: dispatch {}
            """;
        RunResult steps = sandbox.Run($"horizon {{ start = 2027-03-28; {Oslo}; stages = 2; step = 1 day; resolution = 6 h }}\n{System}");
        RunResult stages = sandbox.Run($"horizon {{ start = 2027-03-28; {Oslo}; step = [5, 6, 6, 6, 6, 6, 6, 6] h }}\n{System}");
        Near.Equal(stages.Objective, steps.Objective);
        Near.Equal(470, steps.Number("costs", "Fee"));
    }

    [Fact]
    public void A_day_of_25_hours_is_still_a_chronological_step()
    {
        const string Committed = """
            area Grid { load = 10 MW }
            thermal Gas { power <= 20 MW; cost = 50 $/MWh; commitment { min_up = 48 h } }
            study s: dispatch {}
            """;
        string Explain(string step) =>
            sandbox
                .Hydro("explain", sandbox.Write("case.hydro", $"horizon {{ start = 2027-10-30; {Oslo}; stages = 3; {step} }}\n{Committed}"))
                .Out;
        Assert.Contains("longer than 24 h", Explain("step = 26 h"), StringComparison.Ordinal);
        Assert.DoesNotContain("longer than", Explain("step = 1 day"), StringComparison.Ordinal);
    }

    [Fact]
    public void A_day_whose_midnight_is_skipped_starts_after_it()
    {
        CaseData data = Lower("start = 2018-11-04; timezone = \"America/Sao_Paulo\"; stages = 2; step = 1 day; resolution = 12 h");
        Assert.Equal([11, 12, 12, 12], data.Stages.SelectMany(stage => stage.StepHours));
    }

    [Theory]
    [InlineData("stages = 2; step = 1 day", "hourly([h for h in 1 .. 47] MW)", new[] { 12, 35.5 })]
    [InlineData("stages = 1; step = 1 day; resolution = 6 h", "hourly([h for h in 1 .. 23] MW)", new[] { 3, 8.5, 14.5, 20.5 })]
    [InlineData("step = [4 day, 1 day]", "monthly([m for m in 1 .. 12] MW)", new[] { 3.0, 4 })]
    [InlineData("stages = 1; step = 5 day", "monthly([0, 0, 119, 0, 0, 0, 0, 0, 0, 0, 0, 0] MW)", new[] { 95.0 })]
    public void Series_follow_the_clock(string steps, string load, double[] expected)
    {
        CaseData data = Lower($"start = 2027-03-28; {Oslo}; {steps}", $"area Grid {{ load = {load} }}\nstudy s: dispatch {{}}");
        Near.Equal(expected, data.Parts[0].Data["load"].Base.Values, 1e-12);
    }

    [Fact]
    public void Load_blocks_share_the_true_hours()
    {
        const string Blocks = "block Peak { share = 25 % }; block Off { share = 75 % }";
        Assert.Equal([5.75, 17.25], Lower($"start = 2027-03-28; {Oslo}; stages = 1; step = 1 day; {Blocks}").Stages[0].StepHours);
    }

    /// <summary>The stage has 12 hours of October and 36 of November, and the record's values are the numbers of the months.</summary>
    [Fact]
    public void A_history_changes_month_at_the_local_midnight()
    {
        const string Lake = """
            area Grid {}
            hydro Lake { turbine <= 20 m3/s; productivity = 1 MW/(m3/s) }
            scenarios Past: history { start = 1990-01-01; Lake.inflow = [m for m in 1 .. 12] m3/s }
            study s: ddp { scenarios = Past }
            """;
        CaseData data = Lower($"start = 2027-10-31 12:00; {Oslo}; stages = 1; step = 2 day", Lake);
        Datum inflow = data.Parts.Single(part => part.Name == "Lake").Data["inflow"];
        Near.Equal((12 * 10 + 36 * 11) / 48.0, inflow.ByOutcome!.Values.Single().Values[0]);
    }

    [Fact]
    public void A_range_of_times_is_on_the_local_clock()
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { start = 2027-03-28 01:00; {{Oslo}}; stages = 4; step = 1 h }
            area Grid { load = 10 MW }
            thermal Gas { power <= 10 MW; cost = 50 $/MWh }
            thermal Coal { power <= 10 MW; cost = 5 $/MWh; in_service = 2027-03-28 03:00 .. 2027-03-28 05:00 }
            study s: dispatch {}
            """
        );
        Near.Equal([0, 10, 10, 0], run.Column("thermal", "power [MW]", "Coal"), 1e-9);
    }

    [Theory]
    [InlineData("2027-03-27", "stages = 3; step = 1 day; resolution = 1 h", 3, 71)]
    [InlineData("2027-03-27", "stages = 1; step = 3 day; resolution = 6 h", 3, 71)]
    [InlineData("2027-10-30 12:00", "stages = 37; step = 1 h", 2, 37)]
    public void A_daily_total_follows_the_local_days(string start, string steps, int days, int hours)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { start = {{start}}; {{Oslo}}; {{steps}} }
            area Grid { load = 10 MW }
            thermal Gas { power <= 10 MW; cost = 50 $/MWh }
            thermal Free { power <= 10 MW; cost = 0 }
            constraint Daily: total(Free.power, per = 1 day) <= 100 MWh
            study s: dispatch {}
            """
        );
        Near.Equal(50 * (10 * hours - 100 * days), run.Objective);
    }

    [Theory]
    [InlineData("start = 2027-03-28 02:30; " + Oslo, "does not exist in Europe/Oslo: the clock goes forward from 02:00 to 03:00")]
    [InlineData("start = 2027-10-31 02:00; " + Oslo, "ambiguous in Europe/Oslo: it comes twice, since the clock goes back from 03:00")]
    [InlineData("start = 2027-01-01; timezone = \"Europe/Olso\"", "Did you mean 'Europe/Oslo'?")]
    [InlineData("start = 2027-01-01; timezone = \"sao paulo\"", "Did you mean 'America/Sao_Paulo'?")]
    [InlineData("start = 2027-01-01; timezone = 1", "a time zone's name in quotes")]
    [InlineData("start = 2027-01-01 25:00", "25:00 is not a time of day")]
    [InlineData("start = 2600-01-01; " + Oslo, "before the year 2500")]
    [InlineData(Oslo, "has no 'start'")]
    public void A_faulty_start_or_zone_gets_one_error(string settings, string message)
    {
        Compilation compilation = new Cases().Check($"horizon {{ {settings}; stages = 1; step = 1 day }}\n{Plants}");
        Assert.Single(compilation.Diagnostics);
        Assert.Contains(message, Cases.Messages(compilation), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("start = 2027-10-31 01:00; " + Oslo, "01:00:00+02:00 02:00:00+02:00 02:00:00+01:00 03:00:00+01:00")]
    [InlineData("start = 2027-10-31 01:30", "01:30:00 02:30:00 03:30:00 04:30:00")]
    public void Results_end_with_each_steps_start(string settings, string times)
    {
        RunResult run = sandbox.Run($"horizon {{ {settings}; stages = 2; step = 2 h; resolution = 1 h }}\n{Plants}");
        string[] expected = [.. times.Split(' ').Select(time => $"2027-10-31T{time}")];
        Assert.Equal(expected, run.Table("thermal").Select(row => row["start_time"]));
        Assert.Equal([expected[0], expected[2]], run.Table("scenario").Select(row => row["start_time"]));
        Assert.EndsWith(",start_time", File.ReadLines(Path.Combine(run.Folder, "area.csv")).First(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Parquet_has_the_instants()
    {
        string plants = Plants.Replace("dispatch {}", "dispatch { output = parquet }", StringComparison.Ordinal);
        RunResult run = sandbox.Run($"horizon {{ start = 2027-03-28; {Oslo}; stages = 2; step = 1 day }}\n{plants}");
        await using ParquetReader reader = await ParquetReader.CreateAsync(Path.Combine(run.Folder, "thermal.parquet"));
        var field = (DateTimeDataField)reader.Schema.DataFields[^1];
        var times = new DateTime[2];
        using ParquetRowGroupReader group = reader.OpenRowGroupReader(0);
        await group.ReadAsync<DateTime>(field, times);
        Assert.True(field is { Name: "start_time", IsAdjustedToUTC: true });
        Assert.Equal([new DateTime(2027, 3, 27, 23, 0, 0), new DateTime(2027, 3, 28, 22, 0, 0)], times);
        Assert.Equal("2027-03-29T00:00:00+02:00", run.Table("statistics")[^1]["start_time"]);
    }

    [Theory]
    [InlineData("2027-03-28 01:00", new[] { 0.0, 2, 3, 4, 5 })]
    [InlineData("2027-10-31 01:00", new[] { 0, 1, 1.5, 2, 3 })]
    public void The_reports_axis_is_the_local_clock(string start, double[] positions)
    {
        var axis = new TimeAxis(Lower($"start = {start}; {Oslo}; stages = 4; step = 1 h"));
        Assert.Equal(positions, axis.Positions([0, 1, 2, 3, 4]));
        Assert.Equal(start.Replace(' ', 'T') + ":00Z", axis.Origin);
    }

    /// <summary>The policy's days end at Oslo's midnights. Only after 28 March's is the water worth 80 $/MWh.</summary>
    [Theory]
    [InlineData(Oslo, "start = 2027-03-28 12:00; " + Oslo, 12)]
    [InlineData(Oslo, "start = 2027-03-28 12:00; timezone = \"UTC\"", 10)]
    [InlineData(Oslo, "start = 2027-03-28 12:00", 12)]
    [InlineData("", "start = 2027-03-28 01:00; " + Oslo, 22)]
    public void A_policy_lines_up_across_start_times_and_zones(string policyZone, string settings, int hours)
    {
        const string System = """
            area Grid { load = 10 MW }
            energy_reservoir Lake { storage <= 500 MWh; initial = 100 MWh; power <= 10 MW }
            """;
        RunResult year = sandbox.Run(
            $$"""
            horizon { start = 2027-03-27; stages = 4; step = 1 day; {{policyZone}} }
            {{System}}
            thermal Gas { power <= 10 MW; cost = [1, 2, 80, 3] $/MWh }
            study s: ddp {}
            """
        );
        string Day(int stages) =>
            $$"""
                horizon { {{settings}}; stages = {{stages}}; step = 1 h }
                {{System}}
                thermal Gas { power <= 10 MW; cost = 2 $/MWh }
                study s: dispatch { terminal = {{JsonSerializer.Serialize(Path.Combine(year.Folder, "policy.json"))}} }
                """;
        Near.Equal(2 * 10 * hours + 80 * (240 - 100) + 3 * 240, sandbox.Run(Day(hours)).Objective);
        CommandResult early = sandbox.Hydro("run", sandbox.Write("early.hydro", Day(hours - 1)), "--out", sandbox.PathOf("early"));
        Assert.Contains("has no stage that ends when this horizon does", early.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_weekly_cycle_keeps_its_local_days_in_summer()
    {
        CaseData winter = Lower($"start = 2027-01-04; {Oslo}; stages = 7; step = 1 day");
        CaseData year = Lower($"start = 2027-01-04; {Oslo}; stages = 52; step = 1 week");
        var policy = new PolicyData("s", "", null, winter.Start, CycleHours: 168, [], []).InTermsOf(year);
        CaseData summerTuesday = Lower($"start = 2027-07-06; {Oslo}; stages = 1; step = 1 day");
        Assert.Equal(48, Runtime.Policies.PolicyCalendar.PolicyHour(policy, summerTuesday, 24));
    }

    private static CaseData Lower(string horizon, string plants = Plants)
    {
        Compilation compilation = new Cases().Check($"horizon {{ {horizon} }}\n{plants}");
        Assert.True(compilation.Diagnostics.Count == 0, Cases.Messages(compilation));
        return compilation.Lower("s").Data;
    }
}
