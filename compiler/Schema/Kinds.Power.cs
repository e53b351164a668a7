using HydroDsl.Runtime.Contract;
using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// What supplies power, apart from hydro plants.
internal static partial class Kinds
{
    public static KindSpec Thermal { get; } =
        new(PartKind.Thermal)
        {
            Help = "A plant that burns fuel.",
            Example = "thermal Gas { power <= 400 MW; cost = 95 $/MWh }",
            Attributes =
            [
                At(),
                new("cost", Shape.PerStep)
                {
                    Help = "The price of its output, up to the first tier.",
                    Example = "95 $/MWh",
                    Units = [EnergyPrice],
                    IsRequired = true,
                    MayBeRandom = true,
                },
                Availability("power"),
                new("outage_rate", Shape.PerStage)
                {
                    Help =
                        "The chance that it is out at any moment. "
                        + "An htcoor study convolves it with the load; the others lower the hard maximum of power by this share.",
                    Example = "8 %",
                    Units = [Share],
                    Range = new(0, 0.99, ExcludesMin: false, "at most 99 %"),
                    Default = "0",
                },
                InService(),
            ],
            Variables =
            [
                new("power", Power, "Its output. With a lower bound it must run, unless it has a commitment."),
                new("on", Plain, "With a commitment, 1 while it runs and 0 otherwise."),
            ],
        };

    public static KindSpec Tier { get; } =
        new("tier")
        {
            Help = "A step of a piecewise cost. Declare tiers in rising order; prices may not fall.",
            Example = "tier { above = 250 MW; cost = 110 $/MWh }",
            Naming = Naming.None,
            Parents = ["thermal"],
            Attributes =
            [
                new("above", Shape.Constant)
                {
                    Help = "The output at which it begins.",
                    Example = "250 MW",
                    Units = [Power],
                    IsRequired = true,
                },
                new("cost", Shape.PerStep)
                {
                    Help = "The price of the output from there to the next tier.",
                    Example = "110 $/MWh",
                    Units = [EnergyPrice],
                    IsRequired = true,
                },
            ],
        };

    public static KindSpec Renewable { get; } =
        new(PartKind.Renewable)
        {
            Help = "A wind, solar or other plant whose output the weather limits.",
            Example = "renewable Wind { available = hourly(wind.power) }",
            Attributes =
            [
                At(),
                new("available", Shape.PerStep)
                {
                    Help = "What it could produce.",
                    Example = "120 MW",
                    Units = [Power],
                    Range = Interval.NotNegative,
                    IsRequired = true,
                    MayBeRandom = true,
                },
                new("cost", Shape.PerStep)
                {
                    Help = "The price of its output; negative for a subsidy.",
                    Example = "2 $/MWh",
                    Units = [EnergyPrice],
                    Default = "0",
                    MayBeRandom = true,
                },
                new("curtailment_cost", Shape.PerStep)
                {
                    Help = "The price of available power that is not used.",
                    Example = "30 $/MWh",
                    Units = [EnergyPrice],
                    Default = "0",
                    MayBeRandom = true,
                },
                InService(),
            ],
            Variables =
            [
                new("power", Power, "Its output."),
                new("curtailment", Power, "Available power that is not used. Fix it at 0 for a plant that cannot be curtailed."),
            ],
        };

    public static KindSpec Market { get; } =
        new(PartKind.Market)
        {
            Help = "A place to sell or buy power at a given price.",
            Example = "market Pool { price = 60 $/MWh; sale <= 300 MW }",
            Attributes =
            [
                At(),
                new("price", Shape.PerStep)
                {
                    Help = "The price of both sales and purchases.",
                    Example = "60 $/MWh",
                    Units = [EnergyPrice],
                    IsRequired = true,
                    MayBeRandom = true,
                },
            ],
            Variables = [new("sale", Power, "Power sold."), new("purchase", Power, "Power bought; none unless it has a bound.")],
        };

    public static KindSpec Battery { get; } =
        new(PartKind.Battery)
        {
            Help = "Stores energy, with losses.",
            Example =
                "battery Store { storage <= 400 MWh; initial = 50 %; charge <= 100 MW; discharge <= 100 MW; charge_efficiency = 88 % }",
            Attributes =
            [
                At(),
                Initial(Energy),
                FinalValue(EnergyPrice, example: "40 $/MWh"),
                new("charge_efficiency", Shape.PerStage)
                {
                    Help = "The share of what it draws that is stored.",
                    Example = "95 %",
                    Units = [Share],
                    Range = Interval.Positive,
                    Default = "100 %",
                },
                new("discharge_efficiency", Shape.PerStage)
                {
                    Help = "The share of what leaves its storage that is delivered.",
                    Example = "95 %",
                    Units = [Share],
                    Range = Interval.Positive,
                    Default = "100 %",
                    IsDivisor = true,
                },
                new("cost", Shape.PerStep)
                {
                    Help = "The price of what it delivers, as for wear.",
                    Example = "4 $/MWh",
                    Units = [EnergyPrice],
                    Range = Interval.NotNegative,
                    Default = "0",
                },
                Balance() with
                {
                    Help = "Whether its charge balances once per stage, or in every block or step.",
                    Default = "step; under load blocks, which have no order, stage",
                },
                Reversible("Whether it either charges or discharges in a step, and never both."),
                InService(),
            ],
            Variables =
            [
                .. Storage(Energy),
                new("charge", Power, "The power that it draws."),
                new("discharge", Power, "The power that it delivers."),
                new("power", Power, "Discharge less charge."),
            ],
        };
}
