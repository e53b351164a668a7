using System.Globalization;
using System.Xml;

namespace HydroDsl.Compiler.Tables.Workbooks;

/// <summary>Reads the cells of one sheet of an .xlsx file. A formula gives the value that was saved with it.</summary>
internal sealed class XlsxSheetReader(XlsxReader book, string name, string part)
{
    /// <summary>Excel takes 1900 for a leap year, so its days before this one are one later than they count.</summary>
    private const int FirstOfMarch1900 = 61;

    private const int DaysFrom1900To1904 = 1462;

    /// <summary>Early in the year 9999.</summary>
    private const int LastDay = 2_958_200;

    /// <summary>A time of day such as 24:00 or 25:00 is more than one day.</summary>
    private const int MaxClockDays = 2;

    private const int MaxColumnLetters = 3;

    public bool HasContent() => Cells([]).Any(cell => cell.HasFormula || !string.IsNullOrWhiteSpace(TextOf(cell)));

    public Sheet Read()
    {
        // Some writers save 0 with every formula, and leave it to the spreadsheet to compute them.
        bool hasPlaceholders = book.AwaitsCalculation && Cells([]).All(cell => !cell.HasFormula || cell.Value is null or "" or "0");
        var sheet = new Sheet(name);
        foreach (WrittenCell cell in Cells(sheet.Merges))
        {
            sheet.Reach(cell.Column);
            bool isUnsaved = cell.Value is null || (cell.Value is "" && cell.Type is not "str") || (hasPlaceholders && cell.Value is "0");
            if (cell.HasFormula && isUnsaved)
                sheet.AddFlaw(cell.Line, cell.Column, CellFlaw.UnsavedFormula);
            else if (cell.Type == "e")
                sheet.AddFlaw(cell.Line, cell.Column, CellFlaw.Error(cell.Value ?? ""));
            else if (cell.Type is null or "n" && NumberOf(cell) is { } number)
                AddNumber(sheet, cell, number);
            else
                sheet.AddText(cell.Line, cell.Column, TextOf(cell));
        }
        return sheet.Close();
    }

    private static double? NumberOf(WrittenCell cell) =>
        double.TryParse(cell.Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;

    /// <summary>The line and column of an address such as B7.</summary>
    private static (int Line, int Column) Place(string address)
    {
        // The letters are a number in base 26, with A for 1.
        int letters = 0;
        int column = 0;
        while (letters < address.Length && letters < MaxColumnLetters && char.IsAsciiLetter(address[letters]))
        {
            column = 26 * column + char.ToUpperInvariant(address[letters]) - 'A' + 1;
            letters++;
        }
        int line = XlsxMarkup.Integer(address[letters..]) ?? 0;
        if (line == 0 || column == 0)
            throw new InvalidDataException($"{Phrase.Quote(address)} is no cell");
        return (line, column - 1);
    }

    private static CellRange Range(string corners)
    {
        var (firstLine, firstColumn) = Place(corners.Split(':')[0]);
        var (lastLine, lastColumn) = Place(corners.Split(':')[^1]);
        return new CellRange(firstLine, firstColumn, lastLine, lastColumn);
    }

    private static WrittenCell ReadCell(XmlReader xml, int line, int column)
    {
        if (line is < 1 or > Sheet.MaxLines || column >= Sheet.MaxColumns)
            throw new InvalidDataException($"a cell in line {line} is outside the sheet");
        var cell = new WrittenCell(line, column, Type: xml["t"], Style: XlsxMarkup.Integer(xml["s"]) ?? 0, Value: null, HasFormula: false);
        foreach (string element in XlsxMarkup.Elements(xml))
        {
            cell = element switch
            {
                "f" => cell with { HasFormula = true },
                "v" => cell with { Value = XlsxMarkup.Content(xml) },
                "is" => cell with { Value = XlsxMarkup.RichText(xml), Type = "inlineStr" },
                _ => cell,
            };
        }
        return cell;
    }

    /// <param name="merges">Gets the merged ranges, which follow the cells.</param>
    private IEnumerable<WrittenCell> Cells(List<CellRange> merges)
    {
        using XmlReader xml = book.OpenPart(part);
        foreach (string section in XlsxMarkup.Elements(xml))
        {
            if (section == "mergeCell" && xml["ref"] is { } corners)
                merges.Add(Range(corners));
            if (section != "sheetData")
                continue;

            // A row or a cell without an address follows the one before it.
            int line = 0;
            int column = -1;
            foreach (string element in XlsxMarkup.Elements(xml))
            {
                if (element == "row")
                {
                    line = XlsxMarkup.Integer(xml["r"]) ?? line + 1;
                    column = -1;
                }
                else if (element == "c")
                {
                    if (xml["r"] is { } address)
                        (line, column) = Place(address);
                    else
                        column++;
                    yield return ReadCell(xml, line, column);
                }
            }
        }
    }

    private string TextOf(WrittenCell cell) =>
        cell switch
        {
            { Value: null or "" } => "",
            { Type: "s" } => SharedString(cell.Value, cell.Line),
            { Type: "b" } => cell.Value is "1" or "true" ? "TRUE" : "FALSE",
            _ => cell.Value,
        };

    private string SharedString(string number, int line)
    {
        if (XlsxMarkup.Integer(number.Trim()) is not { } index || index >= book.Strings.Count)
            throw new InvalidDataException($"it lacks the text of a cell in line {line}");
        return book.Strings[index];
    }

    /// <summary>A day's number in the workbook's calendar, as the OLE Automation date that .NET reads.</summary>
    private double ToOleDate(double number)
    {
        if (book.CountsFrom1904)
            return number + DaysFrom1900To1904;
        return number < FirstOfMarch1900 ? number + 1 : number;
    }

    private void AddNumber(Sheet sheet, WrittenCell cell, double number)
    {
        CellFormat format = cell.Style < book.Formats.Count ? book.Formats[cell.Style] : CellFormat.Number;
        double day = ToOleDate(number);
        bool isInCalendar = number >= 0 && day < LastDay;
        if (format is CellFormat.Number or CellFormat.Percent || !isInCalendar)
            sheet.AddNumber(cell.Line, cell.Column, number, format == CellFormat.Percent);
        else if (format == CellFormat.Duration || (format == CellFormat.TimeOfDay && number < MaxClockDays))
            sheet.AddClock(cell.Line, cell.Column, number);
        else
            sheet.AddMoment(cell.Line, cell.Column, DateTime.FromOADate(day));
    }

    /// <param name="Type">
    /// "n" or null for a number, "s" for a shared string, "str" for a formula's text, "b" for a truth, "e" for an error.
    /// </param>
    private readonly record struct WrittenCell(int Line, int Column, string? Type, int Style, string? Value, bool HasFormula);
}
