using System.Text.RegularExpressions;
using static HydroDsl.Tests.Tables.XlsxFile;

namespace HydroDsl.Tests.Tables;

public sealed class WorkbookTests
{
    private const string NewYear = "start = 2027-01-01; stages = 2; step = 1 h";
    private const string KnownSum = "sum([r.P for r in t if known(r.P)])";
    private const string Recalculated = "<calcPr fullCalcOnLoad=\"1\"/>";
    private const string Blank = ">";

    /// <summary>Day 46388 is 1 January 2027.</summary>
    private static readonly byte[] Book = new XlsxFile()
        .Sheet(
            "Notes",
            [
                [Text("n"), Text("P")],
                [Text("A"), Text("1,5")],
                [Text("B"), Number(1.234)],
            ]
        )
        .Sheet(
            "Loads",
            [
                [Text("Hourly loads")],
                [],
                [Text("time"), Text("P [kW]"), Text("share"), Text("bad")],
                [Number(46388, 1), Number(1234.5), Number(0.07, 2), " t=\"e\"><v>#DIV/0!</v>"],
                [Number(46388.0416666666, 1), "><f>2*1000</f><v>2000</v>", Number(1, 2), Number(1)],
            ]
        )
        .Bytes();

    /// <summary>A made-up workbook that NPOI wrote in both forms, with an empty and a hidden sheet, merged cells and errors.</summary>
    public static byte[] Written(string name) =>
        File.ReadAllBytes(Path.Combine(Repository.Root, "tests", "HydroDsl.Tests", "Tables", "Files", name));

    [Fact]
    public void A_sheet_gives_numbers_formulas_dates_and_shares() =>
        new TableCase(Book, "by_time(t.time, t.P) * t.share", NewYear, "sheet = \"loads\", time as date").Gives(1.2345 * 0.07, 2);

    [Fact]
    public void Numbers_typed_as_text_do_not_change_stored_ones() =>
        new TableCase(Book, "t.P", reading: "sheet = \"Notes\", P as MW").Gives(1.5, 1.234);

    [Theory]
    [InlineData("csv(\"t.csv\").P", "HY3007", "sheet = \"Notes\"")]
    [InlineData("csv(\"t.csv\", sheet = \"Lods\").P", "HY3004", "Did you mean 'Loads'?")]
    [InlineData("csv(\"t.csv\", sheet = \"Loads\", bad as MW).bad", "t.csv[Loads], line 4, column 4", "has no value", "#DIV/0!")]
    public void A_fault_is_named(string load, params string[] parts) => new TableCase(Book, load).Says(parts);

    [Fact]
    public void A_damaged_workbook_is_refused() => new TableCase(Book[..200], "csv(\"t.csv\").P").Says("HY3004", "Excel workbook");

    [Fact]
    public void Another_zip_archive_is_refused() =>
        new TableCase(Zip([new("content.xml", "<a/>")]), "csv(\"t.csv\").P").Says("HY3004", ".ods");

    [Theory]
    [InlineData("loads.xls")]
    [InlineData("loads.xlsx")]
    public void Both_forms_of_workbook_are_read_alike(string name)
    {
        new TableCase(Written(name), "by_time(t.day, t.P, hour = t.hour) * t.share", NewYear, "day as date")
            .Says("merged")
            .Pasted()
            .Gives(5, 10);
        new TableCase(Written(name), "t.stored * 1 MW", reading: "").Says("error", "line 4, column 5", "#N/A");
        new TableCase(Written(name), "sum([r.computed for r in t if known(r.computed)]) * 1 MW", reading: "")
            .Says("warning HY6033", "#DIV/0!")
            .Pasted()
            .Gives(4);
    }

    [Fact]
    public void Empty_and_hidden_sheets_are_passed_over_unless_they_are_named()
    {
        byte[] book = new XlsxFile()
            .Sheet("Empty", [])
            .Sheet(
                "Formatted",
                [
                    [" s=\"2\">", Text(" ")],
                ]
            )
            .Sheet(
                "Old",
                [
                    [Text("P")],
                    [Number(1)],
                ],
                state: "hidden"
            )
            .Sheet(
                "Macros",
                [
                    [Text("P")],
                    [Number(2)],
                ],
                state: "veryHidden"
            )
            .Sheet(
                "One",
                [
                    [Text("P")],
                    [Number(3)],
                ]
            )
            .Bytes();
        new TableCase(book, "t[1].P", reading: "P as MW").Gives(3);
        new TableCase(book, "t[1].P", reading: "P as MW, sheet = \"Old\"").Gives(1);
    }

    [Theory]
    [InlineData("><f>2*100</f><v></v>", "")]
    [InlineData("><f>2*100</f><v/>", "")]
    [InlineData("><f t=\"shared\" si=\"0\"/>", "")]
    [InlineData(" t=\"str\"><f>A1</f>", "")]
    [InlineData("><f>2*100</f><v>0</v>", Recalculated)]
    public void A_formula_without_its_value_is_never_just_empty(string cell, string properties)
    {
        byte[] book = Plants(new XlsxFile { Properties = properties }, Number(1), cell);
        new TableCase(book, KnownSum, reading: "").Says("error", "line 3, column 2", "formula", "save it");
        new TableCase(book, "t.P", reading: "").Says("error", "formula");
        new TableCase(book, "by_stage(t.P)", "stages = 1; step = 1 h", "").Says("warning", "formula");
    }

    [Theory]
    [InlineData("><f>1-1</f><v>0</v>", "")]
    [InlineData("><f>1-1</f><v>0</v>", Recalculated)]
    [InlineData(" t=\"str\"><f>IF(A1=1,2,\"\")</f><v></v>", "")]
    public void A_formula_may_give_zero_or_nothing(string cell, string properties) =>
        new TableCase(Plants(new XlsxFile { Properties = properties }, "><f>1</f><v>1</v>", cell), KnownSum, reading: "").Gives(1);

    [Fact]
    public void Rows_headers_and_sheets_of_nothing_but_flaws_are_pointed_out()
    {
        const string Formula = "><f>Z9</f>";
        const string Error = " t=\"e\"><v>#REF!</v>";
        static TableCase Read(params string[][] rows) => new(new XlsxFile().Sheet("S", rows).Bytes(), "sum(t.P)", reading: "");
        Read([Text("n"), Text("P [MW]")], [Text("A"), Number(1)], [Formula, Formula]).Says("warning", "Line 3", "formula");
        Read([Text("n"), Text("P [MW]")], [Error, Error], [Text("A"), Number(1)]).Says("warning", "Line 2", "#REF!").Pasted().Gives(1);
        Read([Text("n"), Formula], [Text("A")]).Says("error", "line 1, column 2", "formula");
        Read([Formula]).Says("error", "formula");
    }

    [Fact]
    public void A_merged_value_is_repeated_with_a_warning_and_may_count_once()
    {
        byte[] book = new XlsxFile()
            .Sheet(
                "S",
                [
                    [Text("n"), Text("P [MW]")],
                    [Text("A"), Number(5)],
                    [Text("B"), Blank],
                ],
                "B2:B3"
            )
            .Bytes();
        var read = new TableCase(book, KnownSum, reading: "").Says("warning HY6033", "line 3, column 2", "merged");
        Near.Equal([10], read.Values);
        read.Pasted().Gives(10);
        new TableCase(book, KnownSum, reading: "merged = \"empty\"").Gives(5);
    }

    [Fact]
    public void A_heading_across_a_row_is_no_value_of_its_columns()
    {
        byte[] book = new XlsxFile()
            .Sheet(
                "S",
                [
                    [Text("n"), Text("P [MW]")],
                    [Text("North")],
                    [Text("A"), Number(5)],
                ],
                "A2:B2"
            )
            .Bytes();
        new TableCase(book, KnownSum, reading: "").Says("warning", "merged with text").Pasted().Gives(5);
    }

    [Fact]
    public void A_header_of_two_rows_takes_the_names_that_are_merged_down_into_it() =>
        new TableCase(
            new XlsxFile()
                .Sheet(
                    "S",
                    [
                        [Text("Delivery Start (CET)"), Text("Price (EUR)")],
                        [Blank, Text("NO1"), Text("NO2")],
                        [Text("01.01.2027 00:00:00"), Number(1), Number(3)],
                        [Text("01.01.2027 01:00:00"), Number(2), Number(4)],
                    ],
                    "A1:A2 B1:C1"
                )
                .Bytes(),
            "by_time(t[\"Delivery Start (CET)\"], t.NO2)",
            NewYear,
            "\"Delivery Start (CET)\" as date, * as MW"
        ).Gives(3, 4);

    [Theory]
    [InlineData("0.0_%", "0.25")]
    [InlineData("#,##0.0_%_);(#,##0.0)_%", "0.25")]
    [InlineData("0\\%", "0.25")]
    [InlineData("0\" %\"", "0.25")]
    [InlineData("0*%", "0.25")]
    [InlineData("[Red]0.0 \"days\"", "0.25")]
    [InlineData("0.0 MW", "0.25")]
    [InlineData("0.00E+00", "0.25")]
    [InlineData("0.0%_)", "25 %")]
    [InlineData("\"\\\"0%", "25 %")]
    public void Only_a_sign_that_scales_the_number_makes_it_a_share(string format, string shown)
    {
        byte[] book = new XlsxFile { Format = format }
            .Sheet(
                "S",
                [
                    [Text("P")],
                    [Number(0.25, 3)],
                ]
            )
            .Bytes();
        new TableCase(book, $"count([1 for r in t if \"{{r.P}}\" == \"{shown}\"]) * 1 MW", reading: "").Gives(1);
    }

    [Theory]
    [InlineData("", 46388, "yyyy\\-mm\\-dd\\ hh:mm")]
    [InlineData("<workbookPr date1904=\"false\"/>", 46388, "[$-409]d/m/yy h:mm AM/PM;@")]
    [InlineData("<workbookPr date1904=\"1\"/>", 44926, "dd.mm.yyyy hh:mm:ss.000")]
    [InlineData("<workbookPr date1904=\"true\"/>", 44926, "h:mm")]
    public void Dates_count_from_the_workbooks_first_day(string properties, double day, string format) =>
        new TableCase(
            new XlsxFile { Properties = properties, Format = format }
                .Sheet(
                    "S",
                    [
                        [Text("t"), Text("P [MW]")],
                        [Number(day, 3), Number(1)],
                        [Number(day + 1 / 24.0, 3), Number(2)],
                    ]
                )
                .Bytes(),
            "by_time(t.t, t.P)",
            NewYear,
            "t as date"
        ).Gives(1, 2);

    [Fact]
    public void Prefixes_missing_addresses_indentation_and_rich_text_do_not_matter()
    {
        Dictionary<string, string> parts = new XlsxFile { Strings = ["<r><t>max_x000A_</t></r><r><t>power</t></r><rPh><t>x</t></rPh>"] }
            .Sheet(
                "S",
                [
                    [Text("n"), " t=\"s\"><v>0</v>"],
                    [Text("A"), Number(1)],
                    [Text("B"), Number(2)],
                ]
            )
            .Parts();
        string sheet = Regex
            .Replace(parts["xl/worksheets/0.xml"], " r=\"\\w+\"", "")
            .Replace("xmlns=", "xmlns:x=", StringComparison.Ordinal);
        parts["xl/worksheets/0.xml"] = Regex.Replace(sheet, "<(/?)", "<$1x:").Replace("><", ">\n  <", StringComparison.Ordinal);
        new TableCase(Zip(parts), "t.max_power * 1 MW", reading: "").Gives(1, 2);
    }

    [Fact]
    public void A_format_in_the_last_cell_of_a_sheet_costs_nothing()
    {
        Dictionary<string, string> parts = new XlsxFile()
            .Sheet(
                "S",
                [
                    [Text("P [MW]")],
                    [Number(1)],
                    [Number(2)],
                ]
            )
            .Parts();
        const string Last = "<row r=\"1048576\"><c r=\"XFD1048576\" s=\"2\"/></row></sheetData>";
        parts["xl/worksheets/0.xml"] = parts["xl/worksheets/0.xml"].Replace("</sheetData>", Last, StringComparison.Ordinal);
        new TableCase(Zip(parts), "t.P", reading: "").Gives(1, 2);
    }

    private static byte[] Plants(XlsxFile file, string first, string second) =>
        file.Sheet(
                "S",
                [
                    [Text("n"), Text("P [MW]")],
                    [Text("A"), first],
                    [Text("B"), second],
                ]
            )
            .Bytes();
}
