namespace HydroDsl.Compiler.Schema;

/// <summary>
/// The one declaration of every kind, attribute and variable. The checker, the editor's services and docs/reference.md all read it.
/// A new kind is a <see cref="KindSpec"/> in one of this class's files, and an entry in <see cref="All"/>.
/// </summary>
internal static partial class Kinds
{
    private static KindSpec[]? all;

    /// <summary>
    /// In the order of the reference. The list is built on first use, since an initialiser here could run before those of the other files.
    /// </summary>
    public static KindSpec[] All =>
        all ??= [
            // Time
            Horizon,
            Block,
            // Power
            Area,
            Deficit,
            Bus,
            Link,
            Thermal,
            Tier,
            Commitment,
            ColdStart,
            Renewable,
            Market,
            Battery,
            Reserve,
            // Water
            Hydro,
            Machines,
            Pump,
            EnergyReservoir,
            Cascade,
            // Fuels and contracts
            Fuel,
            TakeOrPay,
            Burn,
            Contract,
            EmissionCap,
            MarketShare,
            // The general parts
            Variable,
            Uncertain,
            CostTerm,
            Constraint,
            // Uncertainty and studies
            Scenarios,
            Outcome,
            Node,
            State,
            Transition,
            Recent,
            Quantile,
            Study,
        ];

    public static KindSpec? Find(string name) => Array.Find(All, kind => kind.Name == name);
}
