using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace HydroDsl.Compiler.Tables;

/// <summary>Reads one sheet of an Excel file. A formula gives the value that was saved with it.</summary>
internal static class Workbook
{
    /// <summary>An .xlsx file is a zip archive; an .xls file, or one with a password, is a compound file.</summary>
    public static bool IsOne(ReadOnlySpan<byte> bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <param name="wanted">The sheet's name. It may be left out if only one sheet has content.</param>
    public static (Grid? Grid, string? Sheet, Problem? Problem) Read(string path, byte[] bytes, string? wanted)
    {
        // The library asks for Windows-1252 by number before it reads anything.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
            List<(string Name, bool HasCells)> sheets = [];
            do
                sheets.Add((reader.Name, reader.FieldCount > 0));
            while (reader.NextResult());

            string[] names = [.. sheets.Select(sheet => sheet.Name)];
            string known = $"Its sheets are {Phrase.List(names.Select(Phrase.Quote), "and")}.";
            if (wanted is null && sheets.Count(sheet => sheet.HasCells) > 1)
                return (null, null, Problems.Ambiguous(path, "has several sheets", $"Name one, as in csv(…, sheet = \"{names[0]}\"). {known}"));
            int index = wanted is null ? Math.Max(0, sheets.FindIndex(sheet => sheet.HasCells))
                : Array.IndexOf(names, wanted) is >= 0 and int exact ? exact
                : Array.FindIndex(names, name => name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase));
            if (index < 0)
                return (null, null, Problems.BadTable(path, $"has no sheet {Phrase.Quote(wanted!)}", Phrase.Suggest(wanted!, names, known)));

            reader.Reset();
            for (int k = 0; k < index; k++)
                reader.NextResult();
            return Cells(reader) is { } grid ? (grid, names[index], null) : (null, null, Problems.Limit($"The sheet in {path} holds too many characters", Limits.TableBytes, "Split it."));
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // On a damaged file the library lets through whatever the zip, XML and number readers throw.
            return (null, null, Problems.BadTable(path, $"cannot be read as an Excel workbook ({e.Message.TrimEnd('.')})", "Save it as .xlsx without a password, or as 'CSV UTF-8'."));
        }
    }

    private static Grid? Cells(IExcelDataReader reader)
    {
        var grid = new Grid();
        for (int line = 1; reader.Read(); line++)
        {
            for (int column = 0; column < reader.FieldCount; column++)
            {
                object? value = reader.GetValue(column);
                grid.AddCell(Text(value, reader, column), value is double or int);
            }
            grid.EndRow(line);
            if (grid.Size > Limits.TableBytes)
                return null;
        }
        return grid;
    }

    private static string Text(object? value, IExcelDataReader reader, int column) => value switch
    {
        // The library gives an error such as #DIV/0! as null too.
        null => "",
        bool truth => truth ? "TRUE" : "FALSE",

        // A day's fraction is rounded in the file, so 13:00 may be a millisecond short.
        DateTime moment => moment.AddMilliseconds(500).ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture).Replace(" 00:00:00", "", StringComparison.Ordinal),
        double or int when IsPercent(reader.GetNumberFormatString(column)) => (100 * Convert.ToDouble(value, CultureInfo.InvariantCulture)).ToString("G15", CultureInfo.InvariantCulture) + "%",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    /// <summary>A sign that is quoted or escaped is only shown, and does not multiply the number.</summary>
    private static bool IsPercent(string? format) =>
        format is not null && format.Contains('%', StringComparison.Ordinal)
        && format.Replace("\\%", "", StringComparison.Ordinal).Split('"').Where((_, k) => k % 2 == 0).Any(part => part.Contains('%', StringComparison.Ordinal));
}
