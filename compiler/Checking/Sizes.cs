using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Grammar;

namespace HydroDsl.Compiler.Checking;

/// <summary>
/// Warns of sizes that no real system has, which come from a wrong unit. A statement is judged by its largest value over all times
/// and all turns of its loops: a wrong unit scales them all, whereas one tiny plant among many is no slip.
/// </summary>
internal sealed class Sizes(Workspace workspace)
{
    /// <summary>Above this, in $/MWh, a price of energy is likely one per MWh that was given per kWh.</summary>
    private const double MaxEnergyPrice = 20_000;

    /// <summary>The same for unserved load, which may cost more.</summary>
    private const double MaxDeficitCost = 1e6;

    /// <summary>Below this, a market's price is likely one per kWh that was given per MWh.</summary>
    private const double MinMarketPrice = 1;

    /// <summary>
    /// The upper ends exceed the world's load and yearly energy, the Amazon's floods, the largest lake with a dam, and any head.
    /// </summary>
    private static readonly Plausible[] Ranges =
    [
        new(ModelUnits.Power, 1e-3, 1e7),
        new(ModelUnits.Energy, 1e-3, 1e11),
        new(ModelUnits.Flow, 1e-3, 1e6),
        new(ModelUnits.Volume, 1e-3, 1e7),
        new(ModelUnits.Productivity, 2e-3, 100),
        new(ModelUnits.EnergyPrice, 0, 1e7),
        new(ModelUnits.WaterPrice, 0, 1e8),
    ];

    private readonly Dictionary<(TextSpan Span, string Name, bool IsUpper), Peak> peaks = [];

    /// <summary>Some currencies have large prices, so only a case that has a price per kWh is held to the narrower range.</summary>
    private bool pricesByKilowattHour;

    public void Warn(CheckedCase @case)
    {
        // A slip in a unit has been named, and its size would only repeat that.
        bool hasUnitSlip = WarnOfUnits();
        if (hasUnitSlip)
            return;
        Array.ForEach(@case.Entities, NoteSizes);
        foreach (var (scenarios, set) in @case.Scenarios)
        {
            foreach (var (slot, data) in set.Outcomes.SelectMany(outcome => outcome.Overrides))
                Note(scenarios.Site, slot.Attribute, data, RangeOf(slot.Entity, data));
        }
        foreach (var (statement, peak) in peaks)
        {
            bool isSmall = peak.Size < peak.Range.Min;
            if (peak.Size > 0 && (isSmall || peak.Size > peak.Range.Max))
                peak.Site.Report(Problems.ImplausibleSize(statement.Name, $"{Phrase.Number(peak.Size)} {peak.Range.Unit.Text}", isSmall));
        }
    }

    /// <summary>Returns whether any unit is likely a slip. Those of headers were reported when their columns were used.</summary>
    private bool WarnOfUnits()
    {
        List<string> units = [.. workspace.ColumnUnits.Select(column => column.Unit.Text)];
        foreach (ParsedFile file in workspace.Sources.Select(source => workspace.Syntax.Read(source.Path, source.Text)))
        {
            foreach (Token token in file.Tokens.Where(token => token.Type == HydroLexer.UNIT))
            {
                string unit = file.TextOf(token);
                units.Add(unit);
                if (UnitSlips.Meant(unit) is { } meant)
                    workspace.Diagnostics.Add(Problems.MilliUnit(unit, meant), file.SpanOf(token));
            }
        }
        pricesByKilowattHour = units.Exists(unit => unit.EndsWith("/kWh", StringComparison.Ordinal));
        return units.Exists(unit => UnitSlips.Meant(unit) is not null);
    }

    private void NoteSizes(Entity entity)
    {
        foreach (string attribute in entity.Body.Data.Keys)
        {
            if (entity.Get(attribute) is Data data)
                Note(entity.SiteOf(attribute), attribute, data, RangeOf(entity, data));
        }

        // A huge upper bound may stand for none, and a tiny lower one for any. But shares of storage are taken of its bound.
        foreach (Bound bound in entity.Bounds)
        {
            string name = bound.Variable.Name;
            Plausible? range = Array.Find(Ranges, range => range.Unit.Dimension == bound.Variable.Unit.Dimension);
            if (range is null)
                continue;
            if (bound.Upper is { } upper)
                Note(bound.Site, name, upper, name == "storage" ? range : range with { Max = double.PositiveInfinity }, isUpper: true);
            if (bound.Lower is { Highest: > 0 } lower)
                Note(bound.Site, name, lower, range with { Min = 0 });
        }
        entity.Body.Children.ForEach(NoteSizes);
    }

    private Plausible? RangeOf(Entity entity, Data data)
    {
        Plausible? range = Array.Find(Ranges, range => range.Unit.Dimension == data.Measure.Dimension);
        if (range?.Unit != ModelUnits.EnergyPrice)
            return range;
        if (entity.Kind == Kinds.Deficit)
            return range with { Max = pricesByKilowattHour ? MaxDeficitCost : double.PositiveInfinity };
        return range with
        {
            Min = entity.Kind == Kinds.Market ? MinMarketPrice : 0,
            Max = pricesByKilowattHour ? MaxEnergyPrice : range.Max,
        };
    }

    private void Note(Site site, string name, Data data, Plausible? range, bool isUpper = false)
    {
        if (range is null)
            return;
        double size = range.Unit.Express(Math.Max(Math.Abs(data.Lowest), Math.Abs(data.Highest)));
        var statement = (site.Span, name, isUpper);
        if (!peaks.TryGetValue(statement, out Peak? peak) || size > peak.Size)
            peaks[statement] = new Peak(site, size, range);
    }

    private sealed record Plausible(Unit Unit, double Min, double Max);

    /// <summary>The largest value that a statement has had so far.</summary>
    private sealed record Peak(Site Site, double Size, Plausible Range);
}
