using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production.Fitting;

/// <summary>Where a plant may operate in one stage, which is what an approximation is fitted over.</summary>
/// <param name="Storage">The mean storages that it can have.</param>
/// <param name="MaxFlow">The most that it can usefully turbine.</param>
internal sealed record OperatingRange(ProductionFunction Function, Window Storage, double MaxFlow)
{
    /// <summary>The mean storages of the reservoir that is its tailrace, if one is.</summary>
    public Window Below { get; init; }

    /// <summary>For each of the stage's draws, what would flow out if nothing were stored, here or upstream.</summary>
    public double[] Natural { get; init; } = [0];

    /// <summary>Whether its outflow is the natural one whatever is decided.</summary>
    public bool IsNatural { get; init; }

    public bool HasStorage { get; init; }

    /// <summary>An outflow that it must be able to pass. No plane may fall below zero before it.</summary>
    public double Flood { get; init; }

    public double Power(double storage, double outflow) => Function.PowerOf(storage, outflow, Below.Middle);
}

/// <summary>Sums over sample points, from which a mean error follows.</summary>
internal readonly record struct FitError(double Deviation, double Exact)
{
    /// <summary>The mean absolute deviation as a share of the mean exact power.</summary>
    public double Share => Deviation < 1e-9 * Exact || Exact == 0 ? 0 : Deviation / Exact;

    public static FitError operator +(FitError a, FitError b) => new(a.Deviation + b.Deviation, a.Exact + b.Exact);

    public static FitError Mean(IEnumerable<(double Exact, double Approximate)> pairs)
    {
        var (deviation, total, count) = (0.0, 0.0, 0);
        foreach (var (exact, approximate) in pairs)
            (deviation, total, count) = (deviation + Math.Abs(approximate - exact), total + exact, count + 1);
        return new FitError(deviation / count, total / count);
    }
}

/// <summary>How finely a function is sampled, and how closely the planes that are kept must follow its hull.</summary>
internal readonly record struct Resolution(int StorageCells, int FlowCells, double Excess)
{
    public static Resolution For(double tolerance) => tolerance < 0.002 ? new(8, 16, tolerance / 2) : new(4, 8, tolerance / 2);
}
