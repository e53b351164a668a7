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

    /// <summary>The same with a quarter more load, so that water has a price. That is far slower, so each form gets a minute.</summary>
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
        string file = Path.Combine(folder, $"{name}.hydro");
        File.Copy(Bench.CasePath(name), file, overwrite: true);
        return file;
    }

    private static void Run(Bench bench, string label, params string[] settings)
    {
        // The paper's model has no operating limits, and no costs of flows.
        string[] papersModel = ["months=12", "operating_limits=false", "small_costs=false"];
        Measurement run = bench.Run(Import(bench, "national"), [.. settings, .. papersModel]);

        double Size(string name) => run["stage_size", name];
        double Deviation(string name) => run["deviation_by_node", $"{name}_percent"];
        Console.WriteLine(
            $"{label}: cost {run["objective"] / 1e6:N2} million, gap {100 * run["gap"]:G2}%, {run["iterations"]} iterations, "
                + $"{run.SolveSeconds:F0} s ({run.SolveSeconds / run["iterations"]:F2} s each), {run["lp_solves"]:N0} LPs, "
                + $"{run.Fallbacks} fallbacks, {run.PeakMegabytes:N0} MB, checkpoints {run.CheckpointPercent:F1}%"
        );
        Console.WriteLine($"  a stage: {Size("columns"):N0} columns, {Size("rows"):N0} rows, {Size("planes"):N0} planes");
        Console.WriteLine($"  deviation {Deviation("mean"):F2}% (upward {Deviation("upward"):F2}, downward {Deviation("downward"):F2})");
    }
}
