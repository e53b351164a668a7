namespace HydroDsl.Benchmarks;

/// <summary>The nonlinear studies on made-up systems, by successive LP and by Ipopt.</summary>
internal static class Nonlinear
{
    /// <summary>30 plants over 168 hours.</summary>
    public static void Valleys(Bench bench)
    {
        Compare(bench, "curved", "valleys", "curved=true");
        Compare(bench, "bilinear", "valleys", "curved=false");
    }

    /// <summary>
    /// 40 reservoirs, 70 units, 3 fuels, 24 intervals and 5 quantiles. The solvers share the fitting, and each gets ten minutes.
    /// </summary>
    public static void Utility(Bench bench) => Compare(bench, "utility", "utility");

    private static void Compare(Bench bench, string label, string name, params string[] settings)
    {
        Measurement own = bench.Run(Bench.CasePath(name), settings);
        Print($"{label}, successive LP", own);
        try
        {
            Measurement ipopt = bench.Run(Bench.CasePath(name), [.. settings, "--solver=ipopt"]);
            Print($"{label}, Ipopt", ipopt);
            double timeRatio = own["nonlinear", "seconds"] / ipopt["nonlinear", "seconds"];
            double extraCostPercent = 100 * (own["objective"] - ipopt["objective"]) / Math.Abs(ipopt["objective"]);
            Console.WriteLine($"  {timeRatio:F2} of Ipopt's time, and {extraCostPercent:+0.####;-0.####;0}% on its cost");
        }
        catch (InvalidOperationException e)
        {
            Console.WriteLine($"  no ratio, since {e.Message}");
        }
    }

    private static void Print(string label, Measurement run) =>
        Console.WriteLine(
            $"{label}: cost {run["objective"]:N0}, {run["iterations"]} iterations, {run.SolveSeconds:F1} s of which "
                + $"{run["nonlinear", "seconds"]:F1} s in the solver, {run.PeakMegabytes:N0} MB, "
                + $"violation {run["nonlinear", "violation"]:G2}, stationarity {run["nonlinear", "stationarity"]:G2}"
        );
}
