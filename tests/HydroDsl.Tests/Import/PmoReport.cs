using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace HydroDsl.Tests.Import;

/// <summary>The public deck as imported, and the report that NEWAVE itself printed for it.</summary>
public sealed partial class PmoReport : IDisposable
{
    internal const int FirstYear = 2023;
    internal const int FirstMonth = 10;
    internal const int Stages = 51;
    internal const int PostStages = 60;

    private const int FirstPostYear = 2028;

    private readonly Sandbox sandbox = new();
    private readonly string[] lines = [];

    public PmoReport()
    {
        if (Repository.SharedMissing is not null)
            return;
        CommandResult result = sandbox.Hydro("import", "newave", Deck, "--out", Folder);
        Assert.True(result.ExitCode == 0, result.Error);
        lines = File.ReadAllLines(Path.Combine(Deck, "results", "pmo.dat"), Encoding.Latin1);
    }

    internal static string Deck => Path.Combine(Repository.Shared, "data", "newave-2023-10");

    internal string Folder => sandbox.PathOf("case");

    internal Sandbox Sandbox => sandbox;

    public void Dispose() => sandbox.Dispose();

    internal WrittenTable Table(string name) => new(Folder, name);

    /// <summary>The lines from the first with one text up to the next with another.</summary>
    internal IEnumerable<string> Section(string from, string to) =>
        lines
            .SkipWhile(line => !line.Contains(from, StringComparison.Ordinal))
            .TakeWhile(line => !line.Contains(to, StringComparison.Ordinal));

    internal static double[] Numbers(string text) =>
        [.. text.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => double.Parse(word, CultureInfo.InvariantCulture))];

    /// <summary>
    /// The horizon's months in a row of a year and twelve values; none for any other line. A row for POS stands for every post-study year.
    /// </summary>
    internal static IEnumerable<(int Stage, double Value)> Months(string line)
    {
        Match row = YearRow().Match(line);
        if (!row.Success)
            yield break;
        string label = row.Groups[1].Value;
        IEnumerable<int> years =
            label == "POS" ? Enumerable.Range(FirstPostYear, PostStages / 12) : [int.Parse(label, CultureInfo.InvariantCulture)];
        foreach (int year in years)
        {
            foreach (var (month, value) in Numbers(row.Groups[2].Value).Index())
            {
                int stage = 12 * (year - FirstYear) + month + 1 - FirstMonth;
                if (stage >= 0)
                    yield return (stage, value);
            }
        }
    }

    [GeneratedRegex(@" (20\d\d|POS)((?: +-?\d+\.\d*){12}) *$")]
    private static partial Regex YearRow();
}
