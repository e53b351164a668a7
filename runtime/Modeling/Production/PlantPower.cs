using HydroDsl.Runtime.Modeling.Algebra;

namespace HydroDsl.Runtime.Modeling.Production;

/// <summary>
/// A production function before the generators' limit, with its gradient by the chain rule. Its arguments are turbined flow,
/// spill, storage, the storage below, and the rise of each of those two.
/// </summary>
internal sealed class PlantPower(ProductionFunction f, Slopes slopes) : IDifferentiable
{
    public bool IsBilinear => slopes.AreConstant;

    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        double turbine = x[0], flow = Math.Max(0, turbine), kept = 1 - f.HeadLossShare[0];
        var above = new Level(f.Forebay, slopes.Forebay).Mean(x[2], x[4]);
        var tailrace = new Level(f.Tailrace, slopes.Tailrace);
        var below = f.TailraceIsReservoir ? tailrace.Mean(x[3], x[5]) : tailrace.Mean(Math.Max(0, f.SpillRaisesTailrace ? turbine + x[1] : turbine), 0);
        double head = kept * (above.Value - below.Value) - f.HeadLoss.At(flow);

        // Power per flow, and its derivatives.
        double rate, perHead, perFlow = 0;
        if (f.Productivity is { } productivity)
        {
            (rate, perHead) = (productivity.At(head), slopes.Productivity?.At(head) ?? 0);
        }
        else
        {
            double efficiency = f.Efficiency.At(flow, head), fall = ProductionFunction.Gravity * Math.Max(0, head);
            (rate, perFlow) = (fall * efficiency, fall * (slopes.EfficiencyPerFlow?.At(flow, head) ?? 0));
            perHead = ProductionFunction.Gravity * efficiency + fall * (slopes.EfficiencyPerHead?.At(flow, head) ?? 0);
        }
        gradient[..x.Length].Clear();
        if (!(rate > 0))
            return 0;

        // A curve such as a square root has no finite slope at no flow, where the flow's own factor makes it count for nothing.
        gradient[0] = rate;
        if (flow == 0)
            return turbine * rate;
        double perGross = flow * perHead * kept, perOutflow = f.TailraceIsReservoir ? 0 : -perGross * below.PerStorage;
        gradient[0] += flow * (perFlow - perHead * (slopes.HeadLoss?.At(flow) ?? 0)) + perOutflow;
        gradient[1] = f.SpillRaisesTailrace ? perOutflow : 0;
        (gradient[2], gradient[4]) = (perGross * above.PerStorage, perGross * above.PerRise);
        if (f.TailraceIsReservoir)
            (gradient[3], gradient[5]) = (-perGross * below.PerStorage, -perGross * below.PerRise);
        return turbine * rate;
    }
}
