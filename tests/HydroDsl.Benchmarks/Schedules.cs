namespace HydroDsl.Benchmarks;

/// <summary>Unit commitment to a gap of 1%.</summary>
internal static class Schedules
{
    private const string Day = "tests/HydroDsl.Benchmarks/Cases/ieee118.hydro";

    /// <summary>The 24 runs of Santos and Finardi.</summary>
    public static void Paper(Bench bench)
    {
        foreach (string form in (string[])["ch", "uch", "pch", "pwl"])
        {
            foreach (var (fill, inflows) in from fill in (int[])[30, 60, 90] from inflows in (string[])["Y0", "Y1"] select (fill, inflows))
                Print($"{form} {fill}% {inflows}", bench.Run(Day, "--study=any", $"--set=form={form}", $"--set=fill={fill} %", $"--set=inflows={inflows}"));
        }
    }

    /// <summary>The formulation as it is printed, on HiGHS alone.</summary>
    public static void Printed(Bench bench)
    {
        foreach (string form in (string[])["ch", "pwl"])
        {
            foreach (string formulation in (string[])["tight", "plain"])
                Print($"{form}, {formulation}", bench.Run(Day, "--study=any", $"--set=form={form}", $"--set=formulation={formulation}"));
        }
    }

    public static void Library(Bench bench)
    {
        foreach (string file in Directory.GetFiles("../shared/data/pglib-uc", "*.json").Order(StringComparer.Ordinal))
        {
            string folder = Path.Combine(bench.Scratch, Path.GetFileNameWithoutExtension(file));
            bench.Hydro("import", "pglib-uc", file, "--out", folder);
            Print(Path.GetFileNameWithoutExtension(file), bench.Run(Path.Combine(folder, "case.hydro"), "--set=time_limit=5 min"));
        }
    }

    private static void Print(string label, Measurement m) => Console.WriteLine(
        $"{label}: cost {m["objective"]:N0}, bound {m["bound"]:N0}, gap {100 * m["gap"]:F2}%, {m.Solve:F1} s, {m.PeakMegabytes:N0} MB; relaxation {m["commitment", "relaxation"]:N0}, "
        + $"{m["commitment", "line_limits_added"]} line limits; forbidden {m["schedule_audit", "forbidden_hours"]} h, HPF error {m["schedule_audit", "hpf_error_percent"]:F1}%, {m["schedule_audit", "broken_limits"]} broken");
}
