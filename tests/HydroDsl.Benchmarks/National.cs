namespace HydroDsl.Benchmarks;

/// <summary>The multi-plant paper's experiment on an imported NEWAVE deck: 12 months, 3 blocks, a binary tree and a gap of 0.001%.</summary>
internal static class National
{
    /// <summary>All three forms, on a tree that branches in the first HYDRO_DEPTH stages.</summary>
    public static void Forms(Bench bench)
    {
        string depth = Environment.GetEnvironmentVariable("HYDRO_DEPTH") ?? "4";
        foreach (string extra in (string[])["0 %", "25 %"])
        {
            string[] both = [$"depth={depth}", $"extra_load={extra}"];
            Run(bench, $"AHPF*, extra load {extra}", [.. both, "form=ahpf", "balance=stage"]);
            Run(bench, $"AHPF, extra load {extra}", [.. both, "form=ahpf", "balance=step"]);
            Run(bench, $"multi-plant, extra load {extra}", [.. both, "form=multiplant", "balance=step"]);
        }
    }

    public static void FullTree(Bench bench) => Run(bench, "multi-plant, 4,095 nodes", "form=multiplant", "balance=step", "limit=20 min");

    private static void Run(Bench bench, string label, params string[] settings)
    {
        string folder = Path.Combine(bench.Scratch, "deck"), file = Path.Combine(folder, "national.hydro");
        if (!File.Exists(file))
        {
            bench.Hydro("import", "newave", "../shared/data/newave-2023-10", "--out", folder);
            File.Copy("tests/HydroDsl.Benchmarks/Cases/national.hydro", file);
        }

        // The paper's model has no operating limits.
        Measurement m = bench.Run(file, [.. settings.Append("months=12").Append("operating_limits=false").SelectMany(setting => new[] { "--set", setting })]);
        double Deviation(string name) => m["deviation_by_node", $"{name}_percent"];
        Console.WriteLine(
            $"{label}: cost {m["objective"] / 1e6:N2} million, gap {100 * m["gap"]:G2}%, {m["iterations"]} iterations, {m.Solve:F0} s ({m.Solve / m["iterations"]:F2} s each), "
            + $"{m["lp_solves"]:N0} LPs, {m["solver", "hand_overs"]} hand-overs, {m.PeakMegabytes:N0} MB, checkpoints {100 * m["seconds", "checkpoints"] / m.Solve:F1}%\n"
            + $"  a stage: {m["stage_size", "columns"]:N0} columns, {m["stage_size", "rows"]:N0} rows, {m["stage_size", "planes"]:N0} planes\n"
            + $"  deviation {Deviation("mean"):F2}% (upward {Deviation("upward"):F2}, downward {Deviation("downward"):F2})");
    }
}
