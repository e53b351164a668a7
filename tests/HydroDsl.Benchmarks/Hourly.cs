namespace HydroDsl.Benchmarks;

/// <summary>The immediate cost function beside the LP with every hour, which is so slow that on the larger system both get few months and iterations.</summary>
internal static class Hourly
{
    private const string Thesis = "examples/hourly.hydro", Rts = "tests/HydroDsl.Benchmarks/Cases/rts-gmlc.hydro";

    public static void OneArea(Bench bench)
    {
        Compare(bench, Thesis, "exact", iterations: 6, "simulations=0", "months=3");
        Measurement Train(params string[] settings) => Bench.Median(3, () => Run(bench, Thesis, ["simulations=0", "iterations=50", .. settings]));
        var (hours, minutes, single) = (Train(), Train("resolution=5 min"), Train("resolution=744 h", "icf=off"));
        Console.WriteLine($"50 iterations: {hours.Solve:F2} s with hours, {minutes.Solve:F2} s with 5-minute steps ({minutes.Solve / hours.Solve:F2} times), {single.Solve:F2} s with one block; {hours.PeakMegabytes:F0} MB");
        Errors(bench, Thesis, "exact");
    }

    public static void ThreeAreas(Bench bench)
    {
        Compare(bench, Rts, "aggregated", iterations: 40);
        Errors(bench, Rts, "aggregated");
    }

    private static Measurement Run(Bench bench, string file, params string[] settings) => bench.Run(file, [.. settings.Select(setting => setting[0] == '-' ? setting : $"--set={setting}")]);

    private static void Compare(Bench bench, string file, string form, int iterations, params string[] settings)
    {
        Measurement With(string icf) => Run(bench, file, [.. settings, $"iterations={iterations}", $"icf={icf}"]);
        var (off, on) = (With("off"), Bench.Median(5, () => With(form)));
        Console.WriteLine($"{iterations} iterations, {on["lp_solves"]} LPs: off {off.Solve:F1} s and {off.PeakMegabytes:N0} MB, {form} {on.Solve:F3} s and {on.PeakMegabytes:N0} MB ({off.Solve / on.Solve:N0} times)");
    }

    /// <summary>Bounds after a few iterations say nothing of a form's error, so it is measured on the optimum with mean inflows.</summary>
    private static void Errors(Bench bench, string file, string form)
    {
        double Cost(string setting) => Run(bench, file, "--study=mean", "months=2", setting)["objective"];
        var (off, on, blocks) = (Cost("icf=off"), Cost($"icf={form}"), Cost("blocks=true"));
        Console.WriteLine($"two months with mean inflows: off {off:N0}; error of {form} {100 * (on / off - 1):0.######}%, of three blocks {100 * (blocks / off - 1):0.###}%");
    }
}
