namespace HydroDsl.Benchmarks;

/// <summary>SDDP on individual plants, on several ranks, and as the case grows.</summary>
internal static class Scale
{
    private const string NationalPolicy = "national-policy";

    private static readonly string Brazil = Bench.CasePath("brazil4");

    /// <summary>
    /// The baseline is too slow for the whole horizon. Bounds depend on how ties fall, and a short horizon brings them closest.
    /// </summary>
    public static void BesidePlain(Bench bench)
    {
        string file = National.Import(bench, NationalPolicy);
        Measurement On(string solver) => bench.Run(file, "months=3", "iterations=50", $"--solver={solver}");
        Measurement own = On("auto");
        Print("built in", own);
        foreach (string solver in (string[])["highs", "plain"])
        {
            Measurement other = On(solver);
            Print(solver, other);
            double boundGainPercent = 100 * (own["bound"] / other["bound"] - 1);
            Console.WriteLine($"{other.SolveSeconds / own.SolveSeconds:F1} times as fast, with a bound {boundGainPercent:F2}% higher");
        }
    }

    /// <summary>Trains, then simulates the stored policy beside the deck's own results.</summary>
    public static void Policy(Bench bench)
    {
        string file = National.Import(bench, NationalPolicy);
        string[] size = ["months=60", "iterations=50"];
        Print("60 months", bench.Run(file, size));

        Measurement simulated = bench.Run(file, [.. size, "simulations=50", "--resume"]);
        string[] headings = ["thermal", "deficit", "penalty", "added_inflow"];
        IEnumerable<string> costs = headings.Select(heading => $"{heading} {simulated["costs", heading] / 1e6:N0}");
        Console.WriteLine(
            $"50 simulations: {simulated.SolveSeconds:F0} s, {simulated.PeakMegabytes:N0} MB, "
                + $"{simulated["audit", "failed"]} failed checks, in millions: {string.Join(", ", costs)}"
        );
        DeckResults.Compare(Path.GetDirectoryName(file)!, bench.Results);
    }

    public static void Ranks(Bench bench)
    {
        CompareRanks(bench, Brazil, "--study=paths", "months=120");
        CompareRanks(bench, National.Import(bench, NationalPolicy), "months=6", "iterations=4", "paths=32");
    }

    public static void Growth(Bench bench)
    {
        Tenfold(bench, "months", 12, Brazil, "--study=paths");
        Tenfold(bench, "forward_paths", 4, Brazil, "--study=paths", "months=60");
        Tenfold(bench, "rivers", 5, "examples/hourly.hydro", "resolution=744 h", "simulations=0", "iterations=30");
    }

    private static void CompareRanks(Bench bench, string file, params string[] settings)
    {
        Measurement one = bench.OnRanks(1, file, settings);
        Measurement two = bench.OnRanks(2, file, settings);
        Console.WriteLine(
            $"{Path.GetFileName(file)}: {one.SolveSeconds:F2} s on 1 rank, {two.SolveSeconds:F2} s on 2 "
                + $"({one.SolveSeconds / two.SolveSeconds:F2} times), bounds {one["bound"]:R} and {two["bound"]:R}; "
                + $"{two["cluster", "meetings"]:N0} exchanges, {two["cluster", "megabytes"]:F1} MB, "
                + $"{two["cluster", "waiting_seconds"]:F2} s of waiting"
        );
    }

    private static void Tenfold(Bench bench, string param, int size, string file, params string[] settings)
    {
        Measurement small = bench.Run(file, [.. settings, $"{param}={size}", "--threads=1"]);
        Measurement large = bench.Run(file, [.. settings, $"{param}={10 * size}", "--threads=1"]);
        Console.WriteLine(
            $"{param} {size} to {10 * size}: {small.SolveSeconds:F2} s to {large.SolveSeconds:F2} s "
                + $"({large.SolveSeconds / small.SolveSeconds:F1} times), {small.PeakMegabytes:F0} to {large.PeakMegabytes:F0} MB"
        );
    }

    private static void Print(string label, Measurement run)
    {
        double solves = run["lp_solves"];
        double coreMilliseconds = 1000 * run.SolveSeconds * Environment.ProcessorCount;
        Console.WriteLine(
            $"{label}: {run["iterations"]} iterations, {solves:N0} LPs, {run.SolveSeconds:F0} s, "
                + $"{coreMilliseconds / solves:F1} ms per LP and core, {run["solver", "pivots"] / solves:F0} pivots each, "
                + $"{run.Fallbacks} fallbacks, bound {run["bound"] / 1e6:N0} million, {run.PeakMegabytes:N0} MB"
        );
    }
}
