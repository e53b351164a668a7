using System.IO.Compression;
using System.Xml;
using static HydroDsl.Compiler.Tables.Workbooks.XlsxMarkup;

namespace HydroDsl.Compiler.Tables.Workbooks;

/// <summary>
/// Reads the parts of an .xlsx file (ECMA-376) that its sheets share. ExcelDataReader is not used for these files, since it gives an
/// error, a formula without a value and an empty cell all as null. Elements are known by their local names, which serves both the
/// transitional and the strict form.
/// </summary>
internal sealed class XlsxReader
{
    /// <summary>A sheet's markup is several times as long as its content.</summary>
    private static readonly XmlReaderSettings Settings = new() { CloseInput = true, MaxCharactersInDocument = 8L * Limits.TableBytes };

    private readonly Dictionary<string, ZipArchiveEntry> parts = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<SheetEntry> sheets = [];

    private XlsxReader(byte[] bytes)
    {
        // An archive in memory holds nothing that needs to be released.
        foreach (ZipArchiveEntry entry in new ZipArchive(new MemoryStream(bytes)).Entries)
            parts[entry.FullName.Replace('\\', '/').TrimStart('/')] = entry;
        string book = PartOfType("officeDocument", RelationsOf("")) ?? "xl/workbook.xml";
        if (!parts.ContainsKey(book) || book.EndsWith(".bin", StringComparison.OrdinalIgnoreCase))
            throw new InvalidDataException("it is another kind of zip archive, such as .zip, .ods or .xlsb");

        List<Relation> relations = RelationsOf(book);
        ReadStrings(PartOfType("sharedStrings", relations) ?? "xl/sharedStrings.xml");
        ReadFormats(PartOfType("styles", relations) ?? "xl/styles.xml");
        ReadBook(book, relations);
    }

    /// <summary>The texts that cells refer to by number.</summary>
    public List<string> Strings { get; } = [];

    /// <summary>By the number of a cell's style.</summary>
    public List<CellFormat> Formats { get; } = [];

    public bool CountsFrom1904 { get; private set; }

    /// <summary>Whether the program that wrote the file asks for its formulas to be computed when it is opened.</summary>
    public bool AwaitsCalculation { get; private set; }

    public static SheetEntry[] Open(byte[] bytes) => [.. new XlsxReader(bytes).sheets];

    public XmlReader OpenPart(string part) =>
        parts.TryGetValue(part, out ZipArchiveEntry? entry)
            ? XmlReader.Create(entry.Open(), Settings)
            : throw new InvalidDataException($"it lacks its part {part}");

    private static string? PartOfType(string type, List<Relation> relations) => relations.Find(relation => relation.Type == type)?.Part;

    /// <summary>The parts that a part refers to. Those of "" are the package's own.</summary>
    private List<Relation> RelationsOf(string part)
    {
        string folder = part[..(part.LastIndexOf('/') + 1)];
        string list = $"{folder}_rels/{part[folder.Length..]}.rels";
        List<Relation> relations = [];
        if (!parts.ContainsKey(list))
            return relations;
        using XmlReader xml = OpenPart(list);
        foreach (string element in Elements(xml))
        {
            if (element != "Relationship" || xml["Type"] is not { } type || xml["Target"] is not { } target)
                continue;

            // A target is relative to the part's folder, and is resolved as an address is.
            if (!Uri.TryCreate(new Uri($"package://book/{folder}"), target, out Uri? address))
                continue;
            string targetPart = Uri.UnescapeDataString(address.AbsolutePath).TrimStart('/');
            relations.Add(new Relation(xml["Id"], type.Split('/')[^1], targetPart));
        }
        return relations;
    }

    private void ReadBook(string book, List<Relation> relations)
    {
        using XmlReader xml = OpenPart(book);
        foreach (string element in Elements(xml))
        {
            if (element == "workbookPr")
                CountsFrom1904 |= IsTrue(xml["date1904"]);
            else if (element == "calcPr")
                AwaitsCalculation = IsTrue(xml["fullCalcOnLoad"]);
            else if (element == "sheet")
                AddSheet(xml, relations);
        }
    }

    private void AddSheet(XmlReader xml, List<Relation> relations)
    {
        string name = XmlConvert.DecodeName(xml["name"]) ?? "";
        string? id = RelationId(xml);
        Relation relation = relations.Find(relation => relation.Id == id) ?? throw new InvalidDataException($"it lacks the sheet {name}");
        var reader = new XlsxSheetReader(this, name, relation.Part);
        bool isHidden = xml["state"] is "hidden" or "veryHidden";
        sheets.Add(new SheetEntry(name, isHidden, reader.HasContent, reader.Read));
    }

    private void ReadStrings(string part)
    {
        if (!parts.ContainsKey(part))
            return;
        using XmlReader xml = OpenPart(part);
        long size = 0;
        foreach (string _ in Elements(xml).Where(element => element == "si"))
        {
            Strings.Add(RichText(xml));
            size += Strings[^1].Length + 1;
            if (size > Limits.TableBytes)
                throw new SheetTooLargeException();
        }
    }

    private void ReadFormats(string part)
    {
        if (!parts.ContainsKey(part))
            return;
        using XmlReader xml = OpenPart(part);
        Dictionary<int, CellFormat> custom = [];
        List<int> ids = [];
        foreach (string _ in Elements(xml).Where(element => element is "numFmts" or "cellXfs"))
        {
            foreach (string element in Elements(xml))
            {
                int id = Integer(xml["numFmtId"]) ?? 0;
                if (element == "numFmt")
                    custom[id] = CellFormats.Of(xml["formatCode"] ?? "");
                else if (element == "xf")
                    ids.Add(id);
            }
        }
        Formats.AddRange(ids.Select(id => custom.GetValueOrDefault(id, CellFormats.BuiltIn(id))));
    }

    private sealed record Relation(string? Id, string Type, string Part);
}
