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
        string rows = string.Concat(hours.Select(h => $"{new DateTime(2027, 3, 10).AddHours(h).ToString(format, CultureInfo.InvariantCulture)};{h}\n"));
        Near.Equal([.. Enumerable.Range(24, 72).Select(h => (double)h)], Read(rows, "start = 2027-03-11; stages = 3; step = 1 day; resolution = 1 h").Values);
    }

    [Theory]
    [InlineData("2027-01;10\n2027-02;20\n2027-03;30\n", "start = 2027-01-29; stages = 2; step = 1 week", new[] { (3 * 10 + 4 * 20) / 7.0, 20 })]
    [InlineData("jan/2027;10\nfev/2027;20\n", "start = 2027-01-01; stages = 2; step = 1 month", new[] { 10.0, 20 })]
    [InlineData("2027-01-01;10\n2028-01-01;20\n", "start = 2027-12-01; stages = 2; step = 1 month", new[] { 10.0, 20 })]
    [InlineData("2027-01-01;1\n2027-01-08;2\n2027-02-08;3\n", "start = 2027-01-01; step = [1 week, 1 month, 1 day]", new[] { 1.0, 2, 3 })]
    [InlineData("2027-03-13 0:00;1\n2027-03-13 0:30;3\n2027-03-13 1:00;5\n2027-03-13 1:30;9\n", TwoHours, new[] { 2.0, 7 })]
    [InlineData("2027-03-13 0:00;1\n2027-03-13 0:30;3\n2027-03-13 1:00;5\n2027-03-13 1:30;9\n", TwoHours + "; resolution = 30 min", new[] { 1.0, 3, 5, 9 })]
    [InlineData("2027-03-13 00:00+01:00;1\n2027-03-13 02:00+02:00;2\n", TwoHours, new[] { 1.0, 2 })]
    [InlineData("2027-03-12 24:00;1\n2027-03-13 01:00;2\n2027-03-13 02:00;NA\n2027-03-13 09:00;0\n", TwoHours, new[] { 1.0, 2 })]
    public void Values_hold_for_their_interval(string rows, string horizon, double[] expected) => Near.Equal(expected, Read(rows, horizon).Values, 1e-12);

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
        Near.Equal([5], new TableCase($"t,P\n{cell},5\n", $"sum([r.P for r in csv(\"t.csv\", t as date, P as MW, dates = \"{order}\") if r.t == {date}])").Values);

    [Fact]
    public void Dates_that_were_not_asked_for_are_pointed_out() =>
        new TableCase("t,P\n2027-03-13,5\n", "by_time(csv(\"t.csv\").t, [5 MW])", TwoHours).Says("\"t\" as date");

    private static TableCase Read(string rows, string horizon) => new("t;P [MW]\n" + rows, "by_time(csv(\"t.csv\", t as date).t, csv(\"t.csv\", t as date).P)", horizon);
}
