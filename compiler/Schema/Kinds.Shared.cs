using HydroDsl.Compiler.Units;
using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// Attributes and variables that the kinds of several files share. They are methods, since C# does not say in which order the fields of
// different files are initialised.
internal static partial class Kinds
{
    private static AttributeSpec At() =>
        new("at", Shape.Reference)
        {
            Help = "The area or bus that it connects to.",
            Example = "South",
            Choices = ["area", "bus"],
            Default = "the only one",
        };

    private static AttributeSpec Availability(string limits) =>
        new("availability", Shape.PerStep)
        {
            Help = $"Scales its hard upper limits on {limits}.",
            Example = "92 %",
            Units = [Share],
            Default = "100 %",
            MayBeRandom = true,
        };

    private static AttributeSpec InService() =>
        new("in_service", Shape.Stages)
        {
            Help = "The stages in which it runs, by their numbers or as dates. In the others its flows have no limits to keep.",
            Example = "2028-03-01 ..",
            Default = "all",
        };

    private static AttributeSpec Initial(Unit unit) =>
        new("initial", Shape.Constant)
        {
            Help = "The storage at the start, or its share of the useful storage. Required with storage.",
            Example = "60 %",
            Units = [unit, Share],
        };

    private static AttributeSpec FinalValue(Unit unit, string example) =>
        new("final_value", Shape.Constant)
        {
            Help = "What all the storage that is left when the horizon ends is worth then, with any water on its way to it.",
            Example = example,
            Units = [unit],
            Default = "0",
            CanFollowOutcome = true,
        };

    private static AttributeSpec Balance() =>
        new("balance", Shape.Option)
        {
            Help = "Whether water balances once per stage, or in every block or step.",
            Example = "step",
            Choices = ["stage", "step"],
            Default = "stage with storage; without, the study's",
        };

    /// <summary>The form of the hydro production function (HPF).</summary>
    private static AttributeSpec Hpf(string help) =>
        new("hpf", Shape.Option)
        {
            Help = help,
            Example = "constant",
            Choices = ["auto", "constant", "ahpf", "multiplant", "ch", "uch", "pch", "pwl", "pwl1", "pwl2", "exact"],
            Default = "auto",
        };

    private static VariableSpec[] Storage(Unit unit) =>
        [
            new("storage", unit, "What is stored at each water balance. Without a bound on it, nothing is stored.", IsStock: true),
            new("final", unit, "What is stored when the horizon ends.", IsStock: true) { IsFinal = true },
        ];
}
