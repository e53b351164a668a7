using System.Globalization;

namespace HydroDsl.Benchmarks;

/// <summary>Simulated stored energy and prices beside those that come with the NEWAVE deck, which starts in October 2023.</summary>
internal static class DeckResults
{
    private const string Folder = "../shared/data/newave-2023-10/results";
    private const int Months = 51;

    /// <summary>The deck's tables have whole years.</summary>
    private const int MonthsBeforeStart = 9;

    private const double Hm3PerFlowMonth = 2.63;

    public static void Compare(string imported, string results)
    {
        Statistic[] statistics = [.. Rows(Path.Combine(results, "statistics.csv")).Where(IsStorageOrPrice).Select(Statistic.Of)];
        Dictionary<(int Stage, string Name), double> finalStorage = statistics
            .Where(row => row is { Kind: "hydro", Block: "Block[3]" })
            .ToDictionary(row => (row.Stage, row.Name), row => row.Mean);
        Reservoir[] reservoirs = [.. Rows(Path.Combine(imported, "stored_energy.csv")).Select(Reservoir.Of)];
        double[] deckEnergy = Monthly("earmfsin.out", "MEDIA");
        double[] deckDeviation = Monthly("earmfsin.out", "DPADRAO");
        double[] deckPrice = Monthly("cmarg001-med.out", "MEDIA");

        Console.WriteLine(
            "month: stored GW-months here, in the deck ± its deviation; Southeast price, mean and median here, mean in the deck"
        );
        for (int stage = 3; stage <= Months; stage += 6)
        {
            double energy = reservoirs.Sum(reservoir => reservoir.EnergyAt(finalStorage.GetValueOrDefault((stage, reservoir.Name))));
            Statistic[] prices = Array.FindAll(statistics, row => row.Kind == "area" && row.Stage == stage && row.Name.Contains("SUDESTE"));
            DateOnly month = new DateOnly(2023, 10, 1).AddMonths(stage - 1);
            Console.WriteLine(
                $"{month:yyyy-MM}: {energy / 1000:F0}, {deckEnergy[stage - 1] / 1000:F0} ± {deckDeviation[stage - 1] / 1000:F0}; "
                    + $"{prices.Average(row => row.Mean):F2} and {prices.Average(row => row.Median):F2}, {deckPrice[stage - 1]:F2}"
            );
        }
    }

    private static bool IsStorageOrPrice(string[] cells) => cells[4] is "storage" or "price";

    private static IEnumerable<string[]> Rows(string path) => File.ReadLines(path).Skip(1).Select(line => line.Split(','));

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>One of the rows that each year's table has, by stage.</summary>
    private static double[] Monthly(string file, string label)
    {
        IEnumerable<string[]> years = File.ReadLines(Path.Combine(Folder, file))
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Where(words => words.FirstOrDefault() == label);
        return [.. years.SelectMany(words => words[1..13]).Skip(MonthsBeforeStart).Select(Number)];
    }

    /// <summary>A row of statistics.csv.</summary>
    private sealed record Statistic(string Kind, int Stage, string Block, string Name, double Mean, double Median)
    {
        public static Statistic Of(string[] cells) =>
            new(cells[0], (int)Number(cells[1]), cells[2], cells[3], Mean: Number(cells[6]), Median: Number(cells[11]));
    }

    /// <summary>A row of the importer's stored_energy.csv.</summary>
    /// <param name="Name">As statistics.csv quotes it.</param>
    /// <param name="Productivity">Of all the plants that its water passes, in MW/(m3/s).</param>
    private sealed record Reservoir(string Name, double Productivity, double MinStorage)
    {
        public static Reservoir Of(string[] cells) => new($"\"Hydro[\"\"{cells[1]}\"\"]\"", Number(cells[2]), Number(cells[3]));

        /// <summary>In MW-months.</summary>
        public double EnergyAt(double storage) => Productivity * Math.Max(0, storage - MinStorage) / Hm3PerFlowMonth;
    }
}
