namespace HydroDsl.Benchmarks;

/// <summary>
/// The immediate cost function beside the LP with every hour. That LP is so slow that on the larger system both get few months and
/// iterations.
/// </summary>
internal static class Hourly
{
    private const string OneAreaCase = "examples/hourly.hydro";

    private static readonly string ThreeAreaCase = Bench.CasePath("rts-gmlc");

    public static void OneArea(Bench bench)
    {
        CompareTimes(bench, OneAreaCase, "exact", iterations: 6, "simulations=0", "months=3");

        Measurement Train(params string[] settings) =>
            Bench.Median(3, () => bench.Run(OneAreaCase, ["simulations=0", "iterations=50", .. settings]));
        Measurement hours = Train();
        Measurement minutes = Train("resolution=5 min");
        Measurement oneBlock = Train("resolution=744 h", "icf=off");
        Console.WriteLine(
            $"50 iterations: {hours.SolveSeconds:F2} s with hours, {minutes.SolveSeconds:F2} s with 5-minute steps "
                + $"({minutes.SolveSeconds / hours.SolveSeconds:F2} times), {oneBlock.SolveSeconds:F2} s with one block; "
                + $"{hours.PeakMegabytes:F0} MB"
        );

        CompareErrors(bench, OneAreaCase, "exact");
    }

    public static void ThreeAreas(Bench bench)
    {
        CompareTimes(bench, ThreeAreaCase, "aggregated", iterations: 40);
        CompareErrors(bench, ThreeAreaCase, "aggregated");
    }

    private static void CompareTimes(Bench bench, string file, string form, int iterations, params string[] settings)
    {
        Measurement With(string icf) => bench.Run(file, [.. settings, $"iterations={iterations}", $"icf={icf}"]);
        Measurement off = With("off");
        Measurement on = Bench.Median(5, () => With(form));
        Console.WriteLine(
            $"{iterations} iterations, {on["lp_solves"]} LPs: off {off.SolveSeconds:F1} s and {off.PeakMegabytes:N0} MB, "
                + $"{form} {on.SolveSeconds:F3} s and {on.PeakMegabytes:N0} MB ({off.SolveSeconds / on.SolveSeconds:N0} times)"
        );
    }

    /// <summary>Bounds after a few iterations say nothing of a form's error, so it is measured on the optimum with mean inflows.</summary>
    private static void CompareErrors(Bench bench, string file, string form)
    {
        double Cost(string setting) => bench.Run(file, "--study=mean", "months=2", setting)["objective"];
        double hourlyCost = Cost("icf=off");
        double ErrorPercent(string setting) => 100 * (Cost(setting) / hourlyCost - 1);
        Console.WriteLine(
            $"two months with mean inflows: off {hourlyCost:N0}; error of {form} {ErrorPercent($"icf={form}"):0.######}%, "
                + $"of three blocks {ErrorPercent("blocks=true"):0.###}%"
        );
    }
}
