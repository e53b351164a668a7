using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Runtime.Modeling;

/// <summary>
/// The exact output of a hydro plant at one time. Every approximation is fitted to it, and every plan is measured against it.
/// Storage is in hm3, flows in m3/s, levels in m and power in MW.
/// </summary>
public sealed record ProductionFunction
{
    /// <summary>The MW that 1 m3/s gives in falling 1 m.</summary>
    internal const double Gravity = 9.81e-3;

    private static readonly Curve Zero = new(0);

    /// <summary>Of storage.</summary>
    public Curve Forebay { get; init; } = Zero;

    /// <summary>Of outflow or, with <see cref="TailraceIsReservoir"/>, of the storage below.</summary>
    public Curve Tailrace { get; init; } = Zero;

    public bool TailraceIsReservoir { get; init; }

    public bool SpillRaisesTailrace { get; init; } = true;

    /// <summary>Of turbined flow.</summary>
    public Curve HeadLoss { get; init; } = Zero;

    /// <summary>The share of gross head that is lost.</summary>
    public Number HeadLossShare { get; init; }

    /// <summary>Of turbined flow and net head. It is not used if there is a <see cref="Productivity"/>.</summary>
    public Curve Efficiency { get; init; } = Zero;

    /// <summary>Of net head.</summary>
    public Curve? Productivity { get; init; }

    /// <summary>With any, the turbined flow is shared among machines in the best way.</summary>
    public IReadOnlyList<UnitGroup> Units { get; init; } = [];

    public Number MaxTurbine { get; init; } = double.PositiveInfinity;

    public Number MaxPower { get; init; } = double.PositiveInfinity;

    /// <summary>Whether nothing in the case tells spill from turbined flow, so that water which the plan gets no power from counts as spilled.</summary>
    public bool SpillsUnusedWater { get; init; }

    /// <param name="below">The storage of the reservoir that is its tailrace, if one is.</param>
    internal double NetHead(double storage, double turbine, double spill, double below)
    {
        double gross = Forebay.At(storage) - Tailrace.At(TailraceIsReservoir ? below : SpillRaisesTailrace ? turbine + spill : turbine);
        return gross * (1 - HeadLossShare[0]) - HeadLoss.At(turbine);
    }

    /// <summary>The output before the generators' limit. Without head there is none.</summary>
    internal double Unlimited(double storage, double turbine, double spill, double below)
    {
        double head = NetHead(storage, turbine, spill, below);
        return Units.Count > 0 ? UnitLoading.Best(this, head, turbine).Power : Output(turbine, head, turbine, null);
    }

    /// <summary>The output of some flow that falls through a net head, in a plant that turbines <paramref name="turbine"/> in all.</summary>
    /// <param name="efficiency">That of the machine which takes the flow, if it has its own.</param>
    internal double Output(double flow, double head, double turbine, Curve? efficiency)
    {
        double power = flow * ((efficiency is null ? Productivity?.At(head) : null) ?? Gravity * Math.Max(0, head) * (efficiency?.At(flow, head) ?? Efficiency.At(turbine, head)));
        return power > 0 ? power : 0;
    }

    internal double Power(double storage, double turbine, double spill, double below) => Math.Min(MaxPower[0], Unlimited(storage, turbine, spill, below));

    /// <summary>The part of an outflow that is turbined, if only what the turbines cannot take is spilled.</summary>
    internal double Turbined(double outflow) => Math.Max(0, Math.Min(outflow, MaxTurbine[0]));

    /// <summary>The output under that rule.</summary>
    internal double PowerOf(double storage, double outflow, double below) => Power(storage, Turbined(outflow), Math.Max(0, outflow - MaxTurbine[0]), below);

    /// <summary>The turbined flow at which the generators' limit is reached; <paramref name="most"/> if that flow does not reach it.</summary>
    internal double FlowAtLimit(double storage, double below, double most) => Least(most, flow => Unlimited(storage, flow, 0, below), MaxPower[0]);

    /// <summary>The limit on turbined flow or, without one, the flow beyond which no storage gives more power.</summary>
    internal double MostFlow(Window storage, double below)
    {
        if (double.IsFinite(MaxTurbine[0]))
            return MaxTurbine[0];
        return storage.Edges(2).Max(v =>
        {
            double flow = 1e-3;
            while (flow < 1e7 && Power(v, flow, 0, below) is var power && (power == 0 || Power(v, 1.1 * flow, 0, below) > power))
                flow *= 1.1;
            return Power(v, flow, 0, below) > 0 ? FlowAtLimit(v, below, flow) : 0;
        });
    }

    /// <summary>The part of an outflow, up to <paramref name="most"/>, to turbine for a given output.</summary>
    internal double FlowFor(double power, double storage, double outflow, double below, double most) =>
        power > 0 ? Least(most, flow => Unlimited(storage, flow, outflow - flow, below), power) : 0;

    private static double Least(double most, Func<double, double> output, double wanted)
    {
        if (output(most) <= wanted)
            return most;
        double low = 0, high = most;
        while (high - low > 1e-12 * most)
        {
            double middle = (low + high) / 2;
            (low, high) = output(middle) < wanted ? (middle, high) : (low, middle);
        }
        return high;
    }
}
