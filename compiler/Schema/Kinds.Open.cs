using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Schema;

// The general parts, with which a case states what no other kind foresees.
internal static partial class Kinds
{
    /// <summary>The one member of a variable or an uncertain value.</summary>
    public const string ValueMember = "value";

    public static KindSpec Variable { get; } =
        new("variable")
        {
            Help = "A decision of your own, for bounds, constraints and costs. Its name stands for its value.",
            Example = "variable Size { value in 0 .. 500 MW; per = horizon }",
            StandsForValue = true,
            Attributes =
            [
                new("per", Shape.Option)
                {
                    Help = "How often it is decided. For the horizon, that is once, before anything is known.",
                    Example = "stage",
                    Choices = ["step", "stage", "horizon"],
                    Default = "step",
                },
                new("integer", Shape.Truth)
                {
                    Help = "Whether it is a whole number of its unit. A study that solves LPs relaxes that, and says so.",
                    Example = "true",
                    Default = "false",
                },
                Decided(),
            ],
            Variables = [new(ValueMember, ModelUnits.Plain, "The decision, in the unit of its bounds.")],
        };

    public static KindSpec Uncertain { get; } =
        new("uncertain")
        {
            Help = "Data of your own that scenarios may set, and any expression may read. Its name stands for its value.",
            Example = "uncertain Heat { value = 0 MW }",
            StandsForValue = true,
            Attributes =
            [
                new(ValueMember, Shape.PerStep)
                {
                    Help = "Its value where no outcome sets one, in any unit.",
                    Example = "0 MW",
                    IsRequired = true,
                    MayBeRandom = true,
                },
            ],
        };

    public static KindSpec CostTerm { get; } =
        new("cost")
        {
            Help =
                "A term of the objective, under its own heading. Money per time is paid over each step, "
                + "and money each time that its variables are decided.",
            Example = "cost Carbon: 70 $/t * 0.9 t/MWh * Coal.power",
            Content = Content.Expression,
        };

    private static AttributeSpec Decided() =>
        new("decided", Shape.Option)
        {
            Help = "With `before`, it is chosen before the stage's outcome is seen, and so is shared by the outcomes.",
            Example = "before",
            Choices = ["before", "later"],
            Default = "later",
        };
}
