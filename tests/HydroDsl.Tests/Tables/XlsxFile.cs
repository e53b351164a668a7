using System.IO.Compression;

namespace HydroDsl.Tests.Tables;

/// <summary>Writes the parts of ECMA-376 that a reader needs. A cell is its element from the attributes on, without the end tag.</summary>
internal sealed class XlsxFile
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private readonly List<(string Name, string State, string Xml)> sheets = [];

    /// <summary>Elements of the workbook beside its sheets.</summary>
    public string Properties { get; init; } = "";

    /// <summary>The format of style 3. Style 1 is a date with a time, and style 2 a percentage.</summary>
    public string Format { get; init; } = "General";

    /// <summary>The content of each shared string's element.</summary>
    public string[] Strings { get; init; } = [];

    public static string Text(string text) => $" t=\"inlineStr\"><is><t>{text}</t></is>";

    public static string Number(double number, int style = 0) => $" s=\"{style}\"><v>{number}</v>";

    public static byte[] Zip(IEnumerable<KeyValuePair<string, string>> parts)
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, xml) in parts)
            {
                ZipArchiveEntry entry = zip.CreateEntry(name, CompressionLevel.Fastest);
                entry.LastWriteTime = DateTimeOffset.UnixEpoch.AddYears(57);
                using var writer = new StreamWriter(entry.Open());
                writer.Write(xml);
            }
        }
        return bytes.ToArray();
    }

    /// <param name="merged">Ranges such as "A2:A3", with spaces between them.</param>
    public XlsxFile Sheet(string name, string[][] rows, string merged = "", string state = "visible")
    {
        static string Row(string[] cells, int r) =>
            $"<row r=\"{r + 1}\">{string.Concat(cells.Select((cell, c) => $"<c r=\"{(char)('A' + c)}{r + 1}\"{cell}</c>"))}</row>";
        string merges = string.Concat(
            merged.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(range => $"<mergeCell ref=\"{range}\"/>")
        );
        sheets.Add((name, state, $"<sheetData>{string.Concat(rows.Select(Row))}</sheetData><mergeCells>{merges}</mergeCells>"));
        return this;
    }

    public Dictionary<string, string> Parts()
    {
        static string Relation(string id, string type, string target) =>
            $"<Relationship Id=\"{id}\" Type=\"{Relations}/{type}\" Target=\"{target}\"/>";
        string list = string.Concat(
            sheets.Select((s, k) => $"<sheet name=\"{s.Name}\" state=\"{s.State}\" sheetId=\"{k + 1}\" r:id=\"s{k}\"/>")
        );
        string styles = string.Concat(((int[])[0, 22, 9, 164]).Select(id => $"<xf numFmtId=\"{id}\"/>"));
        string format = $"<numFmt numFmtId=\"164\" formatCode=\"{System.Security.SecurityElement.Escape(Format)}\"/>";
        Dictionary<string, string> parts = new()
        {
            ["xl/workbook.xml"] = $"<workbook xmlns=\"{Main}\" xmlns:r=\"{Relations}\">{Properties}<sheets>{list}</sheets></workbook>",
            ["xl/_rels/workbook.xml.rels"] =
                "<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">"
                + string.Concat(sheets.Select((_, k) => Relation($"s{k}", "worksheet", $"worksheets/{k}.xml")))
                + $"{Relation("st", "styles", "/xl/styles.xml")}</Relationships>",
            ["xl/styles.xml"] = $"<styleSheet xmlns=\"{Main}\"><numFmts>{format}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>",
            ["xl/sharedStrings.xml"] = $"<sst xmlns=\"{Main}\">{string.Concat(Strings.Select(text => $"<si>{text}</si>"))}</sst>",
        };
        foreach (var (k, sheet) in sheets.Index())
            parts[$"xl/worksheets/{k}.xml"] = $"<worksheet xmlns=\"{Main}\">{sheet.Xml}</worksheet>";
        return parts;
    }

    public byte[] Bytes() => Zip(Parts());
}
