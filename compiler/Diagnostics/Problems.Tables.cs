using static HydroDsl.Compiler.Diagnostics.Phrase;

namespace HydroDsl.Compiler.Diagnostics;

/// <summary>The messages about how a file was saved, and about dates in tables.</summary>
internal static partial class Problems
{
    public const string SaveAsUnicode = "Save it as UTF-8.";

    public const string StateEncoding = "Save it as UTF-8 (from a spreadsheet, as 'CSV UTF-8'), or name its encoding, as in csv(…, encoding = \"windows-1252\").";

    public const string StateDecimal = "Name the decimal mark: csv(…, decimal = \",\") or csv(…, decimal = \".\").";

    public const string StateDates = "Name the order: csv(…, dates = \"dmy\"), \"mdy\" or \"ymd\".";

    public static Problem NotInEncoding(string path, string encoding, int line, string remedy) => new(Code.NotText, $"{path} is not valid {encoding} in line {line}.", remedy);

    public static Problem MixedEncodings(string path, int unicode, int legacy, string remedy) =>
        new(Code.NotText, $"{path} mixes encodings: line {unicode} has UTF-8, and line {legacy} has bytes that are not.", remedy);

    public static Problem LegacyEncoding(string path, string word, int line, string remedy) =>
        new(Code.LegacyEncoding, $"{path} is not Unicode, so it is read as Windows-1252, which gives {Quote(word)} in line {line}.", remedy);

    public static Problem Ambiguous(string path, string doubt, string remedy) => new(Code.AmbiguousTable, $"{path} {doubt}.", remedy);

    public static Problem AmbiguousDecimals(string path, string example) => new(
        Code.AmbiguousDecimals, $"In {path}, '.' in numbers such as {example} is read as the decimal mark, but it could separate thousands.", StateDecimal);

    public static Problem TotalRow(string path, string word, int line) =>
        new(Code.TotalRow, $"The last row of {path}, in line {line}, is called {Quote(word)}, and is read like the others.", "Leave it out with csv(…, footer = 1), or keep it with footer = 0.");

    public static Problem DateCell(string cell, string text) => new(
        Code.BadCell,
        $"The cell at {cell} holds {Quote(text)}, but a date is needed.",
        "Write a date such as 2027-01-31, 31/01/2027 or 31 Jan 2027, with a time such as 13:00 if it has one.");

    public static Problem UndatedCell(string cell, string column) =>
        new(Code.WrongType, $"The cell at {cell} is not read as a date.", $"Ask for that, as in csv(…, \"{column}\" as date).");

    public static Problem BadTimes(string fault, string remedy) => new(Code.BadTimes, fault, remedy);
}
