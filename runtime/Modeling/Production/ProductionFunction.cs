using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Runtime.Modeling;

/// <summary>
/// The exact output of a hydro plant at one time. Every approximation is fitted to it, and every plan is measured against it.
/// Storage is in hm3, flows in m3/s, levels in m and power in MW.
/// </summary>
/// <remarks>
/// Net head is (forebay − tailrace) × (1 − <see cref="HeadLossShare"/>) − <see cref="HeadLoss"/>. Power is the turbined flow times the
/// <see cref="Productivity"/> or, without one, times 0.00981 × net head × <see cref="Efficiency"/>, up to <see cref="MaxPower"/>.
/// No scenario may set any of its numbers.
/// </remarks>
public sealed record ProductionFunction
{
    /// <summary>The MW that 1 m3/s gives in falling 1 m.</summary>
    internal const double Gravity = 9.81e-3;

    // Without a limit on turbined flow, the flow of highest power is looked for in geometric steps, from a trickle to beyond any river.
    private const double MinTrialFlow = 1e-3;
    private const double MaxTrialFlow = 1e7;
    private const double TrialFlowGrowth = 1.1;

    /// <summary>Bisection ends when it knows a flow to this share of the highest.</summary>
    private const double BisectionTolerance = 1e-12;

    private static readonly Curve Zero = new(0);

    /// <summary>The level of the water above the plant, by storage.</summary>
    public Curve Forebay { get; init; } = Zero;

    /// <summary>The level below the plant, by outflow or, with <see cref="TailraceIsReservoir"/>, by the storage below.</summary>
    public Curve Tailrace { get; init; } = Zero;

    /// <summary>Whether the plant discharges straight into another reservoir, whose level is then its tailrace.</summary>
    public bool TailraceIsReservoir { get; init; }

    /// <summary>Whether spill counts in the outflow that sets the tailrace level, as it does by default.</summary>
    public bool SpillRaisesTailrace { get; init; } = true;

    /// <summary>The head that is lost in the waterways, by turbined flow.</summary>
    public Curve HeadLoss { get; init; } = Zero;

    /// <summary>The share of gross head that is lost, from 0 to 1.</summary>
    public Number HeadLossShare { get; init; }

    /// <summary>
    /// The efficiency from 0 to 1, by turbined flow and net head. It is not used if there is a <see cref="Productivity"/>.
    /// </summary>
    public Curve Efficiency { get; init; } = Zero;

    /// <summary>The MW for each m3/s, by net head; null if it follows from the <see cref="Efficiency"/>.</summary>
    public Curve? Productivity { get; init; }

    /// <summary>The plant's machines. With any, the turbined flow is shared among them in the way that gives the most power.</summary>
    public IReadOnlyList<UnitGroup> Units { get; init; } = [];

    /// <summary>The highest flow through the turbines. By default there is no limit.</summary>
    public Number MaxTurbine { get; init; } = double.PositiveInfinity;

    /// <summary>The generators' limit. By default there is none.</summary>
    public Number MaxPower { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// Whether nothing in the case tells spill from turbined flow, so that water from which the plan takes no power is reported as spill.
    /// </summary>
    public bool SpillsUnusedWater { get; init; }

    /// <summary>The share of gross head that is not lost.</summary>
    internal double HeadShareKept => 1 - HeadLossShare[0];

    /// <summary>The MW that 1 m3/s would give at an efficiency of 1. Without head there are none.</summary>
    internal static double IdealProductivity(double head) => Gravity * Math.Max(0, head);

    /// <summary>The flow that sets the level of a tailrace which is a river.</summary>
    internal double TailraceFlow(double turbine, double spill) => SpillRaisesTailrace ? turbine + spill : turbine;

    internal double NetHeadBetween(double forebayLevel, double tailraceLevel, double turbine) =>
        (forebayLevel - tailraceLevel) * HeadShareKept - HeadLoss.At(turbine);

    /// <param name="below">The storage of the reservoir that is its tailrace, if one is.</param>
    internal double NetHead(double storage, double turbine, double spill, double below)
    {
        double tailraceLevel = Tailrace.At(TailraceIsReservoir ? below : TailraceFlow(turbine, spill));
        return NetHeadBetween(Forebay.At(storage), tailraceLevel, turbine);
    }

    /// <summary>The output, within the generators' limit.</summary>
    internal double Power(double storage, double turbine, double spill, double below) =>
        Math.Min(MaxPower[0], UnlimitedPower(storage, turbine, spill, below));

    /// <summary>The output before the generators' limit.</summary>
    internal double UnlimitedPower(double storage, double turbine, double spill, double below)
    {
        double head = NetHead(storage, turbine, spill, below);
        return Units.Count > 0 ? UnitLoading.Best(this, head, turbine).Power : Output(turbine, PlantProductivity(turbine, head));
    }

    /// <summary>The output of one machine that passes some flow, in a plant that turbines <paramref name="turbine"/> in all.</summary>
    /// <param name="plantHead">After the plant's own losses, and before the machine's.</param>
    internal double MachinePower(UnitGroup machine, double flow, double plantHead, double turbine)
    {
        double head = plantHead - machine.HeadLoss.At(flow);
        double productivity = machine.Efficiency is { } own
            ? IdealProductivity(head) * own.At(flow, head)
            : PlantProductivity(turbine, head);
        return Output(flow, productivity);
    }

    /// <summary>The part of an outflow that is turbined, if only what the turbines cannot take is spilled.</summary>
    internal double Turbined(double outflow) => Math.Max(0, Math.Min(outflow, MaxTurbine[0]));

    /// <summary>The output for an outflow, if only what the turbines cannot take is spilled.</summary>
    internal double PowerAtOutflow(double storage, double outflow, double below) =>
        Power(storage, Turbined(outflow), spill: Math.Max(0, outflow - MaxTurbine[0]), below);

    /// <summary>The turbined flow that reaches the generators' limit; <paramref name="maxFlow"/> if that flow does not reach it.</summary>
    internal double FlowAtLimit(double storage, double below, double maxFlow) =>
        MinFlowFor(MaxPower[0], flow => UnlimitedPower(storage, flow, spill: 0, below), maxFlow);

    /// <summary>The limit on turbined flow or, without one, the flow beyond which no storage gives more power.</summary>
    internal double MaxUsefulFlow(Window storage, double below)
    {
        if (double.IsFinite(MaxTurbine[0]))
            return MaxTurbine[0];
        return storage.Edges(2).Max(volume => FlowOfHighestPower(volume, below));
    }

    /// <summary>The part of an outflow, up to <paramref name="maxFlow"/>, to turbine for a given output.</summary>
    internal double FlowFor(double power, double storage, double outflow, double below, double maxFlow) =>
        power > 0 ? MinFlowFor(power, flow => UnlimitedPower(storage, flow, outflow - flow, below), maxFlow) : 0;

    /// <summary>Never negative, and zero where a curve is not defined.</summary>
    private static double Output(double flow, double productivity)
    {
        double power = flow * productivity;
        return power > 0 ? power : 0;
    }

    /// <summary>By bisection, the lowest flow that gives some power; <paramref name="maxFlow"/> if even that gives no more.</summary>
    private static double MinFlowFor(double power, Func<double, double> output, double maxFlow)
    {
        if (output(maxFlow) <= power)
            return maxFlow;
        double low = 0;
        double high = maxFlow;
        while (high - low > BisectionTolerance * maxFlow)
        {
            double middle = (low + high) / 2;
            if (output(middle) < power)
                low = middle;
            else
                high = middle;
        }
        return high;
    }

    private double PlantProductivity(double turbine, double head) =>
        Productivity?.At(head) ?? IdealProductivity(head) * Efficiency.At(turbine, head);

    private double FlowOfHighestPower(double storage, double below)
    {
        double flow = MinTrialFlow;
        double power = Power(storage, flow, spill: 0, below);
        while (flow < MaxTrialFlow)
        {
            double nextPower = Power(storage, TrialFlowGrowth * flow, spill: 0, below);
            bool mayRise = power == 0 || nextPower > power;
            if (!mayRise)
                break;
            flow *= TrialFlowGrowth;
            power = nextPower;
        }
        return power > 0 ? FlowAtLimit(storage, below, flow) : 0;
    }
}
