using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>What something can add to an area's supply in each step, in MW: at least <paramref name="Least"/>, and up to <paramref name="Room"/> more.</summary>
internal readonly record struct Supply(int Area, Number Least, Number Room);

/// <summary>The power side of one stage in one profile. Its numbers vary by step.</summary>
internal sealed class HourlyGrid
{
    /// <param name="steps">The stage, viewed by step.</param>
    /// <param name="sources">The columns whose power counts as one source, for each source.</param>
    public HourlyGrid(CaseData data, int t, PowerSide side, StageProblem steps, Feed[][] sources)
    {
        StageLp lp = steps.Lp;
        double hours = data.Stages[t].StepHours.Sum();
        Weights = Array.ConvertAll(data.Stages[t].StepHours, step => step / hours);
        var (balances, deficitLimits) = PowerSide.RowsIn(data, steps);
        Dictionary<int, Number> coefficients = PowerSide.FeedsOf(lp, balances).DistinctBy(feed => feed.Column).ToDictionary(feed => feed.Column, feed => feed.Coefficient);
        (Number Least, Number Most) Range(Feed feed) =>
            coefficients.GetValueOrDefault(feed.Column) is var a && a.IsZero ? (0, 0) : a[0] > 0 ? (a * lp.Lower[feed.Column], a * lp.Upper[feed.Column]) : (a * lp.Upper[feed.Column], a * lp.Lower[feed.Column]);

        Needs = Array.ConvertAll(balances, i => lp.RowLower[i]);
        Links = [.. side.Links.Select(link => (link.From, link.To, lp.Lower[link.Column], lp.Upper[link.Column]))];
        var offers = side.Levels.Select(level => Array.ConvertAll(level.Offers, Range)).ToArray();
        var ranges = Array.ConvertAll(sources, feeds => (Least: feeds.Sum(feed => Range(feed).Least.Lowest), Most: feeds.Sum(feed => Range(feed).Most.Highest)));
        foreach (var (feeds, range) in sources.Zip(ranges))
            Needs[feeds[0].Area] -= range.Least;
        foreach (var (level, own) in side.Levels.Zip(offers))
        {
            foreach (var (offer, range) in level.Offers.Zip(own))
            {
                Needs[offer.Area] -= range.Least;
                FixedCost += level.Price * Mean(range.Least);
            }
        }

        // No step can take more than this from anything, which makes unlimited things finite.
        Peak = Math.Max(1, Needs.Sum(need => Math.Max(0, need.Highest)));
        Sources = [.. ranges.Select((range, i) => new Supply(sources[i][0].Area, range.Least, Math.Min(Peak, range.Most - range.Least)))];

        // Cheaper tiers take their share of an area's load first.
        Dictionary<int, int> limitOf = PowerSide.FeedsOf(lp, deficitLimits).ToDictionary(feed => feed.Column, feed => feed.Area);
        Number[] left = Array.ConvertAll(deficitLimits, i => lp.RowUpper[i]);
        Levels = [.. side.Levels.Select((level, j) => level.Offers.Select((offer, k) =>
        {
            Number room = Number.Min(Peak, offers[j][k].Most - offers[j][k].Least);
            if (limitOf.TryGetValue(offer.Column, out int limit))
                left[limit] -= room = Number.Min(room, left[limit]);
            return new Supply(offer.Area, offers[j][k].Least, room);
        }).ToArray())];
        HasCrossedBounds = Levels.SelectMany(level => level).Concat(Sources).Any(supply => supply.Room.Lowest < -1e-9);
        Total = Needs.Sum(Mean);
    }

    /// <summary>Each step's share of the stage.</summary>
    public double[] Weights { get; }

    /// <summary>By area, its load less what must run there.</summary>
    public Number[] Needs { get; }

    /// <summary>The offers of each level of the merit order.</summary>
    public Supply[][] Levels { get; }

    /// <summary>Their ranges are the same in every step.</summary>
    public Supply[] Sources { get; }

    public (int From, int To, Number Least, Number Most)[] Links { get; }

    public double Peak { get; }

    /// <summary>The mean of all the needs.</summary>
    public double Total { get; }

    /// <summary>The stage's cost of the offers' minimums.</summary>
    public double FixedCost { get; }

    public bool HasCrossedBounds { get; }

    public IEnumerable<double> Numbers => Needs.Concat(Levels.SelectMany(level => level).Concat(Sources).Select(supply => supply.Room)).Concat(Links.SelectMany(link => new[] { link.Least, link.Most }))
        .SelectMany(number => Enumerable.Range(0, number.IsRandom ? Weights.Length : 1).Select(step => number[step] + 0.0)).Concat(Weights);

    /// <summary>The most that the links can bring into a set of areas, given as bits.</summary>
    public Number ImportLimit(int areas)
    {
        Number limit = 0;
        foreach (var (from, to, least, most) in Links)
            limit += (areas >> to & 1) == (areas >> from & 1) ? 0 : (areas >> to & 1) == 1 ? most : -least;
        return limit;
    }

    public double Mean(Number number)
    {
        double sum = number.IsRandom ? 0 : number[0];
        for (int step = 0; number.IsRandom && step < Weights.Length; step++)
            sum += Weights[step] * number[step];
        return sum;
    }
}
