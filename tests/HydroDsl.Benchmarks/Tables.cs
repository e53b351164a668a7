using System.Globalization;

namespace HydroDsl.Benchmarks;

internal static class Tables
{
    /// <summary>The whole of <c>hydro check</c> on a table of four columns, of which the dates and one of numbers become a series.</summary>
    public static void Load(Bench bench)
    {
        string table = Path.Combine(bench.Scratch, "long.csv"), file = Path.Combine(bench.Scratch, "long.hydro");
        double? first = null;
        foreach (int rows in (int[])[100_000, 1_000_000])
        {
            var random = new Random(1);
            File.WriteAllLines(table, Enumerable.Range(0, rows)
                .Select(k => string.Create(CultureInfo.InvariantCulture, $"{new DateTime(1930, 1, 1).AddHours(k):yyyy-MM-dd HH:mm},Plant {k % 150},{1000 * random.NextDouble():F3},{random.Next(500)}"))
                .Prepend("time,name,load [MW],price [$/MWh]"));
            File.WriteAllText(file, $$"""
                horizon { start = 1930-01-01; stages = 10; step = {{rows / 10}} h }
                let t = csv("long.csv", time as date)
                area Grid { load = by_time(t.time, t.load) }
                study plan: dispatch {}
                """);
            Measurement check = Bench.Median(5, () => bench.Hydro("check", file));
            Console.WriteLine($"{rows:N0} rows, {new FileInfo(table).Length / 1e6:F0} MB: {check.Seconds:F2} s, {check.PeakMegabytes:F0} MB, {check.Seconds / (first ??= check.Seconds):F1} times the first");
        }
    }
}
