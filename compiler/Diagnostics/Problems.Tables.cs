using static HydroDsl.Compiler.Diagnostics.Phrase;

namespace HydroDsl.Compiler.Diagnostics;

// How a file was saved, and the columns, cells and dates of tables.
internal static partial class Problems
{
    public const string SaveAsUnicode = "Save it as UTF-8.";

    public const string StateEncoding =
        "Save it as UTF-8 (from a spreadsheet, as 'CSV UTF-8'), or name its encoding, as in csv(…, encoding = \"windows-1252\").";

    public const string StateDecimal = "Name the decimal mark: csv(…, decimal = \",\") or csv(…, decimal = \".\").";

    public const string StateDates = "Name the order: csv(…, dates = \"dmy\"), \"mdy\" or \"ymd\".";

    public static string StateMissing(string mark) =>
        $"If this stands for no value, write csv(…, missing = {Spelling.Text(mark)}), and ask first with known(…). "
        + "Several marks go in a list.";

    public static Problem NotInEncoding(string path, string encoding, int line, string remedy) =>
        new(Code.NotText, $"{path} is not valid {encoding} in line {line}.", remedy);

    public static Problem MixedEncodings(string path, int unicode, int legacy, string remedy) =>
        new(Code.NotText, $"{path} mixes encodings: line {unicode} has UTF-8, and line {legacy} has bytes that are not.", remedy);

    public static Problem LegacyEncoding(string path, string word, int line, string remedy) =>
        new(
            Code.LegacyEncoding,
            $"{path} is not Unicode, so it is read as Windows-1252, which gives {Quote(word)} in line {line}.",
            remedy
        );

    public static Problem Ambiguous(string path, string doubt, string remedy) => new(Code.AmbiguousTable, $"{path} {doubt}.", remedy);

    public static Problem AmbiguousDecimals(string path, string example) =>
        new(
            Code.AmbiguousDecimals,
            $"In {path}, '.' in numbers such as {example} is read as the decimal mark, but it could separate thousands.",
            StateDecimal
        );

    public static Problem TotalRow(string path, string word, int line) =>
        new(
            Code.TotalRow,
            $"The last row of {path}, in line {line}, is called {Quote(word)}, and is read like the others.",
            "Leave it out with csv(…, footer = 1), or keep it with footer = 0."
        );

    public static Problem EmptyTable(string path) => BadTable(path, "is empty", "Give it a header line that names its columns.");

    public static Problem NoRows(string path, int headerLine) =>
        new(
            Code.NoRows,
            $"{path} has no rows below its header in line {headerLine}.",
            "Add them. If it is meant to have none, write csv(…, may_be_empty = true)."
        );

    public static Problem LongRow(string path, int cells, int line, int width, int headerLine) =>
        BadTable(
            path,
            $"has {cells} cells in line {line}, but its header in line {headerLine} has {width}",
            "Quote any cell that holds the separator; a comma-separated file needs decimal points. "
                + "If the table was misjudged, say how it is, as in csv(…, header = 3, separator = \";\")."
        );

    public static Problem BadTable(string path, string fault, string remedy) => new(Code.BadTable, $"{path} {fault}.", remedy);

    public static Problem UnknownColumn(string path, string column, IReadOnlyList<string> columns)
    {
        string known = $"Its columns are {List(columns.Select(Quote), "and")}.";
        return new(Code.UnknownColumn, $"{path} has no column {Quote(column)}.", Suggest(column, columns, known));
    }

    public static Problem DuplicateColumn(string path, string column, int first, int second) =>
        new(
            Code.UnknownColumn,
            $"{path} has two columns named {Quote(column)}.",
            $"Rename one of them, or ask for \"column {first}\" or \"column {second}\"."
        );

    /// <param name="mark">What the cell has in place of a value, if anything.</param>
    public static Problem EmptyCell(string cell, string mark)
    {
        string content = mark is "" or "NA" ? "" : $": it holds {Quote(mark)}";
        return new(Code.BadCell, $"The cell at {cell} has no value{content}.", "Fill it in, or ask first with known(…).");
    }

    public static Problem TextCell(string cell, string text, char decimalMark, bool fitsAnotherStyle)
    {
        string remedy = fitsAnotherStyle
            ? $"The table is read with '{decimalMark}' as its decimal mark. {StateDecimal} The other mark may then separate thousands."
            : $"Write a plain number with '{decimalMark}' as its decimal mark. A unit goes in the header, as in 'power [MW]'.";
        return new(Code.BadCell, $"The cell at {cell} holds {Quote(text)}, but a number is needed.", remedy);
    }

    public static Problem FlawedCell(string cell, CellFlaw flaw) =>
        new(Code.BadCell, $"The cell at {cell} has no value: it {flaw.Cause}.", flaw.Remedy);

    public static Problem FlawedCells(string cell, int count, CellFlaw flaw)
    {
        string others = count > 1 ? $" The column has {count:N0} such cells." : "";
        return new(Code.DoubtfulCell, $"The cell at {cell} {flaw.Cause}, and {flaw.Effect}.{others}", flaw.Remedy);
    }

    public static Problem LostRows(string path, int line, int count, CellFlaw flaw)
    {
        string others = count > 1 ? $" There are {count:N0} such lines." : "";
        string message = $"Line {line} of {path} has no value, and is left out. Its first cell {flaw.Cause}.{others}";
        return new(Code.DoubtfulCell, message, flaw.Remedy);
    }

    public static Problem LockedWorkbook(string path) =>
        new(
            Code.DoubtfulCell,
            $"{path} is protected, so a cell with an error cannot be told from an empty one.",
            "Remove the workbook's protection, and save it as .xlsx."
        );

    public static Problem Sentinel(string path, string column, double number) =>
        new(
            Code.DoubtfulCell,
            $"The column {Quote(column)} of {path} holds {Number(number)}, which is read as a number.",
            $"If it stands for no value, write csv(…, missing = {Number(number)}). Several marks go in a list."
        );

    public static Problem OtherUnitInHeader(string path, string column, string implied, string given) =>
        new(
            Code.DoubtfulUnit,
            $"The column {Quote(column)} of {path} is read in {given}, but its header speaks of {implied}.",
            $"If the header is right, write csv(…, {Spelling.Column(column)} as {implied})."
        );

    public static Problem MilliInHeader(string path, string column, string unit, string meant) =>
        new(
            Code.DoubtfulUnit,
            $"The column {Quote(column)} of {path} is in {unit}, where the small m stands for milli; a million is M.",
            $"If {meant} is meant, write csv(…, {Spelling.Column(column)} as {meant})."
        );

    public static Problem DateCell(string cell, string text) =>
        new(
            Code.BadCell,
            $"The cell at {cell} holds {Quote(text)}, but a date is needed.",
            "Write a date such as 2027-01-31, 31/01/2027 or 31 Jan 2027, with a time such as 13:00 if it has one."
        );

    public static Problem UndatedCell(string cell, string column) =>
        new(
            Code.WrongType,
            $"The cell at {cell} is not read as a date.",
            $"Ask for that, as in csv(…, {Spelling.Text(column.ReplaceLineEndings(" "))} as date)."
        );

    public static Problem BadTimes(string fault, string remedy) => new(Code.BadTimes, fault, remedy);

    public static Problem DoubtfulTimes(string doubt, string remedy) => new(Code.DoubtfulTimes, doubt, remedy);
}
