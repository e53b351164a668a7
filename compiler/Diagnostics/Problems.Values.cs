using static HydroDsl.Compiler.Diagnostics.Phrase;

namespace HydroDsl.Compiler.Diagnostics;

// Names, values and expressions.
internal static partial class Problems
{
    public static Problem UnknownName(string name, IEnumerable<string> known)
    {
        string remedy = Suggest(name, known, "Declare it, for instance with 'let', or put it in quotes if it is text.");
        return new(Code.UnknownName, $"The name {Quote(name)} is not declared.", remedy);
    }

    public static Problem InactiveName(string name) =>
        new(
            Code.UnknownName,
            $"{Quote(name)} is not declared: the 'if' or 'for' around its declaration did not run it.",
            "Use it only under the same condition."
        );

    public static Problem DuplicateName(string name, TextSpan first, bool inLoop) =>
        new(
            Code.DuplicateName,
            $"{Quote(name)} is already declared at {first}.",
            inLoop ? "Give each iteration its own index, as in Name[i]." : "Rename or remove one of the two."
        );

    public static Problem ValueCycle(IEnumerable<string> names) =>
        new(
            Code.ValueCycle,
            $"A value depends on itself: {string.Join(" -> ", names)}.",
            "Give one of these a value that does not use the others."
        );

    public static Problem WrongDimension(string subject, string expected, string found, string remedy) =>
        new(Code.WrongDimension, $"{subject} needs {expected}, but this is {found}.", remedy);

    public static Problem MixedDimensions(string operation, string left, string right) =>
        new(
            Code.WrongDimension,
            $"Cannot {operation} {left} and {right}.",
            "Give both the same dimension. A unit belongs only to the number or list just before it."
        );

    public static Problem WrongType(string subject, string expected, string found, string remedy = "") =>
        new(Code.WrongType, $"{subject} needs {expected}, but this is {found}.", remedy.Length > 0 ? remedy : $"Put {expected} here.");

    public static Problem NoOperation(string operation, string left, string right) =>
        new(
            Code.WrongType,
            $"Cannot {operation} {left} and {right}.",
            "Use single numbers or quantities here. To join text, write \"{a}{b}\"."
        );

    public static Problem ListPerStage(int count, int stages)
    {
        string alternative = count > stages ? "take the first ones with by_stage(…)" : "repeat these with cycle(…)";
        return new(
            Code.WrongLength,
            $"This list has {Count(count, "value")}, but the horizon has {Count(stages, "stage")}, and a list gives one value per stage.",
            $"Give {Count(stages, "value")}, or {alternative}."
        );
    }

    public static Problem SeriesLength(string function, int count, string needed) =>
        new(Code.WrongLength, $"{function}(…) needs {needed}, but this list has {count:N0}.", "Complete the list, or change the horizon.");

    public static Problem UnequalLists(int left, int right) =>
        new(
            Code.WrongLength,
            $"These lists have {left:N0} and {right:N0} values, but they are paired value by value.",
            "Make them the same length."
        );

    public static Problem BadIndex(double index, int count, string what)
    {
        string verb = count == 1 ? "is" : "are";
        return new(Code.BadIndex, $"There is no {what} {Number(index)}: there {verb} {count:N0}.", "Indices start at 1.");
    }

    public static Problem UnknownEntity(string name, IEnumerable<string> known) =>
        new(Code.BadIndex, $"{name} is not declared.", $"Declare it, or use one of {List(known)}.");

    public static Problem NotFinite() =>
        new(
            Code.NotFinite,
            "The result is not a finite number.",
            "Look for a division by zero, a root of a negative number, or an overflow."
        );

    public static Problem BadCall(string message, string usage) => new(Code.BadCall, message, $"Write {usage}.");

    public static Problem NotLinear() =>
        new(Code.NotLinear, "This is not linear in variables.", "Only add variables, and multiply or divide them by data.");

    public static Problem NoVariable() =>
        new(Code.NotLinear, "This constraint has no variable in it.", "Name one, as in Upper.outflow <= 4000 m3/s.");

    public static Problem NeedsStart(string what) =>
        new(Code.HorizonLacks, $"{what} follows the calendar, but the horizon has no 'start'.", "Add one, such as start = 2027-01-01.");

    public static Problem NeedsBlocks() =>
        new(
            Code.HorizonLacks,
            "by_block(…) needs load blocks, but the horizon has none.",
            "Add some, such as block Peak { share = 10 % }."
        );
}
