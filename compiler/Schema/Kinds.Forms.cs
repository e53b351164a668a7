using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// The options that choose a formulation.
internal static partial class Kinds
{
    private static AttributeSpec[] FormOptions() =>
    [
        Hpf("The form of every plant's production function, unless the plant sets its own."),
        new("hpf_tolerance", Shape.Constant, "1 %", "The mean error in a plant's power within which auto takes the cheaper form. A smaller one also keeps more planes and pieces.") { Units = [Share], Default = "0.5 %; 3 % for the pieces of pwl" },
        new("head_at", Shape.Option, "end", "Whether head comes from the mean of the storages before and after each water balance, or from that after it.") { Choices = ["mean", "end"], Default = "mean" },
        new("balance", Shape.Option, "stage", "How often water balances at the plants without storage that do not say.") { Choices = ["stage", "step"], Default = "step" },
        new("icf", Shape.Option, "off", "The form of the immediate cost function. Auto takes the closed form where that is exact and faster, and otherwise keeps every step in the LP.") { Choices = ["auto", "off", "exact", "aggregated"], Default = "auto" },
    ];

    private static AttributeSpec Hpf(string help) =>
        new("hpf", Shape.Option, "constant", help) { Choices = ["auto", "constant", "ahpf", "multiplant", "ch", "uch", "pch", "pwl", "pwl1", "pwl2", "exact"], Default = "auto" };
}
