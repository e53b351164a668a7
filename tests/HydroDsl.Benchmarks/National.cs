namespace HydroDsl.Benchmarks;

/// <summary>The multi-plant paper's experiment on an imported NEWAVE deck: 12 months, 3 blocks, a binary tree and a gap of 0.001%.</summary>
internal static class National
{
    /// <summary>All three forms, on a tree that branches in the first five stages, and HiGHS beside the built-in simplex.</summary>
    public static void Forms(Bench bench)
    {
        Run(bench, "AHPF*", "depth=5", "form=ahpf", "balance=stage");
        Run(bench, "AHPF", "depth=5", "form=ahpf", "balance=step");
        Run(bench, "multi-plant", "depth=5", "form=multiplant", "balance=step");
        Run(bench, "multi-plant on HiGHS", "depth=5", "form=multiplant", "balance=step", "--solver=highs");
    }

    /// <summary>The same with a quarter more load, so that water has a price. It takes far more iterations, so each form gets a minute.</summary>
    public static void Scarce(Bench bench)
    {
        string[] all = ["depth=3", "extra_load=25 %", "limit=1 min"];
        Run(bench, "AHPF*", [.. all, "form=ahpf", "balance=stage"]);
        Run(bench, "AHPF", [.. all, "form=ahpf", "balance=step"]);
        Run(bench, "multi-plant", [.. all, "form=multiplant", "balance=step"]);
    }

    public static void FullTree(Bench bench)
    {
        Run(bench, "multi-plant, 4,095 nodes", "form=multiplant", "balance=step", "limit=20 min");
        Run(bench, "AHPF*, 4,095 nodes", "form=ahpf", "balance=stage", "limit=20 min");
        Run(bench, "AHPF, 4,095 nodes", "form=ahpf", "balance=step", "limit=20 min");
    }

    /// <summary>Puts one of the benchmarks' cases beside the imported deck, and returns its path.</summary>
    public static string Import(Bench bench, string name)
    {
        string folder = Path.Combine(bench.Scratch, "deck");
        if (!Directory.Exists(folder))
            bench.Hydro("import", "newave", "../shared/data/newave-2023-10", "--out", folder);
        File.Copy(Path.Combine("tests/HydroDsl.Benchmarks/Cases", name), Path.Combine(folder, name), overwrite: true);
        return Path.Combine(folder, name);
    }

    private static void Run(Bench bench, string label, params string[] settings)
    {
        // The paper's model has no operating limits, and no costs of flows.
        Measurement m = bench.Run(Import(bench, "national.hydro"), [.. settings.Append("months=12").Append("operating_limits=false").Append("small_costs=false").Select(setting => setting[0] == '-' ? setting : $"--set={setting}")]);
        double Deviation(string name) => m["deviation_by_node", $"{name}_percent"];
        Console.WriteLine(
            $"{label}: cost {m["objective"] / 1e6:N2} million, gap {100 * m["gap"]:G2}%, {m["iterations"]} iterations, {m.Solve:F0} s ({m.Solve / m["iterations"]:F2} s each), "
            + $"{m["lp_solves"]:N0} LPs, {m["solver", "hand_overs"]} hand-overs, {m.PeakMegabytes:N0} MB, checkpoints {100 * m["seconds", "checkpoints"] / m.Solve:F1}%\n"
            + $"  a stage: {m["stage_size", "columns"]:N0} columns, {m["stage_size", "rows"]:N0} rows, {m["stage_size", "planes"]:N0} planes\n"
            + $"  deviation {Deviation("mean"):F2}% (upward {Deviation("upward"):F2}, downward {Deviation("downward"):F2})");
    }
}
