using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Schema;

// The constraints that a case states itself.
internal static partial class Kinds
{
    public static KindSpec Constraint { get; } =
        new(PartKind.Constraint)
        {
            Help =
                "A linear relation between variables, with `<=`, `>=`, `=` or `in`, and optionally a `penalty`. "
                + "It holds in every block or step; with only storage in it, at every water balance; with `final` in it, "
                + "in the last stage. With `if` and a condition, it holds only where that is true.",
            Example = "constraint Flood: Upper.outflow + Side.outflow <= 4000 m3/s",
            Content = Content.Relation,
        };
}
