using HydroDsl.Compiler.Time;

namespace HydroDsl.Compiler.Values;

/// <summary>The stages with their steps and weights.</summary>
/// <param name="StepHours">For each stage, the lengths of its blocks or chronological steps.</param>
/// <param name="Discounts">For each stage, the weight of the next one's cost relative to its own.</param>
internal sealed record Horizon(Timeline Timeline, double[][] StepHours, double[] Discounts, bool IsCyclic)
{
    public int Stages => Timeline.Stages;

    public bool HasBlocks => Timeline.Blocks.Length > 0;

    /// <summary>For each stage, and for the end, how many steps come before it.</summary>
    public int[] FirstStep { get; } = Accumulate(StepHours);

    /// <summary>For a horizon whose stages have been made single steps, the steps that they had.</summary>
    private double[][]? Merged { get; init; }

    /// <summary>The hour at which a stage's chronological step starts or, for one more than its last, at which the stage ends.</summary>
    public double StepStart(int stage, int step) =>
        Timeline.UnevenSteps(stage)?[step] ?? Timeline.Edges[stage] + step * StepHours[stage][0];

    /// <summary>The chronological step of a stage that an hour lies within.</summary>
    public int StepAt(int stage, double hour) =>
        Timeline.UnevenSteps(stage) is { } starts
            ? Array.FindLastIndex(starts, start => start <= hour)
            : (int)((hour - Timeline.Edges[stage]) / StepHours[stage][0]);

    /// <summary>The same stages, each as one step.</summary>
    public Horizon AsIntervals()
    {
        var withoutBlocks = new Timeline(Timeline.Clock, Timeline.Edges, []);
        double[][] singleSteps = Array.ConvertAll(StepHours, steps => new[] { steps.Sum() });
        return new Horizon(withoutBlocks, singleSteps, Discounts, IsCyclic) { Merged = StepHours };
    }

    /// <summary>Data by block as its mean over the blocks, if they have been merged.</summary>
    public Data Merge(Data data)
    {
        if (Merged is null || data is not Series { Blocks: > 1 } series)
            return data;
        IEnumerable<double> weighted = series.Values.Select((value, index) => value * BlockShare(series, index));
        double[] means = [.. weighted.Chunk(series.Blocks).Select(blocks => blocks.Sum())];
        return new Series(series.Timeline, series.Level, 1, means, series.Measure);
    }

    /// <summary>The share of its slice's hours that one of a series' values has.</summary>
    public double BlockShare(Series series, int index)
    {
        if (series.Blocks <= 1)
            return 1;
        double[] blockHours = (Merged ?? StepHours)[series.StageOf(index)];
        return blockHours[index % series.Blocks] / blockHours.Sum();
    }

    private static int[] Accumulate(double[][] steps)
    {
        var first = new int[steps.Length + 1];
        for (int t = 0; t < steps.Length; t++)
            first[t + 1] = first[t] + steps[t].Length;
        return first;
    }
}
