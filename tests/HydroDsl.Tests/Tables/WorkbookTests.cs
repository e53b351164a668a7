using System.IO.Compression;

namespace HydroDsl.Tests.Tables;

public sealed class WorkbookTests
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main", Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    /// <summary>Day 46388 is 1 January 2027. Style 1 is a date with a time, and style 2 a percentage.</summary>
    private static readonly byte[] Book = Workbook(
        ("Notes", [[Text("n"), Text("P")], [Text("A"), Text("1,5")], [Text("B"), "><v>1.234</v>"]]),
        ("Loads", [
            [Text("Hourly loads")],
            [],
            [Text("time"), Text("P [kW]"), Text("share"), Text("bad")],
            [" s=\"1\"><v>46388</v>", "><v>1234.5</v>", " s=\"2\"><v>0.07</v>", " t=\"e\"><v>#DIV/0!</v>"],
            [" s=\"1\"><v>46388.0416666666</v>", "><f>2*1000</f><v>2000</v>", " s=\"2\"><v>1</v>", "><v>1</v>"],
        ]));

    [Fact]
    public void A_sheet_gives_numbers_formulas_dates_and_shares()
    {
        const string Sheet = "csv(\"t.csv\", sheet = \"loads\", time as date)";
        Near.Equal([1.2345 * 0.07, 2], new TableCase(Book, $"by_time({Sheet}.time, {Sheet}.P) * {Sheet}.share", "start = 2027-01-01; stages = 2; step = 1 h").Values, 1e-12);
    }

    [Fact]
    public void Numbers_typed_as_text_do_not_change_stored_ones() => Near.Equal([1.5, 1.234], new TableCase(Book, "csv(\"t.csv\", sheet = \"Notes\", P as MW).P").Values);

    [Fact]
    public void The_only_sheet_with_content_needs_no_name() =>
        Near.Equal([3], new TableCase(Workbook(("Empty", []), ("One", [[Text("P")], ["><v>3</v>"]])), "csv(\"t.csv\", P as MW)[1].P").Values);

    [Theory]
    [InlineData("csv(\"t.csv\").P", "HY3007", "sheet = \"Notes\"")]
    [InlineData("csv(\"t.csv\", sheet = \"Lods\").P", "HY3004", "Did you mean 'Loads'?")]
    [InlineData("csv(\"t.csv\", sheet = \"Loads\", bad as MW).bad", "t.csv[Loads], line 4, column 4", "has no value")]
    public void A_fault_is_named(string load, params string[] parts) => new TableCase(Book, load).Says(parts);

    [Fact]
    public void A_damaged_workbook_is_refused() => new TableCase(Book[..200], "csv(\"t.csv\").P").Says("HY3004", "Excel workbook");

    private static string Text(string text) => $" t=\"inlineStr\"><is><t>{text}</t></is>";

    /// <summary>Writes the parts of ECMA-376 that a reader needs. A cell is its element from the attributes on, without the end tag.</summary>
    private static byte[] Workbook(params (string Name, string[][] Rows)[] sheets)
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Part(string name, string xml)
            {
                using var writer = new StreamWriter(zip.CreateEntry(name).Open());
                writer.Write(xml);
            }

            Part("xl/workbook.xml", $"<workbook xmlns=\"{Main}\" xmlns:r=\"{Relations}\"><sheets>{string.Concat(sheets.Select((s, k) => $"<sheet name=\"{s.Name}\" sheetId=\"{k + 1}\" r:id=\"s{k}\"/>"))}</sheets></workbook>");
            Part("xl/_rels/workbook.xml.rels", "<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">"
                + string.Concat(sheets.Select((_, k) => $"<Relationship Id=\"s{k}\" Type=\"{Relations}/worksheet\" Target=\"worksheets/{k}.xml\"/>"))
                + $"<Relationship Id=\"st\" Type=\"{Relations}/styles\" Target=\"styles.xml\"/></Relationships>");
            Part("xl/styles.xml", $"<styleSheet xmlns=\"{Main}\"><cellXfs><xf numFmtId=\"0\"/><xf numFmtId=\"22\" applyNumberFormat=\"1\"/><xf numFmtId=\"9\" applyNumberFormat=\"1\"/></cellXfs></styleSheet>");
            foreach (var (k, (_, rows)) in sheets.Index())
            {
                string Row(string[] cells, int r) => $"<row r=\"{r + 1}\">{string.Concat(cells.Select((cell, c) => $"<c r=\"{(char)('A' + c)}{r + 1}\"{cell}</c>"))}</row>";
                Part($"xl/worksheets/{k}.xml", $"<worksheet xmlns=\"{Main}\"><sheetData>{string.Concat(rows.Select(Row))}</sheetData></worksheet>");
            }
        }
        return bytes.ToArray();
    }
}
