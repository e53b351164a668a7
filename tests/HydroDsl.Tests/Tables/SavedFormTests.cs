using System.Globalization;
using System.Text;
using HydroDsl.Compiler;

namespace HydroDsl.Tests.Tables;

public sealed class SavedFormTests
{
    private const string Column = "csv(\"t.csv\", P as MW).P";

    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    private static readonly Encoding[] Encodings =
    [
        new UTF8Encoding(false),
        new UTF8Encoding(true),
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
        new UnicodeEncoding(false, false),
        new UnicodeEncoding(true, false),
        Western,
    ];

    [Fact]
    public void Any_mix_of_saved_forms_gives_the_numbers_and_names_that_were_written()
    {
        var random = new Random(9);
        static string Quoted(string text) => $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];
        for (int trial = 0; trial < 400; trial++)
        {
            string[] names = ["São José", Any("a;b", "a,b", "5\" pipe", "plain"), "Œuvre – 2"];
            double[] powers = [1000 + random.Next(9000) + 0.25, random.Next(1, 999_999) / 1000.0, random.Next(5000)];
            string separator = Any(",", ";", "\t");
            string end = Any("\n", "\r\n", "\r");
            string space = Any("", " ");
            bool quoteAll = Any(true, false);
            bool comma = separator != "," && Any(true, false);
            var numbers = new NumberFormatInfo
            {
                NumberDecimalSeparator = comma ? "," : ".",
                NumberGroupSeparator = Any(comma ? "." : ",", " ", "\u00A0"),
            };
            string format = Any("0.###", "#,0.###", "0.0########E+0");
            bool IsQuoted(string text) => quoteAll || text.Contains(separator, StringComparison.Ordinal);
            string Cell(string text) => space + (IsQuoted(text) ? Quoted(text) : text) + space;
            string Row(params string[] cells) => string.Join(separator, cells.Select(Cell)) + end;
            string Blank() => Any("", "", end, Row("", "", ""));

            string title = Any("", "Plants, as of 2027" + end, Row("Plants", "", ""), Row("Plants") + Row("Source", "ONS")) + Blank();
            string header = Row(Any("name", "NAME"), Any("max power [MW]", "MAX  POWER [MW]", "Max_Power [mw]"), "note");
            string rows = string.Concat(names.Select((name, k) => Blank() + Row(name, powers[k].ToString(format, numbers), "x")));
            string table = title + header + rows + Blank();
            Encoding encoding = Any(Encodings);

            string wanted = string.Join(", ", names.Select(Quoted));
            string load = $"[r[\"max power\"] for n in [{wanted}] for r in csv(\"t.csv\") if r.name == n]";
            var read = new TableCase([.. encoding.Preamble, .. encoding.GetBytes(table)], load, "stages = 3; step = 1 h");
            Assert.True(!read.Messages.Contains("error", StringComparison.Ordinal), table + read.Messages);
            Near.Equal(powers, read.Values, 1e-12);
            Assert.Equal(encoding == Western, read.Messages.Contains("HY6030", StringComparison.Ordinal));
        }
    }

    [Theory]
    [InlineData("n;P\nA;1.234\nB;2.000\n", "decimal = \",\"", 1234, 2000, "HY3007", "1.234 in line 2")]
    [InlineData("n;P\nA;1.234\nB;2.000\n", "decimal = \".\"", 1.234, 2, "HY3007", "1.234 in line 2")]
    [InlineData("n\tP\nA\t1,234\nB\t2\n", "decimal = \",\"", 1.234, 2, "HY3007", "1,234 in line 2")]
    [InlineData("P\n1.234\n2\n", "decimal = \",\"", 1234, 2, "warning HY6005", "1.234")]
    [InlineData("n,P\nA,\"1,234\"\nB,2\n", "decimal = \".\"", 1234, 2, "HY3006", "line 2")]
    [InlineData("n,P\nA,\"1,5\"\nB,2\n", "decimal = \",\"", 1.5, 2, "HY3006", "line 2")]
    [InlineData("Loads,2027\nn,P\nA,1\nB,2\n", "header = 2", 1, 2, "HY3005", "line 2")]
    [InlineData("Loads\nP\n1\n2\n", "header = 2", 1, 2, "HY3005", "line 2")]
    public void A_doubt_names_the_option_that_settles_it(
        string table,
        string option,
        double first,
        double second,
        string code,
        string cause
    )
    {
        new TableCase(table, Column).Says(code, cause, $"csv(…, {option})");
        var settled = new TableCase(table, $"csv(\"t.csv\", P as MW, {option}).P");
        Near.Equal([first, second], settled.Values);
        Assert.Empty(settled.Messages);
    }

    [Theory]
    [InlineData("n,P\nA,1,5\nB,2,5\n", "HY3004", "3 cells in line 2")]
    [InlineData("n;P\nA;1,5\nB;2.5\n", "HY3004", "mixes decimal marks")]
    [InlineData("n,P\nA,1\n\"B,2\n", "HY3004", "quote in line 3")]
    [InlineData("n,P\n\"A,1\nB,2\n\"C\",3\n", "HY3004", "quote in line 2")]
    [InlineData("n,p,p\nA,1,1\nB,2,2\n", "HY3005", "two columns")]
    [InlineData("P\n1\n\n2\n", "HY2006", "3 values")]
    [InlineData("\n,,\n", "HY3004", "is empty")]
    public void A_broken_table_is_refused_with_its_cause(string table, string code, string cause) =>
        new TableCase(table, Column).Says(code, cause);

    [Theory]
    [InlineData("n,P\n5\" pipe,1\n6\" pipe,2\n")]
    [InlineData("p,P\n7,1\n8,2\n")]
    [InlineData("P,\n1,old\n2,new\n")]
    [InlineData("Loads\n\nP\n1\n2\n")]
    [InlineData("Loads\nP,2026,2027\n1,5,6\n2,7,8")]
    [InlineData("n,P,note\nA,1,x;y\nB,2,x;y\n")]
    [InlineData("n,P\r\r\n\"two\nlines\",1\r\r\nB,2\r\r\n")]
    [InlineData("#,P\n#1,1\n#2,2\n")]
    [InlineData("# n,P\nA,1\nB,2\n")]
    [InlineData("# Loads\n#n,P\nA,1\nB,2\n")]
    [InlineData("# Source: a, b\nn,P\nA,1\nB,2\n")]
    [InlineData("# a;b\n\n# \"c;d\n# e;f\n# g;h\nP\n1\n2\n")]
    [InlineData("a\tb\tP\n5s\t1d\t1\n9s\t2d\t2\n")]
    [InlineData("site\tP\tadded\n5s\t14n\t\nA\t1\tx\nB\t2\ty\n")]
    public void Odd_but_clear_tables_are_read(string table) => Near.Equal([1, 2], new TableCase(table, Column).Values);

    [Fact]
    public void A_row_of_totals_is_pointed_out_and_can_be_left_out()
    {
        const string Table = "n,P\nA,1\nB,2\n\nTotal,3\n";
        new TableCase(Table, $"sum({Column})").Says("warning HY6031", "line 5", "footer = 1");
        Near.Equal([1, 2], new TableCase(Table, "csv(\"t.csv\", P as MW, footer = 1).P").Values);
    }

    [Fact]
    public void A_table_without_rows_is_pointed_out() =>
        new TableCase("n,P [MW]\n", "sum(t.P) + 1 MW", reading: "").Says("warning HY6032", "t.csv").Pasted().Gives(1);

    [Fact]
    public void Text_that_stands_for_no_value_can_be_named() =>
        new TableCase("n,P [MW]\nA,1\nB,none\n", "sum([r.P for r in t if known(r.P)])", reading: "").Says("HY3006").Pasted().Gives(1);

    [Theory]
    [InlineData("")]
    [InlineData("* as MW")]
    public void A_dash_is_text_in_a_column_of_names(string reading) =>
        new TableCase("n,to\nA,B\nB,-\n", "count([r for r in t if r.to == \"-\"]) * 1 MW", reading: reading).Gives(1);

    [Fact]
    public void A_column_of_text_has_no_say_in_the_decimal_mark() =>
        Near.Equal([1.5, 2], new TableCase("v;P\n1.2;1,5\n1.3;2\n", "csv(\"t.csv\", v as text, P as MW).P").Values);

    [Theory]
    [InlineData("decimals = \",\"", "Did you mean 'decimal'?")]
    [InlineData("decimal = \";\"", "\".\" or \",\"")]
    [InlineData("encoding = \"klingon\"", "windows-1252")]
    [InlineData("header = 9", "no header in line 9")]
    [InlineData("header = 1, header = 1", "twice")]
    [InlineData("sheet = \"A\"", "not a workbook")]
    public void A_wrong_option_is_refused(string option, string message) =>
        new TableCase("P\n1\n2\n", $"csv(\"t.csv\", P as MW, {option}).P").Says("error", message);

    [Fact]
    public void Another_code_page_is_shown_as_read_and_can_be_named()
    {
        byte[] table = CodePagesEncodingProvider.Instance.GetEncoding(1250)!.GetBytes("n,P\nŁódź,4\n");
        new TableCase(table, "csv(\"t.csv\", P as MW)[1].P").Says("warning HY6030", "'£ódŸ' in line 2", "encoding =");
        Near.Equal(
            [4],
            new TableCase(table, "sum([r.P for r in csv(\"t.csv\", P as MW, encoding = \"windows-1250\") if r.n == \"Łódź\"])").Values
        );
    }

    [Fact]
    public void Mixed_encodings_are_refused() =>
        new TableCase([.. "n,P\nSão,1\n"u8, .. Western.GetBytes("José,2\n")], Column).Says("HY3002", "line 2 has UTF-8, and line 3 has");

    [Fact]
    public void A_case_may_have_any_of_the_encodings_and_line_ends()
    {
        const string Source =
            "// Água\nhorizon { stages = 1; step = 1 h }\narea São { load = 2 m³/s * 3 MW/(m3/s) }\nstudy s: dispatch {}\n";
        foreach (var (encoding, end) in Encodings.SelectMany(_ => (string[])["\n", "\r\n", "\r"], (encoding, end) => (encoding, end)))
        {
            byte[] bytes = [.. encoding.Preamble, .. encoding.GetBytes(Source.Replace("\n", end, StringComparison.Ordinal))];
            var files = new Cases { Files = { [Cases.Main] = bytes } };
            var compilation = Compilation.Check(files, Cases.Main, files.Settings);
            Assert.Equal(encoding == Western ? 1 : 0, compilation.Diagnostics.Count);
            var area = compilation.Lower("s").Data.Parts[0];
            Assert.Equal(("São", 6), (area.Name, area.Data["load"].Base.Values[0]));
        }
    }

    [Fact]
    public void Formatting_keeps_the_bytes_of_a_code_page()
    {
        using var sandbox = new Sandbox();
        File.WriteAllBytes(sandbox.PathOf("case.hydro"), Western.GetBytes("let   São = 1\n"));
        Assert.Equal(0, sandbox.Hydro("fmt", sandbox.PathOf("case.hydro")).ExitCode);
        Assert.Equal(Western.GetBytes("let São = 1\n"), File.ReadAllBytes(sandbox.PathOf("case.hydro")));
    }

    [Fact]
    public void No_bytes_crash_the_reader()
    {
        var random = new Random(4);
        string[] pieces =
        [
            "P",
            "t",
            ",",
            ";",
            "\"",
            "\n",
            "\r",
            " ",
            "1",
            "2027",
            "-",
            "/",
            ":",
            ".",
            "T",
            "Z",
            "+",
            "%",
            "Jan",
            "\t",
            "é",
            "[",
            "]",
        ];
        for (int trial = 0; trial < 600; trial++)
        {
            string table = (trial % 2 == 0 ? "t,P\n2027-01-01 " : "") + string.Concat(random.GetItems(pieces, random.Next(25)));
            var read = new TableCase(
                table,
                "by_time(csv(\"t.csv\", t as date).t, csv(\"t.csv\", P as MW).P)",
                "start = 2020-01-01; stages = 2; step = 1 h"
            );
            Assert.Contains("error HY", read.Messages, StringComparison.Ordinal);
        }
    }
}
