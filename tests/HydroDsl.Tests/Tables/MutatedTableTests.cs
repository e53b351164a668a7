using System.Text;
using System.Text.RegularExpressions;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Tests.Language;
using static HydroDsl.Tests.Tables.XlsxFile;

namespace HydroDsl.Tests.Tables;

public sealed class MutatedTableTests
{
    private const string Series = "by_time(t.t, t.P@)";
    private const string Sum = "sum([r.P for r in t if known(r.P)])";

    /// <summary>Each with its first day, and the length of a stage.</summary>
    private static readonly (string Text, string Start, string Step, string Hours)[] Tables =
    [
        (
            "t,P\n2027-03-28 00:00,1\n2027-03-28 01:00,2\n2027-03-28 02:00,\n2027-03-28 03:00,3\n2027-03-28 04:00,4\n",
            "2027-03-28",
            "1 h",
            ""
        ),
        (
            "t;P\n2027-10-31T00:00+02:00;1,5\n2027-10-31T01:00+02:00;2\n2027-10-31T02:00+02:00;3\n2027-10-31T02:00+01:00;4\n",
            "2027-10-31",
            "80 min",
            ""
        ),
        (
            "\"t (CET/CEST)\",\"P [MW]\"\n\"31/10/2027 00:00:00 - 31/10/2027 01:00:00\",\"1\"\n\"31/10/2027 01:00 - 02:00 (CEST)\",\"2\"\n"
                + "\"31/10/2027 02:00 (CEST) - 31/10/2027 02:00 (CET)\",\"3\"\n\"31/10/2027 02:00 (CET) - 31/10/2027 03:00\",\"4\"\n",
            "2027-10-31",
            "80 min",
            ""
        ),
        ("Prices;;\nt;H;P\n13-01-2027;00 - 01;1\n13-01-2027;01 - 02;2\n13-01-2027;02 - 03;3\n", "2027-01-13", "1 h", ", hour = t.H"),
        ("t,H,P\n20271031,1,1\n20271031,2,2\n20271031,3,3\n20271031,4,3\n20271031,25,4\n", "2027-10-31", "1 h", ", hour_ending = t.H"),
        ("id;t;P\nN;2027-01-13;1\nS;2027-01-13;2\nN;2027-01-14;3\nS;2027-01-14;4\nN;2027-01-15;5\n", "2027-01-13", "1 day", ""),
        (
            "# a\n#\nsite\tt\tP\n5s\t20d\t14n\n1\t2027-01-13\t1\n1\t2027-01-14\tIce\n"
                + "#\nsite\tt\tQ\tP\n5s\t20d\t9n\t9n\n2\t2027-01-15\t1\t2\n",
            "2027-01-13",
            "1 day",
            ""
        ),
        ("sep=|\nt|P\n17 Dec 2026|1\nThu 24 Dec 2026|2\n2027-01-01|3\n2027-W02|n/e\nTotal|6\n", "2026-12-17", "1 week", ""),
        (
            "t\tP\r\n2026-12-31 11:00Z\t1\r\n2027-01-31 11:00Z\t2\r\n2027-02-28 11:00Z\t-9999\r\n2027-03-31 11:00Z\t4\r\n",
            "2027-01-01",
            "1 month",
            ""
        ),
    ];

    private static readonly string[] Options =
    [
        "",
        "",
        "",
        "",
        ", gaps = \"hold\"",
        ", gaps = 0",
        ", clock = \"local\"",
        ", clock = \"local\", gaps = 1 MW",
        ", clock = \"elapsed\"",
        ", shift = -1 h",
        ", shift = 366 day",
        ", per = 1 h",
        ", per = 1 day, gaps = \"hold\"",
        ", per = 1 year, shift = -366 day",
    ];

    private static readonly string[] Readings =
    [
        "",
        "",
        "",
        "",
        ", header = 2",
        ", footer = 1",
        ", dates = \"mdy\"",
        ", missing = [1, \"-\"]",
    ];

    private static readonly string[] InText =
    [
        .. "\" , ; | # - / : . % [ ] ( ) + T Z W PM Jan NA n/e 0 00 02 03 24 25 60 0001 0002 9998 9999 1e308 99999999999".Split(' '),
        " ",
        " - ",
        "\t",
        "\n",
        "\r",
        "\u00A0",
        "(CEST)",
        "+23:59",
        "٣",
        "5s",
        "t",
        "P",
        "é",
    ];

    private static readonly string[] InXml =
    [
        .. "0 1 3 -1 60 1e308 NaN 1048576 2147483647 A XFD ZZZ c v f is t s e b d str row si true hidden ../ % [h]".Split(' '),
        "_x0000_",
        "&amp;",
        "&#0;",
    ];

    [Fact]
    public void A_changed_table_gives_a_series_or_clear_errors() => Mutants.Try(1000, (random, note) =>
        {
            var (text, start, step, hours) = Any(Tables, random);
            string changed = Mutants.Of(text, random, InText);
            byte[] bytes = random.Next(10) == 0 ? Mutants.Of(Encoding.UTF8.GetBytes(text), random) : Encoding.UTF8.GetBytes(changed);
            string load = random.Next(8) == 0 ? Sum : Series.Replace("@", hours + Any(Options, random), StringComparison.Ordinal);
            string source = Case($"start = {start}; stages = 3; step = {step}", Any(Readings, random), load);
            note($"{source}\n{Encoding.UTF8.GetString(bytes)}");
            Read(source, bytes);
        });

    [Fact]
    public void A_workbook_with_changed_markup_gives_a_series_or_clear_errors() => Mutants.Try(200, (random, note) =>
        {
            var file = new XlsxFile
            {
                Format = "h:mm",
                Strings = ["<t>P</t>"],
                Properties = "<workbookPr date1904=\"0\"/>",
            };
            Dictionary<string, string> parts = file.Sheet(
                    "Old",
                    [
                        [Number(1)],
                    ],
                    state: "hidden"
                )
                .Sheet(
                    "Data",
                    [
                        [Text("t"), Text("hour"), " t=\"s\"><v>0</v>", Text("x")],
                        [Number(46388, 1), Number(0, 3), "><f>1+1</f><v>2</v>", " t=\"e\"><v>#N/A</v>"],
                        [">", Number(1 / 24.0, 3), Number(3), Number(0.5, 2)],
                    ],
                    "A2:A3"
                )
                .Parts();
            string name = random.Next(2) == 0 ? "xl/worksheets/1.xml" : Any([.. parts.Keys], random);
            parts[name] = ChangeValues(parts[name], random);
            note(parts[name]);
            Read(WorkbookCase(random), Zip(parts));
        });

    [Theory]
    [InlineData("loads.xls")]
    [InlineData("loads.xlsx")]
    public void A_workbook_with_changed_bytes_gives_a_series_or_clear_errors(string name)
    {
        byte[] book = WorkbookTests.Written(name);
        Mutants.Try(100, (random, _) => Read(WorkbookCase(random), Mutants.Of(book, random)));
    }

    private static T Any<T>(T[] choices, Random random) => choices[random.Next(choices.Length)];

    /// <summary>Mostly changes what is between quotes or tags, so that the markup stays sound and the reader gets to see it.</summary>
    private static string ChangeValues(string xml, Random random)
    {
        if (random.Next(4) == 0)
            return Mutants.Of(xml, random, InXml);
        Match value = Any(Regex.Matches(xml, "(?<==\")[^\"]+|(?<=>)[^<]+").ToArray(), random);
        return xml[..value.Index] + Mutants.Of(value.Value, random, InXml) + xml[(value.Index + value.Length)..];
    }

    private static string WorkbookCase(Random random) =>
        Case(
            "start = 2027-01-01; stages = 2; step = 1 h",
            random.Next(3) == 0 ? ", merged = \"repeat\"" : "",
            random.Next(2) == 0 ? Sum : "by_time(t[\"column 1\"], t.P, hour = t.hour)",
            dates: "\"column 1\""
        );

    private static string Case(string horizon, string reading, string load, string dates = "t") =>
        $"horizon {{ {horizon} }}\nlet t = csv(\"t.csv\", {dates} as date, P as MW{reading})\n"
        + $"area Grid {{ load = {load} }}\nstudy s: dispatch {{}}";

    /// <summary>A call that an error gives to paste must itself be sound, and end that error.</summary>
    private static void Read(string source, byte[] table)
    {
        var cases = new Cases { Files = { ["t.csv"] = table } };
        Compilation compilation = cases.Check(source);
        Mutants.AssertClear(compilation);
        if (!compilation.HasErrors)
            Assert.All(compilation.Lower("s").Data.Parts[0].Data["load"].Base.Values, value => Assert.True(double.IsFinite(value)));
        foreach (Diagnostic diagnostic in compilation.Diagnostics)
        {
            if (diagnostic.Problem.Remedy.Split("write: ") is not [_, var call])
                continue;
            Compilation pasted = cases.Check(source.Replace(diagnostic.Span!.Value.Text, call, StringComparison.Ordinal));
            bool isMended = pasted.Diagnostics.All(after =>
                after.Problem.Message != diagnostic.Problem.Message
                && after.Problem.Code is not (Code.Syntax or Code.Conflict or Code.BadCall)
            );
            Assert.True(isMended, Cases.Messages(compilation) + Cases.Messages(pasted));
        }
    }
}
