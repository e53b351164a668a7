using HydroDsl.Runtime.Modeling.Algebra;

namespace HydroDsl.Runtime.Modeling.Production;

/// <summary>
/// A production function before the generators' limit, for a nonlinear solver: with levels that are means over a step, and with its
/// gradient by the chain rule. Head and power themselves are stated in <see cref="ProductionFunction"/> alone.
/// </summary>
internal sealed class PlantPower(ProductionFunction function, Slopes slopes) : IDifferentiable
{
    // The positions of the arguments.
    private const int Turbine = 0;
    private const int Spill = 1;
    private const int Storage = 2;
    private const int StorageBelow = 3;
    private const int Rise = 4;
    private const int RiseBelow = 5;

    public bool IsBilinear => slopes.AreConstant;

    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        // A solver may try a flow a little below zero, where the curves need not be defined.
        double turbine = x[Turbine];
        double flow = Math.Max(0, turbine);
        MeanLevel forebay = new Level(function.Forebay, slopes.Forebay).Mean(x[Storage], x[Rise]);
        MeanLevel tailrace = TailraceAt(x);
        double head = function.NetHeadBetween(forebay.Value, tailrace.Value, flow);
        var (productivity, perFlow, perHead) = ProductivityAt(flow, head);

        gradient[..x.Length].Clear();
        if (!(productivity > 0))
            return 0;

        // A curve such as a square root has no finite slope at no flow, where the flow's own factor makes it count for nothing.
        gradient[Turbine] = productivity;
        if (flow == 0)
            return turbine * productivity;

        double powerPerGrossHead = flow * perHead * function.HeadShareKept;
        double powerPerOutflow = function.TailraceIsReservoir ? 0 : -powerPerGrossHead * tailrace.PerStorage;
        double headLossPerFlow = slopes.HeadLoss?.At(flow) ?? 0;
        gradient[Turbine] += flow * (perFlow - perHead * headLossPerFlow) + powerPerOutflow;
        gradient[Spill] = function.SpillRaisesTailrace ? powerPerOutflow : 0;
        gradient[Storage] = powerPerGrossHead * forebay.PerStorage;
        gradient[Rise] = powerPerGrossHead * forebay.PerRise;
        if (function.TailraceIsReservoir)
        {
            gradient[StorageBelow] = -powerPerGrossHead * tailrace.PerStorage;
            gradient[RiseBelow] = -powerPerGrossHead * tailrace.PerRise;
        }
        return turbine * productivity;
    }

    /// <summary>For a tailrace that is a river, the derivative "per storage" is that by its flow.</summary>
    private MeanLevel TailraceAt(ReadOnlySpan<double> x)
    {
        var tailrace = new Level(function.Tailrace, slopes.Tailrace);
        if (function.TailraceIsReservoir)
            return tailrace.Mean(x[StorageBelow], x[RiseBelow]);
        return tailrace.Mean(Math.Max(0, function.TailraceFlow(x[Turbine], x[Spill])), rise: 0);
    }

    /// <summary>The power for each m3/s, with its partial derivatives.</summary>
    private (double Value, double PerFlow, double PerHead) ProductivityAt(double flow, double head)
    {
        if (function.Productivity is { } stated)
            return (stated.At(head), 0, slopes.Productivity?.At(head) ?? 0);

        double efficiency = function.Efficiency.At(flow, head);
        double ideal = ProductionFunction.IdealProductivity(head);
        double perFlow = ideal * (slopes.EfficiencyPerFlow?.At(flow, head) ?? 0);
        double perHead = ProductionFunction.Gravity * efficiency + ideal * (slopes.EfficiencyPerHead?.At(flow, head) ?? 0);
        return (ideal * efficiency, perFlow, perHead);
    }
}
