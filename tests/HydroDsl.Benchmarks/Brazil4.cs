using System.Globalization;

namespace HydroDsl.Benchmarks;

/// <summary>Benchmarks on the four-subsystem Brazilian system.</summary>
internal static class Brazil4
{
    private const string Case = "tests/HydroDsl.Benchmarks/Cases/brazil4.hydro", Small = "../shared/cases/cascade.hydro";

    public static void Startup(Bench bench)
    {
        Console.WriteLine($"hydro check: {Bench.Median(9, () => bench.Hydro("check", Small)).Seconds:F2} s");
        Measurement cold = Bench.Median(9, () =>
        {
            if (Directory.Exists(bench.Cache))
                Directory.Delete(bench.Cache, recursive: true);
            return bench.Run(Small);
        });
        Console.WriteLine($"hydro run: {cold.Seconds:F2} s cold, {Bench.Median(9, () => bench.Run(Small)).Seconds:F2} s from the cache");
    }

    public static void Sddp(Bench bench)
    {
        // It prints: bound B solves N seconds S solves_per_second R.
        double[] baseline = [.. bench.Start("../shared/baseline/run", "120", "100").Output.Split(' ').Where((_, k) => k % 2 == 1).Select(x => double.Parse(x, CultureInfo.InvariantCulture))];
        Console.WriteLine($"baseline, 100 iterations: {baseline[2]:F1} s, {baseline[3]:N0} LPs/s, bound {baseline[0]:N0}");
        foreach (var (iterations, solver, runs) in new[] { (100, "auto", 5), (1000, "auto", 1), (10, "highs", 1) })
        {
            Measurement m = Bench.Median(runs, () => bench.Run("../shared/cases/brazil4.hydro", "--set", "months=120", "--set", $"iterations={iterations}", "--threads", "1", "--solver", solver));
            double rate = m["lp_solves"] / m.Solve;
            Console.WriteLine(
                $"--solver {solver}, {iterations} iterations: {m.Solve:F2} s, {rate:N0} LPs/s ({rate / baseline[3]:F1} times the baseline), bound {m["bound"]:N0}, "
                + $"{m["solver", "hand_overs"]} hand-overs, {m.PeakMegabytes:F0} MB, checkpoints {100 * m["seconds", "checkpoints"] / m.Solve:F1}%");
        }
    }

    public static void Threads(Bench bench)
    {
        Measurement On(int threads) => Bench.Median(3, () => bench.Run(Case, "--study", "paths", "--set", "months=120", "--threads", $"{threads}"));
        var (one, two) = (On(1), On(2));
        Console.WriteLine($"16 forward paths: {one.Solve:F2} s on 1 thread, {two.Solve:F2} s on 2 ({one.Solve / two.Solve:F2} times); bounds {one["bound"]:R} and {two["bound"]:R}");
    }

    public static void Simulation(Bench bench)
    {
        foreach (int count in (int[])[0, 2000, 20_000])
        {
            Measurement m = bench.Run(Case, "--study", "simulated", "--set", "months=120", "--set", $"simulations={count}");
            Console.WriteLine($"100 iterations and {count:N0} simulations: {m.Solve:F2} s, {m.PeakMegabytes:F0} MB");
        }
    }

    public static void Tree(Bench bench)
    {
        foreach (string study in (string[])["multi", "single", "whole"])
        {
            Measurement m = bench.Run(Case, "--study", study, "--set", "months=12", "--set", "tree=true");
            Console.WriteLine($"4,095 nodes, {study}: {m.Solve:F2} s ({m.Seconds:F2} s in all), {m["iterations"]} iterations, {m["lp_solves"]:N0} LPs, objective {m["objective"]:N0}, bound {m["bound"]:N0}, {m.PeakMegabytes:F0} MB");
        }
    }
}
