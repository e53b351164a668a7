namespace HydroDsl.Compiler.Schema;

// The options that choose a formulation.
internal static partial class Kinds
{
    private static AttributeSpec[] FormOptions() =>
    [
        Hpf("The form of every plant's production function, unless the plant sets its own."),
        new("icf", Shape.Option, "off", "The form of the immediate cost function. Both auto and off keep every block or step in the LP.") { Choices = ["auto", "off", "exact", "aggregated"], Default = "auto" },
    ];

    private static AttributeSpec Hpf(string help) =>
        new("hpf", Shape.Option, "constant", help) { Choices = ["auto", "constant", "ahpf", "multiplant", "ch", "uch", "pch", "pwl", "pwl1", "pwl2", "exact"], Default = "auto" };
}
