using System.Globalization;

namespace HydroDsl.Benchmarks;

/// <summary>The whole of <c>hydro check</c> on a table of four columns, of which the dates and one of numbers become a series.</summary>
internal static class Tables
{
    public static void Load(Bench bench)
    {
        string table = Path.Combine(bench.Scratch, "long.csv");
        string file = Path.Combine(bench.Scratch, "long.hydro");
        double? firstSeconds = null;
        foreach (int rows in (int[])[100_000, 1_000_000])
        {
            File.WriteAllLines(table, Lines(rows));
            File.WriteAllText(file, Case(rows));
            Measurement check = Bench.Median(5, () => bench.Hydro("check", file));
            firstSeconds ??= check.Seconds;
            Console.WriteLine(
                $"{rows:N0} rows, {new FileInfo(table).Length / 1e6:F0} MB: {check.Seconds:F2} s, {check.PeakMegabytes:F0} MB, "
                    + $"{check.Seconds / firstSeconds:F1} times the first"
            );
        }
    }

    private static IEnumerable<string> Lines(int rows)
    {
        var random = new Random(1);
        yield return "time,name,load [MW],price [$/MWh]";
        for (int row = 0; row < rows; row++)
        {
            DateTime time = new DateTime(1930, 1, 1).AddHours(row);
            double load = 1000 * random.NextDouble();
            int price = random.Next(500);
            yield return string.Create(CultureInfo.InvariantCulture, $"{time:yyyy-MM-dd HH:mm},Plant {row % 150},{load:F3},{price}");
        }
    }

    private static string Case(int hours) =>
        $$"""
            horizon { start = 1930-01-01; stages = 10; step = {{hours / 10}} h }
            let t = csv("long.csv", time as date)
            area Grid { load = by_time(t.time, t.load) }
            study plan: dispatch {}
            """;
}
