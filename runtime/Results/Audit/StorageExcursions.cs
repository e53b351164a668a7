using System.Globalization;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Finds reservoirs that balance once per stage, and whose flows take them outside their limits in between.</summary>
internal sealed class StorageExcursions(CaseData data)
{
    /// <summary>As a share of the reservoir's size.</summary>
    private const double Negligible = 1e-4;

    /// <summary>A smaller reservoir counts as of this size, in its own unit.</summary>
    private const double MinSize = 1e-2;

    /// <summary>By reservoir, the largest excursion.</summary>
    private readonly OrderedDictionary<int, (double Amount, string Unit, int Stage)> largest = [];

    /// <summary>Makes a reservoir's <see cref="StockReplay.Watch"/>.</summary>
    public Action<Replay, double, double> Watch(Sheet sheet, int part)
    {
        Given minStorage = sheet.HardLimit(part, ResultColumns.Storage, upper: false) ?? 0;
        Given maxStorage = sheet.HardLimit(part, ResultColumns.Storage, upper: true) ?? double.PositiveInfinity;
        string unit = sheet.Reports[sheet.Column(part, ResultColumns.Storage)].Unit;
        return (replay, start, storage) =>
        {
            // The limits hold at the stage's end, and the storage may start outside them.
            double low = Math.Min(start, replay.Value(minStorage));
            double high = Math.Max(start, replay.Value(maxStorage));
            double amount = Math.Max(low - storage, storage - high);
            double size = Math.Max(MinSize, double.IsFinite(high) ? high - low : start);
            if (amount > Negligible * size && amount > largest.GetValueOrDefault(part).Amount)
                largest[part] = (amount, unit, sheet.Stage);
        };
    }

    public void Report(RunSummary summary)
    {
        if (largest.Count == 0)
            return;
        var (part, worst) = largest.MaxBy(plant => plant.Value.Amount);
        string names = NameList.Of(largest.Keys.Prepend(part).Select(id => data.Parts[id].Name));
        string amount = string.Create(CultureInfo.InvariantCulture, $"{worst.Amount:G4} {worst.Unit}");
        string note =
            $"The storage of {names} leaves its limits within a stage, by up to {amount} in stage {worst.Stage + 1}, "
            + "since it balances only at each stage's end. To keep them throughout, add balance = step.";
        summary.Notes.Add(data.Locate(part, ResultColumns.Storage, note));
    }
}
