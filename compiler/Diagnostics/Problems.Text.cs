using static HydroDsl.Compiler.Diagnostics.Phrase;

namespace HydroDsl.Compiler.Diagnostics;

/// <summary>
/// The compiler's messages, with one factory for each. A problem says what was found, what was expected and what to do.
/// This part covers syntax, units, limits and files.
/// </summary>
internal static partial class Problems
{
    public static Problem Syntax(string expected, string found, string remedy) =>
        new(Code.Syntax, $"Expected {expected}, but found {found}.", remedy);

    public static Problem ReservedWord(string word, string remedy) =>
        new(Code.Syntax, $"'{word}' is a reserved word, so it cannot be a name.", remedy);

    public static Problem UnclosedBrace() => new(Code.Unclosed, "This '{' is never closed.", "Add '}' where its block ends.");

    public static Problem StrayBrace() => new(Code.Unclosed, "This '}' closes nothing.", "Remove it, or add the '{' that it should close.");

    public static Problem UnclosedText() =>
        new(
            Code.Unclosed,
            "This text is not closed on its line.",
            "Add the closing '\"'. Inside text, write \"\" for a quote and {{ for a brace."
        );

    public static Problem UnclosedComment() => new(Code.Unclosed, "This comment is never closed.", "Add '*/' where it ends.");

    public static Problem HugeNumber() =>
        new(Code.BadLiteral, "This number is too large to compute with.", "For no limit, leave the bound out.");

    public static Problem BadDate(string text) =>
        new(Code.BadLiteral, $"{text} is not a date.", "Write year-month-day, such as 2027-01-31. For a subtraction, add spaces.");

    public static Problem BadTimeOfDay(string text) =>
        new(Code.BadLiteral, $"{text} is not a time of day.", "Write one from 00:00 to 23:59. For the end of a day, write the next date.");

    public static Problem BadUnit(string reason, string remedy) => new(Code.BadUnit, reason, remedy);

    public static Problem MilliUnit(string unit, string meant) =>
        new(Code.DoubtfulUnit, $"In {unit}, the small m stands for milli; a million is M.", DidYouMean(meant));

    public static Problem ImplausibleSize(string name, string size, bool isSmall) =>
        new(
            Code.ImplausibleSize,
            isSmall ? $"'{name}' is at most {size}, which is implausibly small." : $"'{name}' reaches {size}, which is implausibly large.",
            "Check its unit, and the unit of any column that it comes from."
        );

    public static Problem Limit(string what, long limit, string remedy) => new(Code.Limit, $"{what}; the limit is {limit:N0}.", remedy);

    public static Problem TooDeep() => Limit("The text is nested too deeply here", Limits.BracketDepth, "Name the inner parts with 'let'.");

    public static Problem TooManyErrors() =>
        new(Code.Limit, "There are too many errors, so checking stopped.", "Mend those above and check again.");

    public static Problem Unreadable(string path, string reason) =>
        new(
            Code.Unreadable,
            $"Cannot read {path}: {reason}.",
            "Check the path. In a case, paths are relative to the file that names them."
        );

    public static Problem Binary(string path) =>
        new(Code.NotText, $"{path} is not text: it holds zero bytes.", "Save it as UTF-8 text (from a spreadsheet, as 'CSV UTF-8').");

    public static Problem ImportCycle(IEnumerable<string> paths) =>
        new(
            Code.ImportCycle,
            $"Files import each other in a cycle: {string.Join(" -> ", paths)}.",
            "Remove this import. All files of a case share their names anyway."
        );
}
