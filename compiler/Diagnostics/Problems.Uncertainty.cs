using static HydroDsl.Compiler.Diagnostics.Phrase;

namespace HydroDsl.Compiler.Diagnostics;

// Scenarios.
internal static partial class Problems
{
    public static Problem UnknownLocal(string kind, string name, IEnumerable<string> known) =>
        new(Code.UnknownName, $"These scenarios have no {kind} {name}.", Suggest(name, known, $"Name one of {List(known)}."));

    public static Problem ShortHistory(string fault) =>
        new(Code.WrongLength, $"The records have {fault}.", "Give more history, or fill its gaps.");

    public static Problem ShortRecent(string inflow, int order) =>
        new(
            Code.WrongLength,
            $"The model of {inflow} needs its last {Count(order, "value")}.",
            "Give more values, the latest last, or lower 'max_order'."
        );

    public static Problem KnownInAdvance(string subject, string datum, string study) =>
        new(
            Code.NotLinear,
            $"{subject} must be known in advance, but it depends on {datum}, which the scenarios of {study} set.",
            $"To use the base value of {datum}, name it with 'let' and read that name in both places."
        );

    public static Problem LaggedNotLinear(string inflow) =>
        new(
            Code.NotLinear,
            $"{inflow} depends on earlier inflows, so it is a state: it may be a term, but not a coefficient, a price or an argument.",
            "Use it, times data, only in a bound, a constraint or another inflow. Or fit it with order = 0."
        );

    public static Problem NeedsInflowPenalty(string unit) =>
        new(
            Code.Missing,
            "A fitted inflow can turn out negative, and water may then have to be added. That needs a price.",
            $"End the line with one above the most that water can be worth, as in penalty 1e6 {unit}."
        );
}
