using System.Globalization;

namespace HydroDsl.Benchmarks;

/// <summary>Benchmarks on the four-subsystem Brazilian system.</summary>
internal static class Brazil4
{
    private const string SmallCase = "../shared/cases/cascade.hydro";
    private const string BaselineCase = "../shared/cases/brazil4.hydro";

    private static readonly string Case = Bench.CasePath("brazil4");

    public static void Startup(Bench bench)
    {
        const int Runs = 9;
        Measurement RunCold()
        {
            if (Directory.Exists(bench.Cache))
                Directory.Delete(bench.Cache, recursive: true);
            return bench.Run(SmallCase);
        }

        Measurement check = Bench.Median(Runs, () => bench.Hydro("check", SmallCase));
        Measurement cold = Bench.Median(Runs, RunCold);
        Measurement cached = Bench.Median(Runs, () => bench.Run(SmallCase));
        Console.WriteLine($"hydro check: {check.Seconds:F2} s");
        Console.WriteLine($"hydro run: {cold.Seconds:F2} s cold, {cached.Seconds:F2} s from the cache");
    }

    public static void Sddp(Bench bench)
    {
        // It prints: bound B solves N seconds S solves_per_second R.
        string[] words = bench.Start("../shared/baseline/run", "120", "100").Output.Split(' ');
        double Baseline(string name) => double.Parse(words[Array.IndexOf(words, name) + 1], CultureInfo.InvariantCulture);
        double baselineRate = Baseline("solves_per_second");
        Console.WriteLine($"baseline, 100 iterations: {Baseline("seconds"):F1} s, {baselineRate:N0} LPs/s, bound {Baseline("bound"):N0}");

        void Train(int iterations, string solver, int runs)
        {
            string[] settings = ["months=120", $"iterations={iterations}", "--threads=1", $"--solver={solver}"];
            Measurement run = Bench.Median(runs, () => bench.Run(BaselineCase, settings));
            double rate = run["lp_solves"] / run.SolveSeconds;
            Console.WriteLine(
                $"--solver {solver}, {iterations} iterations: {run.SolveSeconds:F2} s, {rate:N0} LPs/s "
                    + $"({rate / baselineRate:F1} times the baseline), bound {run["bound"]:N0}, {run.Fallbacks} fallbacks, "
                    + $"{run.PeakMegabytes:F0} MB, checkpoints {run.CheckpointPercent:F1}%"
            );
        }

        Train(100, "auto", runs: 5);
        Train(1000, "auto", runs: 1);
        Train(10, "highs", runs: 1);
    }

    public static void Threads(Bench bench)
    {
        Measurement On(int threads) => Bench.Median(3, () => bench.Run(Case, "--study=paths", "months=120", $"--threads={threads}"));
        Measurement one = On(1);
        Measurement two = On(2);
        Console.WriteLine(
            $"16 forward paths: {one.SolveSeconds:F2} s on 1 thread, {two.SolveSeconds:F2} s on 2 "
                + $"({one.SolveSeconds / two.SolveSeconds:F2} times); bounds {one["bound"]:R} and {two["bound"]:R}"
        );
    }

    public static void Simulation(Bench bench)
    {
        foreach (int count in (int[])[0, 2000, 20_000])
        {
            Measurement run = bench.Run(Case, "--study=simulated", "months=120", $"simulations={count}");
            Console.WriteLine($"100 iterations and {count:N0} simulations: {run.SolveSeconds:F2} s, {run.PeakMegabytes:F0} MB");
        }
    }

    public static void Tree(Bench bench)
    {
        foreach (string study in (string[])["multi", "single", "whole"])
        {
            Measurement run = bench.Run(Case, $"--study={study}", "months=12", "tree=true");
            Console.WriteLine(
                $"4,095 nodes, {study}: {run.SolveSeconds:F2} s ({run.Seconds:F2} s in all), {run["iterations"]} iterations, "
                    + $"{run["lp_solves"]:N0} LPs, objective {run["objective"]:N0}, bound {run["bound"]:N0}, {run.PeakMegabytes:F0} MB"
            );
        }
    }
}
