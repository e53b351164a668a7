using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production.Fitting;

/// <summary>Where a plant may operate in one stage, which is what an approximation is fitted over.</summary>
/// <param name="Function">The one statement of the plant's physics. Every fit samples it.</param>
/// <param name="Storage">The mean storages that it can have.</param>
/// <param name="MaxFlow">The most that it can usefully turbine.</param>
internal sealed record OperatingRange(ProductionFunction Function, Window Storage, double MaxFlow)
{
    /// <summary>The mean storages of the reservoir that is its tailrace, if one is. Fits take that reservoir at their middle.</summary>
    public Window Below { get; init; }

    /// <summary>For each of the stage's draws, what would flow out if nothing were stored, here or upstream.</summary>
    public double[] Natural { get; init; } = [0];

    /// <summary>Whether its outflow is the natural one whatever is decided.</summary>
    public bool IsNatural { get; init; }

    public bool HasStorage { get; init; }

    /// <summary>The machines that run; null for those that are best for each flow.</summary>
    public RunningSet? Running { get; init; }

    /// <summary>An outflow that it must be able to pass. No plane may fall below zero before it.</summary>
    public double Flood { get; init; }

    /// <summary>The generators' limit.</summary>
    public double MaxPower => Function.MaxPower[0];

    /// <summary>The power of an outflow, if only what the turbines cannot take is spilled.</summary>
    public double Power(double storage, double outflow) => Function.PowerAtOutflow(storage, outflow, Below.Middle);

    /// <summary>The power before the generators' limit.</summary>
    public double UnlimitedPower(double storage, double turbine, double spill = 0) =>
        Running?.UnlimitedPower(Function, storage, turbine, spill, Below.Middle)
        ?? Function.UnlimitedPower(storage, turbine, spill, Below.Middle);

    /// <summary>The stretches of flow that its machines can pass, in rising order.</summary>
    public Window[] Zones()
    {
        if (Running is null)
            return UnitLoading.Zones(Function, MaxFlow);
        Window flows = Running.Flows(Function);
        return MaxFlow > 0 && flows.Low <= MaxFlow ? [flows with { High = Math.Min(flows.High, MaxFlow) }] : [];
    }

    /// <summary>The turbined flow at which the generators' limit is reached; <paramref name="flow"/> if that does not reach it.</summary>
    public double FlowAtLimit(double storage, double flow) => Function.FlowAtLimit(storage, Below.Middle, flow);
}

/// <summary>How finely a function is sampled, and how closely the planes that are kept must follow its hull.</summary>
/// <param name="Excess">The share by which they may be above it.</param>
internal readonly record struct Resolution(int StorageCells, int FlowCells, double Excess)
{
    /// <summary>A smaller tolerance needs the finer grid.</summary>
    private const double CoarseGridTolerance = 0.002;

    public static Resolution For(double tolerance) =>
        tolerance < CoarseGridTolerance
            ? new(StorageCells: 8, FlowCells: 16, Excess: tolerance / 2)
            : new(StorageCells: 4, FlowCells: 8, Excess: tolerance / 2);
}
