using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Temporal;

/// <summary>The horizon as spans in the order of time: its steps, or its stages. Load blocks have no order, so they give stages.</summary>
internal sealed class Periods
{
    private readonly Horizon horizon;

    /// <param name="bySteps">Whether steps are wanted, if the horizon has chronological ones.</param>
    public Periods(Horizon horizon, bool bySteps)
    {
        this.horizon = horizon;
        AreSteps = bySteps && !horizon.HasBlocks && horizon.FirstStep[^1] > horizon.Stages;
        Edges = AreSteps ? StepEdges(horizon) : horizon.Timeline.Edges;
    }

    /// <summary>Whether some stage has several.</summary>
    public bool AreSteps { get; }

    /// <summary>Their starts and the horizon's end, in hours from the start.</summary>
    public double[] Edges { get; }

    public int Count => Edges.Length - 1;

    public double Hours(int period) => Edges[period + 1] - Edges[period];

    /// <summary>The period in which the moment just after an hour lies.</summary>
    public int After(double hour) => Find(hour + Timeline.Tolerance);

    /// <summary>The period in which the moment just before an hour lies.</summary>
    public int Before(double hour) => Find(hour - Timeline.Tolerance);

    public bool IsEdge(double hour) => hour > Edges[^1] - Timeline.Tolerance || Math.Abs(Edges[After(hour)] - hour) < Timeline.Tolerance;

    public T[] Map<T>(Func<int, T> value) => [.. Enumerable.Range(0, Count).Select(value)];

    /// <summary>Data's mean over each period, in base units.</summary>
    public double[] Means(Data data)
    {
        Data overBlocks = horizon.AsIntervals().Merge(data);
        return Map(period => Sampler.MeanBetween(overBlocks, Edges[period], Edges[period + 1]));
    }

    /// <summary>A number for each period, as data.</summary>
    public Series ToSeries(double[] values, Measure measure = default)
    {
        if (!AreSteps)
            return new Series(horizon.Timeline, Level.Stage, 1, values, measure);
        Slices slices = horizon.Timeline.SlicesOf(Level.Hour);
        double[] bySlice = [.. Enumerable.Range(0, slices.Count).Select(slice => values[Find(slices.Middle(slice))])];
        return new Series(horizon.Timeline, Level.Hour, 1, bySlice, measure);
    }

    private static double[] StepEdges(Horizon horizon)
    {
        double[] stageEdges = horizon.Timeline.Edges;
        IEnumerable<double> starts = horizon.StepHours.SelectMany((steps, t) => steps.Select((_, k) => horizon.StepStart(t, k)));
        return [.. starts, stageEdges[^1]];
    }

    private int Find(double hour)
    {
        int found = Array.BinarySearch(Edges, hour);
        return Math.Clamp(found >= 0 ? found : ~found - 1, 0, Count - 1);
    }
}
