using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace HydroDsl.Compiler.Tables.Workbooks;

/// <summary>Reads an .xls file through ExcelDataReader, and any workbook that Excel has locked with its default password.</summary>
internal sealed class XlsReader
{
    /// <summary>The library makes room for every cell of the rectangle that a sheet's cells span.</summary>
    private const long MaxCells = Limits.TableBytes / 8;

    // The first days of a workbook's two calendars. A time of day without a date comes as a moment within two days of one of them.
    private static readonly DateTime Epoch1900 = new(1899, 12, 31);
    private static readonly DateTime Epoch1904 = new(1904, 1, 1);

    private readonly IExcelDataReader reader;

    /// <summary>The workbook's raw records; null if they are encrypted.</summary>
    private readonly byte[]? records;

    private XlsReader(byte[] bytes)
    {
        // The library asks for Windows-1252 by number before it reads anything.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        Dictionary<string, byte[]> streams = CompoundFile.Streams(bytes, "Workbook", "Book", "EncryptionInfo", "EncryptedPackage");
        if (streams.Count == 0)
            throw new InvalidDataException("it is another kind of Office file");
        byte[]? stream = streams.GetValueOrDefault("Workbook") ?? streams.GetValueOrDefault("Book");
        reader = ExcelReaderFactory.CreateReader(new MemoryStream(stream ?? bytes));
        records = stream is null || XlsRecords.IsEncrypted(stream) ? null : stream;
    }

    public static SheetEntry[] Open(byte[] bytes)
    {
        var book = new XlsReader(bytes);
        List<SheetEntry> sheets = [];
        for (int k = 0; k < book.reader.ResultsCount; k++)
        {
            int index = k;
            var sheet = new Lazy<Sheet>(() => book.Read(index));
            bool HasContent() => sheet.Value.Grid.Size > 0 || sheet.Value.Grid.Flaws.Count > 0;
            sheets.Add(new SheetEntry(book.reader.Name, book.reader.VisibleState != "visible", HasContent, () => sheet.Value));
            book.reader.NextResult();
        }
        return [.. sheets];
    }

    private Sheet Read(int index)
    {
        reader.Reset();
        for (int k = 0; k < index; k++)
            reader.NextResult();
        if ((long)reader.FieldCount * reader.RowCount > MaxCells)
            throw new SheetTooLargeException();

        var sheet = new Sheet(reader.Name) { MayHideFlaws = records is null };
        sheet.Reach(reader.FieldCount - 1);
        for (int line = 1; line <= reader.RowCount; line++)
        {
            bool hasRow = reader.Read();
            if (!hasRow)
                break;
            for (int column = 0; column < reader.FieldCount; column++)
                AddCell(sheet, line, column);
        }
        foreach (ExcelDataReader.CellRange range in reader.MergeCells ?? [])
            sheet.Merges.Add(new CellRange(range.FromRow + 1, range.FromColumn, range.ToRow + 1, range.ToColumn));
        if (records is not null)
        {
            foreach (XlsRecords.FlawedCell cell in XlsRecords.Flaws(records, index))
                sheet.AddFlaw(cell.Line, cell.Column, cell.Flaw);
        }
        return sheet.Close();
    }

    private void AddCell(Sheet sheet, int line, int column)
    {
        object? value = reader.GetValue(column);
        CellFormat Format() => CellFormats.Of(reader.GetNumberFormatString(column) ?? "");
        switch (value)
        {
            case null:
                break;
            case bool truth:
                sheet.AddText(line, column, truth ? "TRUE" : "FALSE");
                break;
            case double or int:
                sheet.AddNumber(line, column, Convert.ToDouble(value, CultureInfo.InvariantCulture), Format() == CellFormat.Percent);
                break;
            case TimeSpan duration:
                sheet.AddClock(line, column, duration.TotalDays);
                break;
            case DateTime moment when moment < Epoch1904.AddDays(2) && Format() == CellFormat.TimeOfDay:
                DateTime epoch = moment >= Epoch1904 ? Epoch1904 : Epoch1900;
                sheet.AddClock(line, column, (moment - epoch).TotalDays);
                break;
            case DateTime moment:
                sheet.AddMoment(line, column, moment);
                break;
            default:
                sheet.AddText(line, column, Convert.ToString(value, CultureInfo.InvariantCulture)!);
                break;
        }
    }
}
