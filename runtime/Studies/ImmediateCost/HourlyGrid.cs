using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>What something adds to an area's supply in each step, in MW: its minimum, and up to <paramref name="Room"/> more.</summary>
internal readonly record struct Supply(int Area, Number Min, Number Room);

/// <summary>The limits on a link's flow in each step, in MW.</summary>
internal readonly record struct LinkLimits(int From, int To, Number Min, Number Max);

/// <summary>The <see cref="PowerSide"/> of one stage in one profile. Its numbers vary by step, not by outcome.</summary>
internal sealed class HourlyGrid
{
    /// <summary>A room is negative if it is below zero by more than this, in MW.</summary>
    private const double RoomTolerance = 1e-9;

    /// <param name="steps">The stage, viewed by step.</param>
    /// <param name="sources">For each source, the columns whose power it adds up.</param>
    public HourlyGrid(CaseData data, int t, PowerSide side, StageProblem steps, Feed[][] sources)
    {
        StageLp lp = steps.Lp;
        double hours = data.Stages[t].StepHours.Sum();
        Weights = Array.ConvertAll(data.Stages[t].StepHours, stepHours => stepHours / hours);
        Links = [.. side.Links.Select(link => new LinkLimits(link.From, link.To, lp.Lower[link.Column], lp.Upper[link.Column]))];

        int[] balances = PowerSide.BalancesIn(data, steps);
        Dictionary<int, PowerRange> ranges = RangesOf(lp, balances);
        Needs = Array.ConvertAll(balances, i => lp.RowLower[i]);
        double[] sourceMins = Array.ConvertAll(sources, feeds => feeds.Sum(feed => ranges.GetValueOrDefault(feed.Column).Min.Lowest));
        double[] sourceMaxes = Array.ConvertAll(sources, feeds => feeds.Sum(feed => ranges.GetValueOrDefault(feed.Column).Max.Highest));
        foreach (var (feeds, min) in sources.Zip(sourceMins))
            Needs[feeds[0].Area] -= min;
        foreach (MeritLevel level in side.Levels)
        {
            foreach (Feed offer in level.Offers)
            {
                Number min = ranges.GetValueOrDefault(offer.Column).Min;
                Needs[offer.Area] -= min;
                FixedCost += level.Price * Mean(min);
            }
        }

        Peak = Math.Max(1, Needs.Sum(need => Math.Max(0, need.Highest)));
        double RoomOf(int source) => Math.Min(Peak, sourceMaxes[source] - sourceMins[source]);
        Sources = [.. sources.Select((feeds, i) => new Supply(feeds[0].Area, sourceMins[i], RoomOf(i)))];
        Levels = SuppliesOf(side.Levels, ranges, lp, PowerSide.DeficitLimitsIn(data, steps));
        HasCrossedBounds = AllSupplies.Any(supply => supply.Room.Lowest < -RoomTolerance);
        MeanNeed = Needs.Sum(Mean);
    }

    /// <summary>Each step's share of the stage.</summary>
    public double[] Weights { get; }

    /// <summary>By area, its load less what must run there.</summary>
    public Number[] Needs { get; }

    /// <summary>The offers of each level of the merit order.</summary>
    public Supply[][] Levels { get; }

    /// <summary>Their ranges are the same in every step.</summary>
    public Supply[] Sources { get; }

    public LinkLimits[] Links { get; }

    /// <summary>The sum of the areas' highest needs. No step can take more from anything, so every room is cut down to it.</summary>
    public double Peak { get; }

    /// <summary>The mean over the steps of all needs together.</summary>
    public double MeanNeed { get; }

    /// <summary>The stage's cost of the offers' minimums.</summary>
    public double FixedCost { get; }

    /// <summary>Whether something's minimum is above its maximum in some step, which makes the stage infeasible.</summary>
    public bool HasCrossedBounds { get; }

    /// <summary>The numbers that tell this grid from another. Checkpoints hold a hash of them, so their order must stay.</summary>
    public IEnumerable<double> Numbers
    {
        get
        {
            IEnumerable<Number> rooms = AllSupplies.Select(supply => supply.Room);
            IEnumerable<Number> linkLimits = Links.SelectMany(link => new[] { link.Min, link.Max });
            return Needs.Concat(rooms).Concat(linkLimits).SelectMany(ValuesOf).Concat(Weights);
        }
    }

    private IEnumerable<Supply> AllSupplies => Levels.SelectMany(level => level).Concat(Sources);

    /// <summary>The most that the links can bring into a set of areas, given as bits.</summary>
    public Number ImportLimit(int areas)
    {
        Number limit = 0;
        foreach (var (from, to, min, max) in Links)
        {
            bool startsInside = BitSet.Contains(areas, from);
            bool endsInside = BitSet.Contains(areas, to);
            if (endsInside && !startsInside)
                limit += max;
            else if (startsInside && !endsInside)
                limit += -min;
        }
        return limit;
    }

    /// <summary>By column, the power that its bounds allow. A column that is missing gives no power in any step.</summary>
    private static Dictionary<int, PowerRange> RangesOf(StageLp lp, int[] balances)
    {
        Dictionary<int, PowerRange> ranges = [];
        foreach (var (j, _, coefficient) in PowerSide.FeedsOf(lp, balances).DistinctBy(feed => feed.Column))
        {
            if (coefficient.IsZero)
                continue;
            Number atLower = coefficient * lp.Lower[j];
            Number atUpper = coefficient * lp.Upper[j];
            ranges[j] = coefficient[0] > 0 ? new PowerRange(atLower, atUpper) : new PowerRange(atUpper, atLower);
        }
        return ranges;
    }

    /// <summary>Deficit tiers together may not exceed their area's load, and the cheaper ones take their share of it first.</summary>
    private Supply[][] SuppliesOf(MeritLevel[] levels, Dictionary<int, PowerRange> ranges, StageLp lp, int[] deficitLimits)
    {
        Dictionary<int, int> limitOfTier = PowerSide.FeedsOf(lp, deficitLimits).ToDictionary(feed => feed.Column, feed => feed.Area);
        Number[] loadLeft = Array.ConvertAll(deficitLimits, i => lp.RowUpper[i]);
        Supply SupplyOf(Feed offer)
        {
            var (min, max) = ranges.GetValueOrDefault(offer.Column);
            Number room = Number.Min(Peak, max - min);
            if (limitOfTier.TryGetValue(offer.Column, out int limit))
            {
                room = Number.Min(room, loadLeft[limit]);
                loadLeft[limit] -= room;
            }
            return new Supply(offer.Area, min, room);
        }

        return Array.ConvertAll(levels, level => Array.ConvertAll(level.Offers, SupplyOf));
    }

    /// <summary>One value if all steps agree, and else one for each. Adding zero turns a negative zero into a positive one.</summary>
    private IEnumerable<double> ValuesOf(Number number) =>
        Enumerable.Range(0, number.IsRandom ? Weights.Length : 1).Select(step => number[step] + 0.0);

    private double Mean(Number number)
    {
        if (!number.IsRandom)
            return number[0];
        double sum = 0;
        for (int step = 0; step < Weights.Length; step++)
            sum += Weights[step] * number[step];
        return sum;
    }

    private readonly record struct PowerRange(Number Min, Number Max);
}
