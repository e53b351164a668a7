namespace HydroDsl.Compiler.Tables.Workbooks;

/// <summary>A sheet of a workbook that has not been read yet.</summary>
/// <param name="HasContent">Reads as much of the sheet as it takes to tell.</param>
internal sealed record SheetEntry(string Name, bool IsHidden, Func<bool> HasContent, Func<Sheet> Read);

/// <summary>Chooses one sheet of an Excel file, and reads it.</summary>
internal static class Workbook
{
    /// <summary>An .xlsx file is a zip archive; an .xls file, or one with a password, is a compound file.</summary>
    public static bool IsOne(ReadOnlySpan<byte> bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..] || CompoundFile.IsOne(bytes);

    /// <param name="wanted">The sheet's name. It may be left out if only one visible sheet has content.</param>
    public static (Sheet? Sheet, Problem? Problem) Read(string path, byte[] bytes, string? wanted)
    {
        try
        {
            SheetEntry[] sheets = CompoundFile.IsOne(bytes) ? XlsReader.Open(bytes) : XlsxReader.Open(bytes);
            var (chosen, problem) = wanted is null ? TheOnlyOne(path, sheets) : Named(path, sheets, wanted);
            return (chosen?.Read(), problem);
        }
        catch (SheetTooLargeException)
        {
            return (null, Problems.Limit($"The sheet in {path} holds too many characters", Limits.TableBytes, "Split it."));
        }
        catch (Exception e)
        {
            // On a damaged file, the zip, XML and .xls readers throw exceptions of every type, and may ask for any amount of memory.
            string reason = e switch
            {
                InvalidDataException => e.Message.TrimEnd('.'),
                ExcelDataReader.Exceptions.InvalidPasswordException => "it has a password",
                _ => "it is damaged",
            };
            string fault = $"cannot be read as an Excel workbook ({reason})";
            return (null, Problems.BadTable(path, fault, "Save it as .xlsx without a password, or as 'CSV UTF-8'."));
        }
    }

    private static (SheetEntry?, Problem?) TheOnlyOne(string path, SheetEntry[] sheets)
    {
        SheetEntry[] filled = Array.FindAll(sheets, sheet => !sheet.IsHidden && sheet.HasContent());
        if (filled.Length == 0)
            filled = Array.FindAll(sheets, sheet => sheet.IsHidden && sheet.HasContent());
        if (filled.Length == 0)
            return (null, Problems.EmptyTable(path));
        if (filled.Length == 1)
            return (filled[0], null);
        string remedy = $"Name one, as in csv(…, sheet = {Spelling.Text(filled[0].Name)}). {List(filled)}";
        return (null, Problems.Ambiguous(path, "has several sheets", remedy));
    }

    private static (SheetEntry?, Problem?) Named(string path, SheetEntry[] sheets, string wanted)
    {
        SheetEntry? found = Array.Find(sheets, sheet => sheet.Name == wanted)
            ?? Array.Find(sheets, sheet => sheet.Name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase));
        if (found is not null)
            return (found, null);
        string remedy = Phrase.Suggest(wanted, sheets.Select(sheet => sheet.Name), List(sheets));
        return (null, Problems.BadTable(path, $"has no sheet {Phrase.Quote(wanted)}", remedy));
    }

    private static string List(SheetEntry[] sheets) =>
        $"Its sheets are {Phrase.List(sheets.Select(sheet => Phrase.Quote(sheet.Name)), "and")}.";
}
