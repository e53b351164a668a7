using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>A column's coefficient in an area's balance.</summary>
internal readonly record struct Feed(int Column, int Area, Number Coefficient);

/// <summary>A column that moves power from one area to another.</summary>
internal readonly record struct LinkColumn(int Column, int From, int To);

/// <summary>The offers of the merit order that have one price.</summary>
/// <param name="Price">That of 1 MW for the whole stage.</param>
internal sealed record MeritLevel(double Price, Feed[] Offers);

/// <summary>
/// Sorts the columns in the power balances of a one-step stage. An offer is in no other row and has a known price: a thermal plant,
/// a renewable, a deficit tier, a sale. A link is in two balances. Any other is a source, such as a hydro plant, whose energy the rest
/// of the stage decides.
/// </summary>
internal sealed class PowerSide
{
    public PowerSide(CaseData data, StageProblem mean)
    {
        StageLp lp = mean.Lp;
        Balances = BalancesIn(data, mean);
        DeficitLimits = DeficitLimitsIn(data, mean);
        int[] rowCounts = CountRowsOfColumns(lp);
        foreach (IGrouping<int, Feed> feeds in FeedsOf(lp, Balances).GroupBy(feed => feed.Column))
        {
            Feed feed = feeds.First();
            bool hasKnownPrice = !lp.Cost[feed.Column].IsRandom && !feed.Coefficient.IsRandom;
            if (feeds.Count() == 2)
            {
                int from = feeds.MinBy(end => end.Coefficient[0]).Area;
                int to = feeds.MaxBy(end => end.Coefficient[0]).Area;
                Links.Add(new LinkColumn(feed.Column, from, to));
            }
            else if (rowCounts[feed.Column] == 1 && hasKnownPrice)
            {
                Offers.Add(feed);
            }
            else
            {
                Sources.Add(feed);
            }
        }

        var offersByPrice = Offers.GroupBy(offer => lp.Cost[offer.Column][0] / offer.Coefficient[0]);
        Levels = [.. offersByPrice.OrderBy(level => level.Key).Select(level => new MeritLevel(level.Key, [.. level]))];
    }

    /// <summary>By area, its row.</summary>
    public int[] Balances { get; }

    /// <summary>The rows that keep an area's deficit tiers within its load.</summary>
    public int[] DeficitLimits { get; }

    public List<Feed> Offers { get; } = [];

    public List<Feed> Sources { get; } = [];

    public List<LinkColumn> Links { get; } = [];

    /// <summary>The merit order, from the cheapest on.</summary>
    public MeritLevel[] Levels { get; }

    /// <summary>The rows of <see cref="Balances"/> in any view of the stage.</summary>
    public static int[] BalancesIn(CaseData data, StageProblem view)
    {
        int[] rows = AreaRows(data, view, Role.PowerBalance);
        if (rows.Length == 0)
            throw new InvalidOperationException("The model has no row with the role of an area's power balance.");
        return rows;
    }

    /// <summary>The rows of <see cref="DeficitLimits"/> in any view of the stage. Not every area has one.</summary>
    public static int[] DeficitLimitsIn(CaseData data, StageProblem view) => AreaRows(data, view, Role.DeficitWithinLoad);

    /// <summary>The entries of some rows. A feed's area is the index of its row among them.</summary>
    public static IEnumerable<Feed> FeedsOf(StageLp lp, int[] rows)
    {
        foreach (var (area, i) in rows.Index())
        {
            for (int k = lp.RowStart[i]; k < lp.RowStart[i + 1]; k++)
                yield return new Feed(lp.Column[k], area, lp.Value[k]);
        }
    }

    private static int[] AreaRows(CaseData data, StageProblem stage, Role role)
    {
        bool IsWanted(Label row) => row.Role == role && data.Parts[row.Part].Kind == PartKind.Area;
        return [.. Enumerable.Range(0, stage.Rows.Length).Where(i => IsWanted(stage.Rows[i]))];
    }

    /// <summary>By column, how many rows it is in, other than <see cref="DeficitLimits"/>.</summary>
    private int[] CountRowsOfColumns(StageLp lp)
    {
        var counts = new int[lp.Columns];
        foreach (int i in Enumerable.Range(0, lp.Rows).Except(DeficitLimits))
        {
            for (int k = lp.RowStart[i]; k < lp.RowStart[i + 1]; k++)
                counts[lp.Column[k]]++;
        }
        return counts;
    }
}
