using static HydroDsl.Compiler.Diagnostics.Phrase;

namespace HydroDsl.Compiler.Diagnostics;

// Declarations, attributes and the system as a whole.
internal static partial class Problems
{
    public static Problem UnknownKind(string kind, IReadOnlyList<string> kinds)
    {
        string allowed = kinds.Count > 0 ? $"Here you can declare {List(kinds)}." : "No declaration can go in this block.";
        return new(Code.UnknownKind, $"{Quote(kind)} is not a kind of declaration.", Suggest(kind, kinds, allowed));
    }

    public static Problem UnknownVariant(string kind, string? variant, IReadOnlyList<string> variants)
    {
        string message = variant is null ? $"This {kind} does not say which sort it is." : $"{Quote(variant)} is not a sort of {kind}.";
        string remedy = Suggest(variant ?? "", variants, $"After its name, write ':' and {List(variants)}.");
        return new(Code.UnknownKind, message, remedy);
    }

    public static Problem UnknownAttribute(string kind, string name, string remedy) =>
        new(Code.UnknownAttribute, $"{Capital(A(kind))} has no attribute {Quote(name)}.", remedy);

    public static Problem Misplaced(string message, string remedy) => new(Code.Misplaced, message, remedy);

    public static Problem DuplicateAttribute(string name, TextSpan first) =>
        new(Code.DuplicateAttribute, $"{Quote(name)} is already set at {first}.", "Keep one of the two.");

    public static Problem MissingAttribute(string kind, string name, string example) =>
        new(Code.Missing, $"This {kind} needs '{name}'.", $"Add it, as in {example}.") { Addition = example };

    public static Problem Lacking(string message, string remedy) => new(Code.Missing, message, remedy);

    public static Problem MissingDeclaration(string kind, string example) =>
        new(Code.Missing, $"The case has no {kind}.", $"Add one, such as {example}.");

    public static Problem OutOfRange(string subject, string range, string found) =>
        new(Code.OutOfRange, $"{subject} must be {range}, but it is {found}.", "Check the value and its unit.");

    public static Problem UnknownOption(string name, string word, IReadOnlyList<string> options) =>
        new(
            Code.OutOfRange,
            $"'{name}' must be {List(options)}, but it is {Quote(word)}.",
            Suggest(word, options, "Write one of these words.")
        );

    public static Problem CrossedBounds(string variable, string lower, string upper, string when, string remedy) =>
        new(Code.CrossedBounds, $"The bounds of {variable} cross{when}: at least {lower}, but at most {upper}.", remedy);

    public static Problem CascadeCycle(IEnumerable<string> plants) =>
        new(
            Code.BadCascade,
            $"Water flows in a cycle: {string.Join(" -> ", plants)}.",
            "Remove one of these links; each must point downstream."
        );

    public static Problem TwoDownstream(string plant, string other, TextSpan first) =>
        new(Code.BadCascade, $"{plant} already flows into {other}, at {first}.", "Give each plant one plant downstream.");

    public static Problem BadSum(string what, double sum, string remedy) =>
        new(Code.BadSum, $"{what} sum to {Number(100 * sum)} %, not 100 %.", remedy);

    public static Problem Conflict(string message, string remedy) => new(Code.Conflict, message, remedy);

    public static Problem NoFinalCondition(string reservoir) =>
        new(
            Code.NoFinalCondition,
            $"{reservoir} has no final bound or value, so the study will empty it by the end.",
            "Add one, such as final >= 50 %. To let it empty, write final >= 0."
        );

    public static Problem NoEffect(string message, string remedy) => new(Code.NoEffect, message, remedy);

    public static Problem NoCapacity(string plant, string example) =>
        new(Code.NoCapacity, $"{plant} has no limit on its output.", $"Add one, such as {example}.");

    public static Problem CheapDeficit(string plant) =>
        new(
            Code.CheapDeficit,
            $"This deficit is cheaper than {plant} and covers all the load, so that plant will never serve it.",
            "Check both costs and their units."
        );

    public static string Capital(string text) => char.ToUpperInvariant(text[0]) + text[1..];
}
