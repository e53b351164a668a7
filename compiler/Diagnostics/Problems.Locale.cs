using static HydroDsl.Compiler.Diagnostics.Phrase;

namespace HydroDsl.Compiler.Diagnostics;

// Time zones and currencies.
internal static partial class Problems
{
    public static Problem UnknownZone(string name, string? meant) =>
        new(
            Code.OutOfRange,
            $"{Quote(name)} is not a time zone.",
            meant is null ? "Name one of the IANA database, such as \"Europe/Oslo\", \"America/Sao_Paulo\" or \"UTC\"." : DidYouMean(meant)
        );

    public static Problem SkippedStart(string start, string zone, string from, string to) =>
        new(
            Code.OutOfRange,
            $"The start, {start}, does not exist in {zone}: the clock goes forward from {from} to {to}.",
            $"Start before {from}, or at {to} or later."
        );

    public static Problem RepeatedStart(string start, string zone, string from, string to) =>
        new(
            Code.OutOfRange,
            $"The start, {start}, is ambiguous in {zone}: it comes twice, since the clock goes back from {from} to {to}.",
            $"Start before {to}, or at {from} or later."
        );

    public static Problem UnknownCurrency(string name, string? meant) =>
        new(
            Code.OutOfRange,
            $"{Quote(name)} is not a currency.",
            meant is null ? "Give a code of ISO 4217, such as \"NOK\", \"EUR\" or \"BRL\"." : DidYouMean(meant)
        );

    public static Problem OtherCurrencyInHeader(string path, string column, string stated, string given) =>
        new(
            Code.DoubtfulUnit,
            $"The column {Quote(column)} of {path} is read in {given}, but its header speaks of {stated}.",
            $"If the header is right, read it in {stated}, and convert it with a rate."
        );

    public static Problem SeveralCurrencies(string[] codes) =>
        new(
            Code.HorizonLacks,
            $"The case uses {List(codes, "and")}, but does not say in which currency its costs are.",
            $"Add currency = \"{codes[1]}\" or another to the horizon, and convert the rest with a rate, in {codes[1]}/{codes[0]}."
        );
}
