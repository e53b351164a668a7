using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>The lowest and the highest that a cost can be, for the reported results.</summary>
internal readonly record struct CostRange(double Min, double Max)
{
    /// <summary>For a cost whose prices an older data file does not record.</summary>
    public static readonly CostRange Unknown = new(0, double.PositiveInfinity);

    public static implicit operator CostRange(double cost) => new(cost, cost);

    public static CostRange operator +(CostRange a, CostRange b) => new(a.Min + b.Min, a.Max + b.Max);

    public static CostRange operator *(double factor, CostRange range) => new(factor * range.Min, factor * range.Max);
}

/// <summary>What one heading of a stage's cost should come to: a linear sum over the steps, plus some ranges.</summary>
internal sealed record ExpectedCost(ResultSum Linear, List<Func<Replay, CostRange>> Ranges);

/// <summary>Every heading of a stage's cost, worked out again from the reported results and the case's prices.</summary>
internal sealed class CostBook
{
    private readonly OrderedDictionary<string, ExpectedCost> headings = [];

    public ExpectedCost Of(string heading)
    {
        headings.TryAdd(heading, new ExpectedCost(new ResultSum(), []));
        return headings[heading];
    }

    /// <summary>A check of each heading that is reported or expected. One that nothing in the case calls for must be zero.</summary>
    /// <param name="reported">The stage's headings, in the order of its records.</param>
    public Action<Replay>[] Checks(string[] reported, double stageHours)
    {
        // What aggregating an immediate cost function hides is no cost of any part.
        string[] all = [.. reported.Union(headings.Keys).Where(heading => heading != CostHeadings.Aggregation)];
        return Array.ConvertAll(all, heading => CheckOf(heading, Array.IndexOf(reported, heading), Tally.MinSize * stageHours));
    }

    /// <param name="index">The heading's place in a record's costs; -1 if it is not reported.</param>
    private Action<Replay> CheckOf(string heading, int index, double minSize)
    {
        var (linear, ranges) = Of(heading);
        return replay =>
        {
            double size = 0;
            CostRange expected = replay.Total(linear, ref size);
            foreach (Func<Replay, CostRange> range in ranges)
                expected += range(replay);

            double actual = index < 0 ? 0 : replay.Record.Costs[index];
            double error = Math.Max(expected.Min - actual, actual - expected.Max);
            bool holds = replay.Tally.Record(Topic.Costs, error, Math.Max(size + Math.Abs(actual), minSize));
            if (!holds)
                replay.Tally.Blame($"the {heading} cost", error);
        };
    }
}
