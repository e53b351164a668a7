using System.Globalization;

namespace HydroDsl.Tests.Tables;

public sealed class TimestampTests
{
    private const string TwoHours = "start = 2027-03-13; stages = 2; step = 1 h";

    [Theory]
    [InlineData("yyyy-MM-dd HH:mm")]
    [InlineData("yyyy-MM-ddTHH:mm:ss.000Z")]
    [InlineData("yyyy-MM-ddTHH:mm:ss-03:00")]
    [InlineData("yyyy/M/d H:mm")]
    [InlineData("yyyyMMdd HH:mm")]
    [InlineData("dd/MM/yyyy HH:mm")]
    [InlineData("M/d/yyyy h:mm:ss tt")]
    [InlineData("d.M.yyyy HH:mm")]
    [InlineData("dd-MMM-yyyy HH:mm")]
    [InlineData("MMMM d, yyyy h:mm tt")]
    public void Spellings_and_row_order_do_not_matter(string format)
    {
        int[] hours = [.. Enumerable.Range(0, 120)];
        new Random(1).Shuffle(hours);
        string Stamp(int hour) => new DateTime(2027, 3, 10).AddHours(hour).ToString(format, CultureInfo.InvariantCulture);
        string rows = string.Concat(hours.Select(hour => $"{Stamp(hour)};{hour}\n"));
        Near.Equal(
            [.. Enumerable.Range(24, 72).Select(h => (double)h)],
            Read(rows, "start = 2027-03-11; stages = 3; step = 1 day; resolution = 1 h").Values
        );
    }

    [Theory]
    [InlineData(
        "2027-01;10\n2027-02;20\n2027-03;30\n",
        "start = 2027-01-29; stages = 2; step = 1 week",
        new[] { (3 * 10 + 4 * 20) / 7.0, 20 }
    )]
    [InlineData("jan/2027;10\nfev/2027;20\n", "start = 2027-01-01; stages = 2; step = 1 month", new[] { 10.0, 20 })]
    [InlineData("2027-01-01;10\n2028-01-01;20\n", "start = 2027-12-01; stages = 2; step = 1 month", new[] { 10.0, 20 })]
    [InlineData("2027-01-01;1\n2027-01-08;2\n2027-02-08;3\n", "start = 2027-01-01; step = [1 week, 1 month, 1 day]", new[] { 1.0, 2, 3 })]
    [InlineData("2027-03-13 0:00;1\n2027-03-13 0:30;3\n2027-03-13 1:00;5\n2027-03-13 1:30;9\n", TwoHours, new[] { 2.0, 7 })]
    [InlineData(
        "2027-03-13 0:00;1\n2027-03-13 0:30;3\n2027-03-13 1:00;5\n2027-03-13 1:30;9\n",
        TwoHours + "; resolution = 30 min",
        new[] { 1.0, 3, 5, 9 }
    )]
    [InlineData("2027-03-13 00:00+01:00;1\n2027-03-13 02:00+02:00;2\n", TwoHours, new[] { 1.0, 2 })]
    [InlineData("2027-03-12 24:00;1\n2027-03-13 01:00;2\n2027-03-13 02:00;NA\n2027-03-13 09:00;0\n", TwoHours, new[] { 1.0, 2 })]
    public void Values_hold_for_their_interval(string rows, string horizon, double[] expected) =>
        Near.Equal(expected, Read(rows, horizon).Values, 1e-12);

    [Theory]
    [InlineData("2027-03-12 23:00;1\n2027-03-13 00:00;1\n2027-03-13 02:00;1\n", "HY3008", "gap at 2027-03-13 01:00", "line 3")]
    [InlineData("2027-03-13 00:00;1\n2027-03-13 01:00;1\n2027-03-13 01:00;2\n", "HY3008", "repeats", "line 4")]
    [InlineData("2027-03-13 01:00;1\n2027-03-13 02:00;1\n", "HY3008", "first timestamp is 2027-03-13 01:00", "line 2")]
    [InlineData("2027-03-12 23:00;1\n2027-03-13 00:00;1\n", "HY3008", "runs to 2027-03-13 02:00", "line 3")]
    [InlineData("2027-03-13 00:00;1\n2027-03-13 01:00;\n", "HY3006", "has no value", "line 3")]
    [InlineData("2027-03-13 00:00;1\n2027-02-30 01:00;1\n", "HY3006", "a date is needed", "line 3")]
    [InlineData("13/03/2027;1\n03/14/2027;1\n", "HY3004", "mixes orders", "line 3")]
    [InlineData("2027-03-13 00:00Z;1\n2027-03-13 01:00;1\n", "HY3004", "without a zone", "line 3")]
    [InlineData("13/03/27;1\n14/03/27;1\n", "HY3007", "two digits", "dates = \"dmy\"")]
    [InlineData("03/04/2026;1\n04/04/2026;1\n", "HY3007", "03/04/2026 in line 2", "dates = \"dmy\"")]
    public void A_fault_is_named_with_its_line(string rows, params string[] parts) => Read(rows, TwoHours).Says(parts);

    [Theory]
    [InlineData("dmy", "03/04/2026", "2026-04-03")]
    [InlineData("mdy", "03/04/2026", "2026-03-04")]
    [InlineData("ymd", "26-03-04", "2026-03-04")]
    public void The_option_settles_the_order(string order, string cell, string date) =>
        Near.Equal(
            [5],
            new TableCase(
                $"t,P\n{cell},5\n",
                $"sum([r.P for r in csv(\"t.csv\", t as date, P as MW, dates = \"{order}\") if r.t == {date}])"
            ).Values
        );

    [Fact]
    public void Dates_that_were_not_asked_for_are_pointed_out() =>
        new TableCase("t,P\n2027-03-13,5\n", "by_time(csv(\"t.csv\").t, [5 MW])", TwoHours).Says("\"t\" as date");

    [Theory]
    [InlineData("2026-12-17;1\n2026-12-24;2\n2027-01-01;3\n2027-01-08;3\n", "2026-12-17", 3, new[] { 1, 2, (2 + 6 * 3) / 7.0 })]
    [InlineData("2028-12-16;1\n2028-12-23;2\n2029-01-01;3\n2029-01-08;3\n", "2028-12-23", 2, new[] { 2, (2 * 2 + 5 * 3) / 7.0 })]
    [InlineData("2026-12-17;1\n2026-12-24;2\n2026-12-31;9\n2027-01-01;3\n2027-01-08;3\n", "2026-12-24", 2, new[] { 2, (9 + 6 * 3) / 7.0 })]
    [InlineData("2026-12-10;1\n2026-12-17;1\n2026-12-24;2\n", "2026-12-18", 2, new[] { (6 + 2) / 7.0, 2 })]
    [InlineData("2026-W53;1\n2027-W01;2\n2027-W02;3\n", "2027-01-04", 2, new[] { 2.0, 3 })]
    [InlineData("2027-03-15T00:00+01:00;1\n2027-03-22T00:00+01:00;2\n2027-03-29T00:00+02:00;3\n", "2027-03-22", 2, new[] { 2.0, 3 })]
    public void Weeks_follow_the_calendar(string rows, string start, int stages, double[] expected) =>
        Read(rows, $"start = {start}; stages = {stages}; step = 1 week").Gives(expected);

    [Fact]
    public void A_missing_week_before_new_year_is_a_gap() =>
        Read("2026-12-04;1\n2026-12-11;1\n2026-12-18;1\n2027-01-01;2\n", "start = 2026-12-18; stages = 2; step = 1 week")
            .Says("gap at 2026-12-25");

    [Theory]
    [InlineData("2026-12-15;9\n2027-01-15;1\n2027-02-15;2\n", "1 month", "warning HY6034", "per = 1 month")]
    [InlineData("2026-12-31;9\n2027-01-31;1\n2027-02-28;2\n2027-03-31;9\n", "1 month", "error HY3008", "per = 1 month")]
    [InlineData("2026-12-31 06:00;9\n2027-01-01 06:00;1\n2027-01-02 06:00;2\n", "1 day", "warning HY6034", "per = 1 day")]
    [InlineData("2026-12-31 23:00Z;1\n2027-01-01 23:00Z;2\n2027-01-02 23:00Z;9\n", "1 day", "warning HY6034", "shift = 1 h")]
    [InlineData("2026-12-31 23:30;9\n2027-01-01 00:30;1\n2027-01-01 01:30;2\n", "1 h", "warning HY6034", "per = 1 h")]
    [InlineData("2027-01-01 01:00;1\n2027-01-01 02:00;2\n", "1 h", "error HY3008", "shift = -1 h")]
    [InlineData("2026-12-31 24:00;9\n2027-01-01 01:00;1\n2027-01-01 02:00;2\n", "1 h", "warning HY6034", "shift = -1 h")]
    public void Timestamps_that_are_not_starts_lead_to_text_that_works(string rows, string step, string code, string option)
    {
        string horizon = $"start = 2027-01-01; stages = 2; step = {step}";
        Read(rows, horizon).Says(code, option).Pasted().Gives(1, 2);
        Assert.DoesNotContain("warning", Read(rows, horizon, ", shift = 0 h").Messages, StringComparison.Ordinal);
    }

    [Fact]
    public void Series_on_different_clocks_are_pointed_out() =>
        new TableCase(
            "Local (CET/CEST);Time (UTC);P [MW]\n2027-07-01 00:00;2027-06-30 22:00;1\n2027-07-01 01:00;2027-06-30 23:00;2\n"
                + "2027-07-01 02:00;2027-07-01 00:00;30\n2027-07-01 03:00;2027-07-01 01:00;40\n",
            "by_time(t.Local, t.P) + by_time(t.Time, t.P)",
            "start = 2027-07-01; stages = 2; step = 1 h",
            "Local as date, Time as date"
        )
            .Says("warning HY6034", "UTC+02:00")
            .Pasted()
            .Gives(2, 4);

    [Fact]
    public void Rows_in_several_zones_are_on_the_clock_of_the_first() =>
        Read("2027-03-13 00:00-03:00;1\n2027-03-13 04:00Z;2\n", TwoHours).Gives(1, 2);

    [Theory]
    [InlineData("2027-03-21", "time")]
    [InlineData("2027-03-28", "time (UTC)")]
    public void A_missing_hour_is_a_gap_where_no_clock_changes(string day, string header) =>
        new TableCase(
            $"{header};P [MW]\n{day} 00:00;1\n{day} 01:00;2\n{day} 03:00;3\n{day} 04:00;4\n",
            "by_time(t.time, t.P)",
            $"start = {day}; stages = 4; step = 1 h",
            "time as date"
        )
            .Says("gap at")
            .Pasted()
            .Gives(1, 2, 2, 3);

    [Theory]
    [InlineData("gap = \"hold\"", "Did you mean 'gaps'?")]
    [InlineData("gaps = \"linear\"", "\"hold\" or one value")]
    [InlineData("per = 5 h", "a period such as")]
    [InlineData("shift = 1", "a duration")]
    [InlineData("hour = [1, 2], hour_ending = [1, 2]", "either")]
    [InlineData("hour = [1, 99]", "an hour such as")]
    [InlineData("1 h", "options by name")]
    public void A_wrong_option_is_refused(string option, string message) =>
        Read("2027-03-13;1\n2027-03-14;2\n", TwoHours, $", {option}").Says("error", message);

    private static TableCase Read(string rows, string horizon, string options = "") =>
        new("t;P [MW]\n" + rows, $"by_time(t.t, t.P{options})", horizon, "t as date");
}
