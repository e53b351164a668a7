using static HydroDsl.Compiler.Diagnostics.Phrase;

namespace HydroDsl.Compiler.Diagnostics;

// Scenarios.
internal static partial class Problems
{
    public static Problem UnknownLocal(string kind, string name, IEnumerable<string> known) =>
        new(Code.UnknownName, $"These scenarios have no {kind} {name}.", Suggest(name, known, $"Name one of {List(known)}."));

    public static Problem ShortHistory(string fault) => new(Code.WrongLength, $"The records have {fault}.", "Give more history, or fill its gaps.");

    public static Problem ShortRecent(string inflow, int order) =>
        new(Code.WrongLength, $"The model of {inflow} needs its last {Count(order, "value")}.", "Give more values, the latest last, or lower 'max_order'.");

    public static Problem NeedsInflowPenalty(string unit) => new(
        Code.Missing,
        "A fitted inflow can turn out negative, and water may then have to be added. That needs a price.",
        $"End the line with one above the most that water can be worth, as in penalty 1e6 {unit}.");
}
