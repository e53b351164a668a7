using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>One interval's load and what can serve it, with their columns in the network. Energies are mean powers.</summary>
/// <param name="Suppliers">In the merit order of the LP with mean loads.</param>
/// <param name="Generation">Hydro generation by quantile, net of pumping. The first is the guaranteed generation.</param>
/// <param name="Weights">Each quantile's weight in an expectation.</param>
/// <param name="DiscountedHours">Turns a cost per hour into the objective's money.</param>
internal sealed record IntervalSystem(
    IntervalData Data,
    Supplier[] Suppliers,
    Affine[] Generation,
    double[] Weights,
    double DiscountedHours
)
{
    public LoadDuration Load { get; } = new(Data.Hours, Data.Loads);

    public double HydroCapacity => Data.HydroCapacity;

    public bool IsRandom => Weights.Length > 1;

    public required int EmergencyColumn { get; init; }

    public required double EmergencyPrice { get; init; }

    /// <summary>The min and max hydro generation.</summary>
    public required (double Low, double High) HydroRange { get; init; }

    public static IntervalSystem Of(StudyRun run, Network network, int t, Supplier[] suppliers)
    {
        double discountedHours = network.DiscountedHours(t);
        int emergency = MeritOrder.EmergencyColumn(run, network, t);
        IntervalData data = run.Data.Htcoor!.Intervals[t];
        return new IntervalSystem(data, suppliers, network[t].Generation, network.Weights, discountedHours)
        {
            EmergencyColumn = emergency,
            EmergencyPrice = network.Lp.Cost[emergency] / discountedHours,
            HydroRange = network[t].Generation[0].Range(network.Lp),
        };
    }

    /// <summary>The interval for the report's fitted functions, with the suppliers in some order.</summary>
    public FittedInterval ToFit(Supplier[] order) => new(Data, order, EmergencyPrice, HydroRange, IsRandom);

    /// <summary>
    /// By how much the price rises after each supplier of a merit order, the last time to that of emergency energy. A dearer supplier is
    /// never loaded, and counts as emergency energy. An expected cost is the first price times the load, plus each rise times what is then
    /// unserved.
    /// </summary>
    public double[] PriceRises(Supplier[] order)
    {
        double[] prices = [.. order.Select(supplier => Math.Min(supplier.Price, EmergencyPrice)), EmergencyPrice];
        return [.. prices.Zip(prices.Skip(1), (price, next) => Math.Max(0, next - price))];
    }
}
