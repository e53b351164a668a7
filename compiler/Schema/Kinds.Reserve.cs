using HydroDsl.Runtime.Contract;
using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// Reserve products.
internal static partial class Kinds
{
    public static KindSpec Reserve { get; } =
        new(ReserveNames.ProductKind)
        {
            Help = "Power that is held ready for a call. Bound its amount to require it, and give it a price to sell it.",
            Example = "reserve Fcr { from = [Upper, Store]; direction = both; price = 25 $/MWh; amount <= 30 MW; duration = 15 min }",
            Attributes =
            [
                new("from", Shape.References)
                {
                    Help = "Its providers. A name without its index stands for all that have it.",
                    Example = "[Upper, Store]",
                    Choices = ["thermal", "hydro", "energy_reservoir", "battery", "renewable", "contract"],
                    IsRequired = true,
                },
                new("direction", Shape.Option)
                {
                    Help = "Whether a call raises the providers' output, lowers it, or may do either by the same amount.",
                    Example = "both",
                    Choices = ["up", "down", "both"],
                    Default = "up",
                },
                new("price", Shape.PerStep)
                {
                    Help = "What a MW earns for each hour that it is held.",
                    Example = "25 $/MWh",
                    Units = [EnergyPrice],
                    Default = "0",
                    MayBeRandom = true,
                },
                new("duration", Shape.Constant)
                {
                    Help = "How long a provider's water or charge must last in a call.",
                    Example = "15 min",
                    Units = [Hours],
                    Range = Interval.Positive,
                    Default = "1 h, or the step if that is shorter",
                    IsDivisor = true,
                },
                InService() with
                {
                    Help = "The stages in which it is held, by their numbers or as dates. In the others its amount is zero.",
                },
            ],
            Variables = [new("amount", Power, "What its providers hold together.")],
        };
}
