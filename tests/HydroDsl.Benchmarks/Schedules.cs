namespace HydroDsl.Benchmarks;

/// <summary>Unit commitment to a gap of 1%.</summary>
internal static class Schedules
{
    private static readonly string Day = Bench.CasePath("ieee118");

    /// <summary>The 24 runs of Santos and Finardi.</summary>
    public static void Paper(Bench bench)
    {
        foreach (string form in (string[])["ch", "uch", "pch", "pwl"])
        {
            foreach (int fill in (int[])[30, 60, 90])
            {
                foreach (string inflows in (string[])["Y0", "Y1"])
                {
                    Measurement run = bench.Run(Day, "--study=any", $"form={form}", $"fill={fill} %", $"inflows={inflows}");
                    Print($"{form} {fill}% {inflows}", run);
                }
            }
        }
    }

    /// <summary>The formulation as it is printed, on HiGHS alone.</summary>
    public static void Printed(Bench bench)
    {
        foreach (string form in (string[])["ch", "pwl"])
        {
            foreach (string formulation in (string[])["tight", "plain"])
                Print($"{form}, {formulation}", bench.Run(Day, "--study=any", $"form={form}", $"formulation={formulation}"));
        }
    }

    public static void Library(Bench bench)
    {
        foreach (string file in Directory.GetFiles("../shared/data/pglib-uc", "*.json").Order(StringComparer.Ordinal))
        {
            string folder = Path.Combine(bench.Scratch, Path.GetFileNameWithoutExtension(file));
            bench.Hydro("import", "pglib-uc", file, "--out", folder);
            Print(Path.GetFileNameWithoutExtension(file), bench.Run(Path.Combine(folder, "case.hydro"), "time_limit=5 min"));
        }
    }

    private static void Print(string label, Measurement run) =>
        Console.WriteLine(
            $"{label}: cost {run["objective"]:N0}, bound {run["bound"]:N0}, gap {100 * run["gap"]:F2}%, {run.SolveSeconds:F1} s, "
                + $"{run.PeakMegabytes:N0} MB; relaxation {run["commitment", "relaxation"]:N0}, "
                + $"{run["commitment", "line_limits_added"]} line limits; forbidden {run["schedule_audit", "forbidden_hours"]} h, "
                + $"HPF error {run["schedule_audit", "hpf_error_percent"]:F1}%, {run["schedule_audit", "broken_limits"]} broken"
        );
}
