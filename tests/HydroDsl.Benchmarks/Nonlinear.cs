namespace HydroDsl.Benchmarks;

/// <summary>The nonlinear studies on made-up systems, by successive LP and by Ipopt.</summary>
internal static class Nonlinear
{
    /// <summary>30 plants over 168 hours.</summary>
    public static void Valleys(Bench bench)
    {
        Compare(bench, "curved", "valleys", "--set=curved=true");
        Compare(bench, "bilinear", "valleys", "--set=curved=false");
    }

    /// <summary>40 reservoirs, 70 units, 3 fuels, 24 intervals and 5 quantiles. The solvers share the fitting, and each gets ten minutes.</summary>
    public static void Utility(Bench bench) => Compare(bench, "utility", "utility");

    private static void Compare(Bench bench, string label, string name, params string[] options)
    {
        Measurement Run(string solver)
        {
            Measurement m = bench.Run($"tests/HydroDsl.Benchmarks/Cases/{name}.hydro", [.. options, $"--solver={solver}"]);
            Console.WriteLine(
                $"{label}, {(solver == "auto" ? "successive LP" : "Ipopt")}: cost {m["objective"]:N0}, {m["iterations"]} iterations, {m.Solve:F1} s of which {m["nonlinear", "seconds"]:F1} s in the solver, "
                + $"{m.PeakMegabytes:N0} MB, violation {m["nonlinear", "violation"]:G2}, stationarity {m["nonlinear", "stationarity"]:G2}");
            return m;
        }

        Measurement own = Run("auto");
        try
        {
            Measurement other = Run("ipopt");
            Console.WriteLine($"  {own["nonlinear", "seconds"] / other["nonlinear", "seconds"]:F2} of Ipopt's time, and {100 * (own["objective"] - other["objective"]) / Math.Abs(other["objective"]):+0.####;-0.####;0}% on its cost");
        }
        catch (InvalidOperationException e)
        {
            Console.WriteLine($"  no ratio, since {e.Message}");
        }
    }
}
