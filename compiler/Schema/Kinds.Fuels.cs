using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;
using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Schema;

// Fuels, contracts, and limits on totals over time.
internal static partial class Kinds
{
    public static KindSpec Fuel { get; } =
        new(PartKind.Fuel)
        {
            Help = "A supply of fuel, counted as the energy in it. The plants that burn it share its deliveries and its stock.",
            Example = "fuel Gas { price = 8 $/MMBtu }",
            Attributes =
            [
                new("price", Shape.PerStage)
                {
                    Help = "The price of what is delivered.",
                    Example = "8 $/MMBtu",
                    Units = [EnergyPrice],
                    Range = Interval.NotNegative,
                    IsRequired = true,
                    MayBeRandom = true,
                },
                EmissionFactor("What burning it emits, per energy of fuel.", byDefault: "0"),
                Initial(Energy),
                FinalValue(EnergyPrice, example: "25 $/MWh"),
            ],
            Variables =
            [
                new("storage", Energy, "The stock at the end of each stage. Without a bound on it, there is none.", IsStock: true),
                new("final", Energy, "The stock when the horizon ends.", IsStock: true) { IsFinal = true },
                Total("delivery", Energy, "What is bought in a stage."),
                new("consumption", Power, "The rate at which all plants burn it."),
            ],
        };

    public static KindSpec TakeOrPay { get; } =
        new(PartKind.TakeOrPay)
        {
            Help = "An amount of fuel that is paid for even if it is not delivered.",
            Example = "take_or_pay { amount = 300 GWh; stages = 1 .. 12 }",
            Naming = Naming.None,
            Parents = ["fuel"],
            Attributes =
            [
                new("amount", Shape.Constant)
                {
                    Help = "What is to be delivered in these stages together.",
                    Example = "300 GWh",
                    Units = [Energy],
                    Range = Interval.NotNegative,
                    IsRequired = true,
                    CanFollowOutcome = true,
                },
                Window("The stages whose deliveries count. What they lack is paid for in the last."),
                new("price", Shape.Constant)
                {
                    Help = "The price of what they lack.",
                    Example = "20 $/MWh",
                    Units = [EnergyPrice],
                    Range = Interval.NotNegative,
                    Default = "the fuel's, in that last stage",
                    CanFollowOutcome = true,
                },
            ],
        };

    public static KindSpec Burn { get; } =
        new(PartKind.Burn)
        {
            Help =
                "A fuel that a plant can use. "
                + "A plant that has any makes all its power from them, in any mix, and its `cost` is for all but the fuel.",
            Example = "burn { fuel = Gas; efficiency = 52 % }",
            Naming = Naming.None,
            Parents = ["thermal"],
            Attributes =
            [
                new("fuel", Shape.Reference)
                {
                    Help = "The fuel.",
                    Example = "Gas",
                    Choices = ["fuel"],
                    IsRequired = true,
                },
                new("efficiency", Shape.PerStage)
                {
                    Help = "The share of the fuel's energy that becomes output.",
                    Example = "52 %",
                    Units = [Share],
                    Range = Interval.Positive,
                    IsRequired = true,
                    IsDivisor = true,
                },
                EmissionFactor("What it emits in this plant, per energy of fuel.", byDefault: "the fuel's"),
            ],
            Variables = [new("power", Power, "The plant's output from this fuel.")],
        };

    public static KindSpec Contract { get; } =
        new(PartKind.Contract)
        {
            Help = "Energy bought from outside, within a window of stages.",
            Example = "contract Import { power <= 150 MW; price = 70 $/MWh; in_service = 4 .. 9 }",
            Attributes =
            [
                At(),
                new("price", Shape.PerStep)
                {
                    Help = "The price of its energy.",
                    Example = "70 $/MWh",
                    Units = [EnergyPrice],
                    IsRequired = true,
                    MayBeRandom = true,
                },
                new("volume_discount", Shape.Constant)
                {
                    Help =
                        "What each unit of the window's energy takes off the price of all of it. "
                        + "It is paid back in the window's last stage. For nonlinear and htcoor studies.",
                    Example = "0.02 $/MWh/GWh",
                    Units = [FuelUnits.PricePerEnergy],
                    Range = Interval.NotNegative,
                    Default = "0",
                },
                InService(),
            ],
            Variables =
            [
                new("power", Power, "The power bought."),
                Total("energy", Energy, "The energy bought so far. Its bounds are on that of the whole window."),
            ],
        };

    public static KindSpec EmissionCap { get; } =
        new(PartKind.EmissionCap)
        {
            Help = "A limit on what some fuels emit in some plants over some stages.",
            Example = "emission_cap Carbon { fuels = [Coal, Oil]; emission <= 900 kt }",
            Attributes =
            [
                new("fuels", Shape.References)
                {
                    Help = "The fuels that count.",
                    Example = "[Coal, Oil]",
                    Choices = ["fuel"],
                    Default = "all",
                },
                new("plants", Shape.References)
                {
                    Help = "The plants that count. A name without its index stands for all that have it.",
                    Example = "[North, South]",
                    Choices = ["thermal"],
                    Default = "all",
                },
                Window("The stages that count."),
                EmissionFactor(
                    "For a second pollutant: what all that counts emits of it, per energy of fuel.",
                    byDefault: "that of each fuel and plant"
                ),
            ],
            Variables =
            [
                Total("emission", FuelUnits.Mass, "What has been emitted so far. Its bounds are on that of all the stages that count."),
            ],
        };

    public static KindSpec MarketShare { get; } =
        new(PartKind.MarketShare)
        {
            Help = "The least that one owner's plants must have produced by the end of each stage.",
            Example = "market_share Ours { plants = [Upper, Steam]; share = 30 % }",
            Attributes =
            [
                new("plants", Shape.References)
                {
                    Help = "The plants. A name without its index stands for all that have it.",
                    Example = "[Upper, Steam]",
                    Choices = ["thermal", "hydro", "energy_reservoir", "renewable", "contract"],
                    IsRequired = true,
                },
                new("share", Shape.PerStage)
                {
                    Help = "Their energy since the start, as a share of the load's.",
                    Example = "30 %",
                    Units = [Share],
                    IsRequired = true,
                },
                new("basis", Shape.Option)
                {
                    Help = "Whether that is the load since the start, or that of the whole horizon.",
                    Example = "horizon",
                    Choices = ["to_date", "horizon"],
                    Default = "to_date",
                },
            ],
        };

    private static AttributeSpec EmissionFactor(string help, string byDefault) =>
        new("emission_factor", Shape.PerStage)
        {
            Help = help,
            Example = "0.2 t/MWh",
            Units = [FuelUnits.EmissionFactor],
            Range = Interval.NotNegative,
            Default = byDefault,
        };

    private static AttributeSpec Window(string help) =>
        new("stages", Shape.Stages)
        {
            Help = help,
            Example = "1 .. 12",
            Default = "all",
        };

    /// <summary>A variable that adds up over a stage or more.</summary>
    private static VariableSpec Total(string name, Unit unit, string help) => new(name, unit, help, IsStock: true) { IsTotal = true };
}
