namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>How a solution covers one interval's load. Energies are mean powers, and durations are shares of the interval.</summary>
/// <param name="Fit">The report's curve and shortage functions, fitted around <paramref name="Operation"/>.</param>
/// <param name="Loading">The suppliers in their loading order.</param>
internal sealed record IntervalPlan(FittedInterval Fit, Operation Operation, LoadedSupplier[] Loading)
{
    /// <summary>The expected hydro generation beyond the guaranteed.</summary>
    public required double Stochastic { get; init; }

    public required double PseudoAvailability { get; init; }

    /// <summary>The emergency energy and the loss of load that the solution counts on.</summary>
    public required (double Energy, double Duration) Shortage { get; init; }

    /// <summary>The same by convolution.</summary>
    public required (double Energy, double Duration) ConvolvedShortage { get; init; }

    /// <summary>By how much the solution overstates what its operation costs by convolution, in the objective's money.</summary>
    public required double CostError { get; init; }

    /// <summary>The most energy that some suppliers give beyond what their outages and the load allow, as a share of the load's.</summary>
    public double Breach { get; init; }
}

/// <summary>A supplier in a plan's loading order.</summary>
/// <param name="HydroBefore">The pseudo-unit's energy just before it in the loading order.</param>
internal sealed record LoadedSupplier(Supplier Supplier, double UsedCapacity, double Energy, double HydroBefore, double HydroAfter);
