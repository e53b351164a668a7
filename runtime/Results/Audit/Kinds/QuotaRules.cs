using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<EmissionCapRule>("emission_cap")]
[assembly: AuditRule<MarketShareRule>("market_share")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>An emission cap adds up what <see cref="BurnRule"/> counts towards it. Its limit is a bound like any other.</summary>
internal sealed class EmissionCapRule : KindRule
{
    public override void AddTotals(AuditedPart part) => StockRules.AddRunningTotal(part, Emission, part.Account(Emission));
}

/// <summary>A market share holds the energy of one owner's plants to a share of the load.</summary>
internal sealed class MarketShareRule : KindRule
{
    public override bool HoldsOnMeanInHtcoor => true;

    public override void AddTotals(AuditedPart part)
    {
        // The owner's plants are linked to the share, and so are the areas whose load it counts.
        var energy = new ResultSum();
        var load = new ResultSum();
        foreach (AuditedPart source in LinkedTo(part))
        {
            if (source.Record.Kind == PartKind.Area)
                load.Plus(source.Column(Load), part.Sheet.PerHour);
            else
                energy.Plus(source.Column(Power), part.Sheet.PerHour);
        }

        // An htcoor study counts the expected water, which no single scenario has.
        if (part.Sheet.Data.Htcoor is null)
            StockRules.AddRunningTotal(part, Energy, energy);

        // The load of the whole horizon is data.
        if (!part.HasDatum(LoadEnergy))
            StockRules.AddRunningTotal(part, LoadEnergy, load);
        part.Limit("the share", part.Result(LoadEnergy, part.Datum(DataKeys.Share)).Minus(part.Column(Energy)));
    }

    /// <summary>Each part that refers to a share, once for each of its links to it.</summary>
    private static IEnumerable<AuditedPart> LinkedTo(AuditedPart share)
    {
        foreach (var (id, source) in share.Sheet.Data.Parts.Index())
        {
            foreach (int target in source.Links.Values)
            {
                if (target == share.Id)
                    yield return share.Book.Part(id);
            }
        }
    }
}
