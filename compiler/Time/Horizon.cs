namespace HydroDsl.Compiler.Time;

/// <summary>The stages with their steps and weights.</summary>
/// <param name="StepHours">For each stage, the lengths of its blocks or chronological steps.</param>
/// <param name="Discounts">For each stage, the weight of the next one's cost relative to its own.</param>
internal sealed record Horizon(Timeline Timeline, double[][] StepHours, double[] Discounts, bool IsCyclic)
{
    public int Stages => Timeline.Stages;

    public bool HasBlocks => Timeline.Blocks.Length > 0;

    /// <summary>For each stage, and for the end, how many steps come before it.</summary>
    public int[] FirstStep { get; } = Accumulate(StepHours);

    private static int[] Accumulate(double[][] steps)
    {
        var first = new int[steps.Length + 1];
        for (int t = 0; t < steps.Length; t++)
            first[t + 1] = first[t] + steps[t].Length;
        return first;
    }
}
