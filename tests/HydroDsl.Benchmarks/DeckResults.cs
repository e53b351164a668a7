using System.Globalization;

namespace HydroDsl.Benchmarks;

/// <summary>Simulated stored energy and prices beside those that come with the NEWAVE deck, which starts in October 2023.</summary>
internal static class DeckResults
{
    private const string Folder = "../shared/data/newave-2023-10/results";
    private const int Months = 51, MonthsBeforeStart = 9;
    private const double Hm3PerFlowMonth = 2.63;

    public static void Compare(string imported, string results)
    {
        // The columns start with kind, stage, block, name, variable, unit, mean, deviation and min, and p50 is the twelfth.
        string[][] statistics = [.. File.ReadLines(Path.Combine(results, "statistics.csv")).Select(line => line.Split(',')).Where(row => row[4] is "storage" or "price")];
        Dictionary<(int, string), double> storage = statistics.Where(row => row[0] == "hydro" && row[2] == "Block[3]").ToDictionary(row => ((int)Number(row[1]), row[3]), row => Number(row[6]));
        string[][] stores = [.. File.ReadLines(Path.Combine(imported, "stored_energy.csv")).Skip(1).Select(line => line.Split(','))];
        double[] deckEnergy = Monthly("earmfsin.out", "MEDIA"), deckSpread = Monthly("earmfsin.out", "DPADRAO"), deckPrice = Monthly("cmarg001-med.out", "MEDIA");

        Console.WriteLine("month: stored GW-months here, in the deck ± its deviation; Southeast price, mean and median here, mean in the deck");
        for (int stage = 3; stage <= Months; stage += 6)
        {
            double energy = stores.Sum(s => Number(s[2]) * Math.Max(0, storage.GetValueOrDefault((stage, $"\"Hydro[\"\"{s[1]}\"\"]\"")) - Number(s[3]))) / Hm3PerFlowMonth;
            string[][] prices = [.. statistics.Where(row => row[0] == "area" && Number(row[1]) == stage && row[3].Contains("SUDESTE"))];
            Console.WriteLine(
                $"{new DateOnly(2023, 9, 1).AddMonths(stage):yyyy-MM}: {energy / 1000:F0}, {deckEnergy[stage - 1] / 1000:F0} ± {deckSpread[stage - 1] / 1000:F0}; "
                + $"{prices.Average(row => Number(row[6])):F2} and {prices.Average(row => Number(row[11])):F2}, {deckPrice[stage - 1]:F2}");
        }
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>One of the rows that each year's table has, by stage.</summary>
    private static double[] Monthly(string file, string label) => [.. File.ReadLines(Path.Combine(Folder, file))
        .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Where(row => row.FirstOrDefault() == label).SelectMany(row => row[1..13]).Skip(MonthsBeforeStart).Select(Number)];
}
