using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>A column's coefficient in an area's balance.</summary>
internal readonly record struct Feed(int Column, int Area, Number Coefficient);

/// <summary>
/// Sorts the columns in the power balances of a one-step stage. An offer is in no other row and has a known price: a thermal plant,
/// a renewable, a deficit tier, a sale. A link is in two balances. Any other is a source, whose energy the rest of the stage decides.
/// </summary>
internal sealed class PowerSide
{
    private const string Balance = "balance", DeficitLimit = "deficit_within_load";

    public PowerSide(CaseData data, StageProblem mean)
    {
        StageLp lp = mean.Lp;
        (Balances, DeficitLimits) = (RowsOf(data, mean, Balance), RowsOf(data, mean, DeficitLimit));
        var uses = new int[lp.Columns];
        foreach (int i in Enumerable.Range(0, lp.Rows).Except(DeficitLimits))
        {
            for (int k = lp.RowStart[i]; k < lp.RowStart[i + 1]; k++)
                uses[lp.Column[k]]++;
        }
        foreach (IGrouping<int, Feed> feeds in FeedsOf(lp, Balances).GroupBy(feed => feed.Column))
        {
            Feed feed = feeds.First();
            if (feeds.Count() == 2)
                Links.Add((feed.Column, feeds.MinBy(end => end.Coefficient[0]).Area, feeds.MaxBy(end => end.Coefficient[0]).Area));
            else if (uses[feed.Column] == 1 && !lp.Cost[feed.Column].IsRandom && !feed.Coefficient.IsRandom)
                Offers.Add(feed);
            else
                Sources.Add(feed);
        }
        double PriceOf(Feed offer) => lp.Cost[offer.Column][0] / offer.Coefficient[0];
        Levels = [.. Offers.GroupBy(PriceOf).OrderBy(level => level.Key).Select(level => (level.Key, level.ToArray()))];
    }

    /// <summary>By area, its row.</summary>
    public int[] Balances { get; }

    /// <summary>The rows that keep an area's deficit tiers within its load.</summary>
    public int[] DeficitLimits { get; }

    public List<Feed> Offers { get; } = [];

    public List<Feed> Sources { get; } = [];

    public List<(int Column, int From, int To)> Links { get; } = [];

    /// <summary>The merit order. A price is that of 1 MW for the whole stage.</summary>
    public (double Price, Feed[] Offers)[] Levels { get; }

    /// <summary>The same rows in another view of the stage.</summary>
    public static (int[] Balances, int[] DeficitLimits) RowsIn(CaseData data, StageProblem view) => (RowsOf(data, view, Balance), RowsOf(data, view, DeficitLimit));

    public static IEnumerable<Feed> FeedsOf(StageLp lp, int[] rows) =>
        rows.SelectMany((i, area) => Enumerable.Range(lp.RowStart[i], lp.RowStart[i + 1] - lp.RowStart[i]).Select(k => new Feed(lp.Column[k], area, lp.Value[k])));

    private static int[] RowsOf(CaseData data, StageProblem stage, string name) =>
        [.. Enumerable.Range(0, stage.Rows.Length).Where(i => stage.Rows[i].Name == name && data.Parts[stage.Rows[i].Part].KindName == "area")];
}
