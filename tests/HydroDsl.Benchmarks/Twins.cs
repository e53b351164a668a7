namespace HydroDsl.Benchmarks;

/// <summary>A case written with the general parts, beside its twin with the built-in kinds.</summary>
internal static class Twins
{
    public static void Compare(Bench bench)
    {
        foreach (string part in (string[])["battery", "clause", "ramp", "all"])
        {
            Measurement Train(bool isGeneral) =>
                Bench.Median(5, () =>
                    bench.Run(Bench.CasePath("twins"), $"part={part}", $"general={(isGeneral ? "true" : "false")}", "--threads=1")
                );
            Measurement builtIn = Train(isGeneral: false);
            Measurement general = Train(isGeneral: true);
            Console.WriteLine(
                $"{part}: built in {builtIn.SolveSeconds:F2} s, general {general.SolveSeconds:F2} s "
                    + $"({general.SolveSeconds / builtIn.SolveSeconds:F2} times); bounds {builtIn["bound"]:N0} and {general["bound"]:N0}"
            );
        }
    }
}
