using HydroDsl.Tests.Tables;

namespace HydroDsl.Tests.Locale;

public sealed class ZonedTableTests
{
    private const string Spring = "start = 2027-03-28; timezone = \"Europe/Oslo\"; stages = 4; step = 1 h";
    private const string Autumn = "start = 2027-10-31 01:00; timezone = \"Europe/Oslo\"; stages = 4; step = 1 h";
    private const string NewYork = "start = 2027-11-07; timezone = \"America/New_York\"; stages = 4; step = 1 h";
    private const string Santiago = "start = 2027-09-05; timezone = \"America/Santiago\"; stages = 4; step = 1 h";
    private const string Reading = "time as date, load as MW";

    [Theory]
    [InlineData(Spring, "2027-03-28", "00:00|01:00|03:00|04:00", "")]
    [InlineData(Spring, "2027-03-28", "00:00+01:00|01:00+01:00|03:00+02:00|04:00+02:00", "")]
    [InlineData(Spring, "2027-03-28", "00:00+01:00|01:00+01:00|02:00+01:00|03:00+01:00", "")]
    [InlineData(Spring, "2027-03-28", "01:00+02:00|02:00+02:00|04:00+03:00|05:00+03:00", "")]
    [InlineData(Spring, "2027-03-28", "01:00 (EET)|02:00 (EET)|04:00 (EEST)|05:00 (EEST)", "")]
    [InlineData(Santiago, "2027-09-05", "01:00|02:00|03:00|04:00", "")]
    [InlineData(Spring, "2027-03-28", "00:00 - 01:00|01:00 - 03:00|03:00 - 04:00|04:00 - 05:00", "")]
    [InlineData(Spring, "2027-03-28", "01:00|03:00|04:00|05:00", ", shift = -1 h")]
    [InlineData(Spring, "2027-03-28", "01:00|02:00|04:00|05:00", ", shift = -1 h")]
    [InlineData(Spring, "2027-03-28", "01:00|02:00|04:00|05:00", ", timezone = \"Europe/Helsinki\"")]
    [InlineData(Spring, "2027-03-28", "00:00|01:00|02:00|03:00", ", timezone = \"UTC+01\"")]
    [InlineData(Spring, "2027-03-28", "00:00|01:00|02:00|03:00", ", clock = \"elapsed\"")]
    [InlineData(Autumn, "2027-10-31", "01:00|02:00|02:00|03:00", "")]
    [InlineData(Autumn, "2027-10-31", "01:00 (CEST)|02:00 (CEST)|02:00 (CET)|03:00 (CET)", "")]
    [InlineData(Autumn, "2027-10-31", "01:00 - 02:00|02:00 - 02:00|02:00 - 03:00|03:00 - 04:00", "")]
    [InlineData(Autumn, "2027-10-31", "02:00|02:00|03:00|04:00", ", shift = -1 h")]
    [InlineData(NewYork, "2027-11-07", "00:00|01:00|01:00|02:00", "")]
    [InlineData(NewYork, "2027-11-07", "04:00Z|05:00Z|06:00Z|07:00Z", "")]
    public void Each_row_finds_its_hour_in_either_order(string horizon, string day, string times, string options)
    {
        string[] rows = [.. times.Split('|').Select((time, k) => $"{day} {time},{k + 1}")];
        Load(string.Join('\n', rows), horizon, options).Gives(1, 2, 3, 4);
        Load(string.Join('\n', rows.Reverse()), horizon, options).Gives(1, 2, 3, 4);
    }

    [Theory]
    [InlineData("time (UTC)", "2027-03-27 23:00,1\n2027-03-28 00:00,2\n2027-03-28 01:00,3\n2027-03-28 02:00,4")]
    [InlineData("time (UTC+1)", "2027-03-28 00:00,1\n2027-03-28 01:00,2\n2027-03-28 02:00,3\n2027-03-28 03:00,4")]
    [InlineData("time (GMT-03:30)", "2027-03-27 19:30,1\n2027-03-27 20:30,2\n2027-03-27 21:30,3\n2027-03-27 22:30,4")]
    [InlineData("time (GMT/BST)", "2027-03-27 23:00,1\n2027-03-28 00:00,2\n2027-03-28 02:00,3\n2027-03-28 03:00,4")]
    [InlineData("time (EET)", "2027-03-28 01:00,1\n2027-03-28 02:00,2\n2027-03-28 04:00,3\n2027-03-28 05:00,4")]
    [InlineData("time", "2027-03-28 00:00,1\n2027-03-28 01:00,2\n2027-03-28 02:00,\n2027-03-28 03:00,3\n2027-03-28 04:00,4")]
    public void A_headers_zone_is_converted_and_an_empty_skipped_hour_dropped(string header, string rows) =>
        new TableCase($"{header},load\n{rows}", "by_time(t.time, t.load)", Spring, Reading).Gives(1, 2, 3, 4);

    [Theory]
    [InlineData(Spring, "2027-03-28", "is left out", new[] { 0.0, 1, 3, 4 })]
    [InlineData(Autumn, "2027-10-31", "serves for both", new[] { 1.0, 2, 2, 3 })]
    public void A_table_with_24_hours_on_every_day_warns(string horizon, string day, string message, double[] expected)
    {
        string rows = string.Join('\n', Enumerable.Range(0, 24).Select(hour => $"{day} {hour:00}:00,{hour}"));
        Assert.Equal(expected, Load(rows, horizon).Says("warning", message, "line 4").Values);
        Load(rows, horizon, ", clock = \"local\"").Gives(expected);
    }

    [Theory]
    [InlineData("2027-03-28", 23)]
    [InlineData("2027-10-31", 25)]
    public void Hours_may_be_counted(string day, int hours)
    {
        string rows = string.Join('\n', Enumerable.Range(1, hours).Select(hour => $"{day},{hour},{hour}"));
        string horizon = $"start = {day}; timezone = \"Europe/Oslo\"; stages = 1; step = 1 day; resolution = 1 h";
        var table = new TableCase($"time,hour,load\n{rows}", "by_time(t.time, t.load, hour_ending = t.hour)", horizon, Reading);
        table.Gives([.. Enumerable.Range(1, hours).Select(hour => (double)hour)]);
    }

    [Theory]
    [InlineData("2027-10-30|2027-10-31|2027-11-01", "")]
    [InlineData("2027-10-30T00:00+02:00|2027-10-31T00:00+02:00|2027-11-01T00:00+01:00", "")]
    [InlineData("2027-10-29T22:00Z|2027-10-30T22:00Z|2027-10-31T23:00Z", "")]
    [InlineData("2027-10-30T11:00Z|2027-10-31T11:00Z|2027-11-01T11:00Z", ", per = 1 day")]
    public void Daily_rows_last_for_their_local_days(string times, string options)
    {
        string rows = string.Join('\n', times.Split('|').Select((time, k) => $"{time},{k + 1}"));
        const string Days = "start = 2027-10-30; timezone = \"Europe/Oslo\"; step = [24, 1, 24, 24] h";
        Load(rows, Days, options).Gives(1, 2, 2, 3);
    }

    [Fact]
    public void A_start_time_needs_no_zone() =>
        Load("2027-01-01 11:00,1\n2027-01-01 12:00,2\n2027-01-01 13:00,4", "start = 2027-01-01 11:30; stages = 2; step = 1 h")
            .Gives(1.5, 3);

    [Fact]
    public void A_start_from_a_table_is_converted()
    {
        const string Horizon = "start = t.time[1]; timezone = \"Europe/Oslo\"; stages = 2; step = 1 h";
        Load("2027-07-01T10:00Z,1\n2027-07-01T11:00Z,2", Horizon).Gives(1, 2);
    }

    [Fact]
    public void An_early_end_is_named_on_the_local_clock() =>
        Load("2027-03-28 00:00,1\n2027-03-28 01:00,2\n2027-03-28 03:00,3", Spring).Says("the horizon runs to 2027-03-28 05:00");

    private static TableCase Load(string rows, string horizon, string options = "") =>
        new($"time,load\n{rows}", $"by_time(t.time, t.load{options})", horizon, Reading);
}
