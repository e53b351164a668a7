using System.Globalization;
using System.Text;

namespace HydroDsl.Tests.Tables;

/// <summary>
/// Made-up numbers in the shapes that agencies publish. Where a table needs an option, the remedy is pasted as it stands.
/// </summary>
public sealed class AgencyTableTests
{
    private const string Mtu = "\"MTU (CET/CEST)\"";
    private const string TwoHours = "start = 2027-01-13; stages = 2; step = 1 h";
    private const string Prices = $"by_time(t[{Mtu}], t[\"Day-ahead Price\"]) * 1 MW / 1 $/MWh";
    private const string PriceReading = $"{Mtu} as date, \"Day-ahead Price\" as $/MWh";

    private const string UsgsHead = """
        # ---------------------------------- WARNING ----------------------------------------
        # Some of the data are "provisional", and subject to revision; see the notes.
        #
        #	TS	parameter	statistic	Description, with a tab
        # "Ice  Ice affected
        #

        """;

    public static TheoryData<string, int, string> ShapesAndDays
    {
        get
        {
            TheoryData<string, int, string> data = [];
            string[] shapes = ["entsoe-old", "entsoe-new", "entsoe-all-cet", "nordpool-new", "offsets", "newest-first"];
            foreach (string day in (string[])["2027-03-27", "2027-10-30"])
            {
                foreach (string shape in shapes)
                {
                    data.Add(shape, 60, day);
                    data.Add(shape, 15, day);
                }
                data.Add("nordpool-old", 60, day);
                data.Add("counted-hours", 60, day);
            }
            return data;
        }
    }

    [Theory]
    [MemberData(nameof(ShapesAndDays))]
    public void Across_a_change_of_the_clock_every_interval_comes_once_and_in_order(string shape, int minutes, string day)
    {
        var export = new Export(shape, minutes, DateTime.Parse(day, CultureInfo.InvariantCulture));
        var read = export.Read("", day, hours: 60).Says("warning HY6034", "clock goes");
        double[] inOrder = [.. Enumerable.Range(1, 60 * 60 / minutes).Select(k => (double)k)];
        Near.Equal(inOrder, read.Values);
        export.Read(", clock = \"elapsed\"", day, hours: 60).Gives(inOrder);

        // At local hours, a repeated time has the mean of its rows, and a skipped one the row before it.
        double AtLocalTime(DateTime time)
        {
            Row[] rows = Array.FindAll(export.Rows, row => row.Start == time);
            return rows.Length > 0 ? rows.Average(row => row.Value) : export.Rows.Last(row => row.Start <= time).Value;
        }
        double[] local = [.. Enumerable.Range(0, inOrder.Length).Select(k => AtLocalTime(export.First.AddMinutes(k * minutes)))];
        read.Pasted().Gives(local);
    }

    [Theory]
    [MemberData(nameof(ShapesAndDays))]
    public void After_a_change_of_the_clock_the_horizon_starts_at_local_midnight(string shape, int minutes, string day)
    {
        var export = new Export(shape, minutes, DateTime.Parse(day, CultureInfo.InvariantCulture));
        DateTime monday = export.First.AddDays(2);
        double[] expected = [.. export.Rows.Where(row => row.Start >= monday && row.Start < monday.AddHours(3)).Select(row => row.Value)];
        export.Read("", $"{monday:yyyy-MM-dd}", hours: 3).Gives(expected);
    }

    [Fact]
    public void A_table_that_ends_an_hour_short_for_summer_time_can_stay_at_local_hours()
    {
        var export = new Export("entsoe-new", 60, new DateTime(2027, 3, 27));
        Assert.Equal(71, export.Read("", "2027-03-27", hours: 72).Says("error HY3008", "runs to 2027-03-30").Pasted().Values[^1]);
    }

    [Fact]
    public void Entsoe_prices_may_change_from_hours_to_quarters() =>
        new TableCase(
            $"""
            {Mtu},"Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Price (EUR/MWh)"
            "13/01/2027 00:00:00 - 13/01/2027 01:00:00","BZN|XX","Without Sequence","10.00",""
            "13/01/2027 01:00:00 - 13/01/2027 01:15:00","BZN|XX","Without Sequence","20.00",""
            "13/01/2027 01:15:00 - 13/01/2027 01:30:00","BZN|XX","Without Sequence","22.00",""
            "13/01/2027 01:30:00 - 13/01/2027 02:00:00","BZN|XX","Without Sequence","27.00",""
            """,
            Prices,
            TwoHours,
            PriceReading
        ).Gives(10, 24);

    [Fact]
    public void An_interval_that_ends_at_midnight_shows_the_order_of_its_dates()
    {
        DateTime day = new(2027, 3, 4);
        string rows = string.Concat(
            Enumerable.Range(0, 24).Select(h => $"{day.AddHours(h):dd/MM/yyyy HH:mm} - {day.AddHours(h + 1):dd/MM/yyyy HH:mm},{h}\n")
        );
        new TableCase($"{Mtu},Day-ahead Price\n{rows}", Prices, "start = 2027-03-04; stages = 2; step = 1 h", PriceReading).Gives(0, 1);
    }

    [Fact]
    public void Entsoe_sequences_and_currencies_lead_to_text_that_works() => new TableCase(
            $"""
            {Mtu},"Sequence","Day-ahead Price [EUR/MWh]"
            "13.01.2027 00:00 - 13.01.2027 01:00","Sequence 1","10"
            "13.01.2027 00:00 - 13.01.2027 01:00","Sequence 2","11"
            "13.01.2027 01:00 - 13.01.2027 02:00","Sequence 1","20"
            "13.01.2027 01:00 - 13.01.2027 02:00","Sequence 2","21"
            """,
            Prices,
            TwoHours,
            "\"Day-ahead Price\" as $/MWh"
        ).Says("as date").Pasted().Says("\"Sequence 1\" and \"Sequence 2\"").Pasted().Gives(10, 20);

    [Theory]
    [InlineData("n/e", "\"Actual Total Load\" as MW", "")]
    [InlineData("-", "\"Actual Total Load\" as MW", "")]
    [InlineData("N/A", "\"Actual Total Load\" as MW", "")]
    [InlineData("n/e", "may_be_empty = false", " * 1 MW")]
    public void A_mark_for_no_value_matters_only_within_the_horizon(string mark, string reading, string unit)
    {
        string table = $"""
            "Time (UTC)","Day-ahead Total Load Forecast [MW] - BZN|XX","Actual Total Load [MW] - BZN|XX"
            "13.01.2027 00:00 - 13.01.2027 01:00","90","100"
            "13.01.2027 01:00 - 13.01.2027 02:00","90","110"
            "13.01.2027 02:00 - 13.01.2027 03:00","90","{mark}"
            """;
        string load = $"by_time(t.Time, t[\"Actual Total Load\"]){unit}";
        new TableCase(table, load, TwoHours, $"Time as date, {reading}").Gives(100, 110);
        new TableCase(table, load, "start = 2027-01-13; stages = 3; step = 1 h", $"Time as date, {reading}")
            .Says("HY3006", "line 4", $"'{mark}'")
            .Pasted()
            .Gives(100, 110, 110);
    }

    [Fact]
    public void The_older_nord_pool_file_leads_to_its_unnamed_dates_and_its_hours() =>
        new TableCase(
            "Elspot Prices in EUR/MWh;;;\nData was last updated 14-01-2027;;;\n;Hours;SYS;Oslo\n"
                + "13-01-2027;00\u00A0-\u00A001;30,5;10,25\n13-01-2027;01\u00A0-\u00A002;31,5;20,75\n",
            "by_time(t[\"column 1\"], t.Oslo) * 1 MW",
            TwoHours,
            ""
        )
            .Says("\"column 1\" as date")
            .Pasted()
            .Says("hour = t.Hours")
            .Pasted()
            .Gives(10.25, 20.75);

    [Fact]
    public void A_web_page_that_is_named_as_a_table_is_pointed_out() =>
        new TableCase("<html><body><table><tr><td>Elspot Prices</td></tr></table>", "t.P", reading: "").Says("web page");

    [Fact]
    public void Rows_below_the_dates_lead_to_a_footer() =>
        new TableCase(
            "Delivery Start (CET);NO1 Price (EUR)\n13.01.2027 00:00:00;1.5\n13.01.2027 01:00:00;2.5\nMin:;1.5\nMax:;2.5\nAverage:;2\n",
            "by_time(t[\"Delivery Start\"], t[\"NO1 Price\"]) * 1 MW",
            TwoHours,
            "\"Delivery Start\" as date"
        )
            .Says("footer = 3")
            .Pasted()
            .Gives(1.5, 2.5);

    [Theory]
    [InlineData("")]
    [InlineData("CET")]
    public void A_row_of_units_can_be_passed_over(string zone)
    {
        string table = $"t;P\n{zone};MW\n2027-01-13 00:00;1\n2027-01-13 01:00;2\n";
        new TableCase(table, "by_time(t.t, t.P)", TwoHours, "t as date, P as MW").Says("line 2", "csv(…)[2 ..]");
        new TableCase(table, "by_time(t[2 ..].t, t[2 ..].P)", TwoHours, "t as date, P as MW").Gives(1, 2);
    }

    [Fact]
    public void An_ons_table_leads_to_one_subsystem() => new TableCase(
            """
            id_subsistema;nom_subsistema;din_instante;val_cargaenergiahomwmed
            N  ;NORTE;2027-01-13 00:00:00;6100.25
            SE ;SUDESTE;2027-01-13 00:00:00;41000.5
            N  ;NORTE;2027-01-13 01:00:00;5900.75
            SE ;SUDESTE;2027-01-13 01:00:00;39000.5
            """,
            "by_time(t.din_instante, 2 * t.val_cargaenergiahomwmed)",
            TwoHours,
            "din_instante as date, val_cargaenergiahomwmed as MW"
        ).Says("r.id_subsistema == \"N\"").Pasted().Gives(12200.5, 11801.5);

    [Fact]
    public void A_clock_that_changes_on_another_sunday_must_be_stated()
    {
        const string Table =
            "din_instante;P [MW]\n2014-10-18 22:00:00;1\n2014-10-18 23:00:00;2\n2014-10-19 00:00:00;\n"
            + "2014-10-19 01:00:00;3\n2014-10-19 02:00:00;4\n";
        new TableCase(Table, "by_time(t.din_instante, t.P)", "start = 2014-10-19; stages = 3; step = 1 h", "din_instante as date")
            .Says("HY3006", "line 4")
            .Pasted()
            .Gives(2, 3, 4);
    }

    [Theory]
    [InlineData("2027-01-12 11:00:00Z;90,5;0;1\n", "warning HY6034")]
    [InlineData("", "error HY3008")]
    public void The_daily_means_of_nve_lead_to_whole_days(string before, string code) =>
        new TableCase(
            $"#Elva, 1.1.0, Vannføring, versjon 1, døgn\nTidspunkt;Vannføring (m³/s);Korrigert;Kontrollert\n{before}"
                + "2027-01-13 11:00:00Z;10,5;0;1\n2027-01-14 11:00:00Z;20,5;0;1\n",
            "by_time(t.Tidspunkt, t.Vannføring) * 1 MW/(m3/s)",
            "start = 2027-01-13; stages = 2; step = 1 day",
            "Tidspunkt as date, Vannføring as m3/s"
        )
            .Says(code, "11:00", "per = 1 day")
            .Pasted()
            .Gives(10.5, 20.5);

    [Fact]
    public void A_number_that_stands_for_no_reading_is_pointed_out() =>
        new TableCase(
            "t;P [MW]\n2027-01-13 00:00;1,5\n2027-01-13 01:00;-9999,0\n2027-01-13 02:00;3\n",
            "by_time(t.t, t.P)",
            "start = 2027-01-13; stages = 3; step = 1 h",
            "t as date"
        )
            .Says("warning HY6033", "-9999")
            .Pasted()
            .Says("line 3")
            .Pasted()
            .Gives(1.5, 1.5, 3);

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    public void A_usgs_file_is_read_below_its_comments_and_formats(string lineEnd)
    {
        string table = (
            UsgsHead
            + "agency_cd\tsite_no\tdatetime\t7_00060_00003\t7_00060_00003_cd\n5s\t15s\t20d\t14n\t10s\n"
            + "USGS\t01000001\t2027-01-13\t100\tA\nUSGS\t01000001\t2027-01-14\t200\tA:e\nUSGS\t01000001\t2027-01-15\tIce\tP\n"
        ).ReplaceLineEndings(lineEnd);
        const string Load = "by_time(t.datetime, t[\"7_00060_00003\"]) * 1 MW/cfs";
        const string Reading = "datetime as date, \"7_00060_00003\" as cfs";
        const string Days = "start = 2027-01-13; stages = 3; step = 1 day";
        new TableCase(table, Load, "start = 2027-01-13; stages = 2; step = 1 day", Reading).Gives(100, 200);
        new TableCase(table, Load, Days, Reading).Says("HY3006", "line 11", "'Ice'").Pasted().Gives(100, 200, 200);
    }

    [Fact]
    public void The_sites_of_a_usgs_file_are_one_table() =>
        new TableCase(
            UsgsHead
                + "agency_cd\tsite_no\tdatetime\t7_00060\n5s\t15s\t20d\t14n\nUSGS\t01000001\t2027-01-13\t1\nUSGS\t01000001\t2027-01-14\t2\n"
                + "#\n# Data provided for site 01000002\nagency_cd\tsite_no\tdatetime\t8_00065\t8_00060\n5s\t15s\t20d\t14n\t14n\n"
                + "USGS\t01000002\t2027-01-13\t0.5\t3\nUSGS\t01000002\t2027-01-14\t0.6\t4\n",
            "[r for r in t if r.site_no == 1000002][\"8_00060\"] * 1 MW",
            reading: ""
        ).Gives(3, 4);

    [Fact]
    public void The_american_clock_goes_back_in_november()
    {
        string[] rows = ["00:00\tEDT", "00:30\tEDT", "01:00\tEDT", "01:30\tEDT", "01:00\tEST", "01:30\tEST", "02:00\tEST", "02:30\tEST"];
        string table = "datetime\ttz_cd\tQ\n20d\t6s\t14n\n" + string.Concat(rows.Select((row, k) => $"2027-11-07 {row}\t{k}\n"));
        var read = new TableCase(
            table,
            "by_time(t.datetime, t.Q)",
            "start = 2027-11-07; stages = 4; step = 1 h",
            "datetime as date, Q as MW"
        );
        Near.Equal([0.5, 2.5, 4.5, 6.5], read.Says("goes back").Values);
    }

    [Theory]
    [InlineData("{0}", 1, 60, "hour_ending = t.H")]
    [InlineData("{0}", 0, 60, "hour = t.H")]
    [InlineData("H{0}", 1, 60, "hour_ending = t.H")]
    [InlineData("{1:00}:{2:00}", 1, 60, "hour_ending = t.H")]
    [InlineData("{1:00}:{2:00}", 1, 15, "hour_ending = t.H")]
    [InlineData("{1}:{2:00}:00", 0, 30, "hour = t.H")]
    [InlineData("{0}", 1, 30, "(t.H - 1) * 30 min")]
    public void A_day_and_an_hour_in_two_columns_lead_to_one_time(string format, int first, int minutes, string remedy)
    {
        int perDay = 24 * 60 / minutes;
        var table = new StringBuilder("Date,H,Node,P [MW]\n");
        for (int k = 0; k < 2 * perDay; k++)
        {
            int number = k % perDay + first;
            string hour = string.Format(CultureInfo.InvariantCulture, format, number, number * minutes / 60, number * minutes % 60);
            table.Append(
                CultureInfo.InvariantCulture,
                $"01/{13 + k / perDay}/2027,{hour},North,{k}\n01/{13 + k / perDay}/2027,{hour},South,0\n"
            );
        }
        string horizon = $"start = 2027-01-13; stages = 2; step = 1 day; resolution = {minutes} min";
        new TableCase(table.ToString(), "by_time(t.Date, t.P)", horizon, "Date as date")
            .Says(remedy)
            .Pasted()
            .Says("r.Node == \"North\"")
            .Pasted()
            .Gives([.. Enumerable.Range(0, 2 * perDay).Select(k => (double)k)]);
    }

    [Theory]
    [InlineData("hour", 1)]
    [InlineData("hour_ending", 0)]
    public void Hours_that_are_counted_the_other_way_are_refused(string option, int first) =>
        new TableCase(
            "d,h,P [MW]\n" + string.Concat(Enumerable.Range(0, 24).Select(k => $"2027-01-13,{k + first},{k}\n")),
            $"by_time(t.d, t.P, {option} = t.h)",
            TwoHours,
            "d as date"
        )
            .Says("has no hour")
            .Pasted()
            .Gives(0, 1);

    [Theory]
    [InlineData("d as date")]
    [InlineData("d as date, h as date")]
    public void A_time_of_day_that_is_added_to_its_date_leads_to_the_option(string reading) =>
        new TableCase("d,h,P [MW]\n2027-01-13,00:00,1\n", "by_time(t.d + t.h, t.P)", TwoHours, reading).Says("hour = t.h");

    [Fact]
    public void Weekdays_lead_to_holding_friday_over_the_weekend()
    {
        const string Table =
            "day,P [MW]\nThu 14 Jan 2027,1\nFri 15 Jan 2027,2\nMon 18 Jan 2027,3\nTue 19 Jan 2027,4\n"
            + "Thu 21 Jan 2027,5\nFri 22 Jan 2027,6\n";
        TableCase Read(string options, int days) =>
            new(Table, $"by_time(t.day, t.P{options})", $"start = 2027-01-16; stages = {days}; step = 1 day", "day as date");
        Read("", 9).Says("weekdays only", "gap at 2027-01-16").Pasted().Gives(2, 2, 3, 4, 4, 5, 6, 6, 6);
        Read(", gaps = 0.5 MW", 9).Gives(0.5, 0.5, 3, 4, 0.5, 5, 6, 0.5, 0.5);
        Read(", gaps = \"hold\"", 10).Says("error HY3008", "Add the missing rows");
    }

    private readonly record struct Row(DateTime Start, DateTime End, bool IsSummer, bool EndsInSummer, double Value);

    /// <summary>
    /// Three days from a Saturday on which the Central European clock is about to change. The values count the intervals.
    /// </summary>
    private sealed class Export(string shape, int minutes, DateTime first)
    {
        public DateTime First => first;

        public Row[] Rows { get; } = RowsOf(minutes, first);

        public TableCase Read(string options, string start, int hours)
        {
            string hour = shape switch
            {
                "nordpool-old" => ", hour = t.Hours",
                "counted-hours" => ", hour_ending = t.Hours",
                _ => "",
            };
            string header = hour is "" ? $"{Mtu};P [MW]" : "MTU;Hours;P [MW]";
            IEnumerable<string> lines = Rows.Select(row => $"{Skipped(row)}{Time(row)};{row.Value}\n");
            string table = $"{header}\n{string.Concat(shape == "newest-first" ? lines.Reverse() : lines)}";
            string horizon = $"start = {start}; stages = 1; step = {hours} h; resolution = {minutes} min";
            return new TableCase(table, $"by_time(t.MTU, t.P{hour}{options})", horizon, "MTU as date");
        }

        private static Row[] RowsOf(int minutes, DateTime first)
        {
            bool isSpring = first.Month == 3;
            DateTime change = first.AddHours(25);
            DateTime startInUtc = first.AddHours(isSpring ? -1 : -2);
            bool IsSummer(DateTime utc) => utc >= change == isSpring;
            DateTime Local(DateTime utc) => utc.AddHours(IsSummer(utc) ? 2 : 1);
            return
            [
                .. Enumerable
                    .Range(0, (isSpring ? 71 : 73) * 60 / minutes)
                    .Select(k => (From: startInUtc.AddMinutes(k * minutes), To: startInUtc.AddMinutes((k + 1) * minutes), Value: k + 1))
                    .Select(row => new Row(Local(row.From), Local(row.To), IsSummer(row.From), IsSummer(row.To), row.Value)),
            ];
        }

        /// <summary>The older exports have empty rows for the hour that does not exist.</summary>
        private string Skipped(Row row)
        {
            bool followsSkippedHour = first.Month == 3 && row.Start == first.AddHours(27);
            if (shape is not ("entsoe-old" or "nordpool-old") || !followsSkippedHour)
                return "";
            var starts = Enumerable.Range(0, 60 / minutes).Select(k => row.Start.AddMinutes(k * minutes - 60));
            return string.Concat(starts.Select(start => $"{Time(row with { Start = start })};\n"));
        }

        private string Time(Row row)
        {
            DateTime plainEnd = row.Start.AddMinutes(minutes);
            bool isNearChange = row.Start.Day == first.Day + 1 && row.Start.Hour is 1 or 2;
            string Label(bool isSummer)
            {
                if (!isNearChange)
                    return "";
                return isSummer ? " (CEST)" : " (CET)";
            }
            return shape switch
            {
                "entsoe-old" => $"{row.Start:dd.MM.yyyy HH:mm} - {plainEnd:dd.MM.yyyy HH:mm}",
                "entsoe-all-cet" => $"{row.Start:dd.MM.yyyy HH:mm} - {plainEnd:dd.MM.yyyy HH:mm} (CET)",
                "entsoe-new" =>
                    $"{row.Start:dd/MM/yyyy HH:mm:ss}{Label(row.IsSummer)} - {row.End:dd/MM/yyyy HH:mm:ss}{Label(row.EndsInSummer)}",
                "nordpool-old" => $"{row.Start:dd-MM-yyyy};{row.Start:HH} - {plainEnd:HH}",
                "counted-hours" =>
                    $"{row.Start:yyyyMMdd};{Rows.Count(other => other.Start.Date == row.Start.Date && other.Value <= row.Value)}",
                "offsets" => $"{row.Start:s}+0{(row.IsSummer ? 2 : 1)}:00",
                _ => $"{row.Start:dd.MM.yyyy HH:mm:ss}",
            };
        }
    }
}
