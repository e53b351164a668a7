namespace HydroDsl.Runtime.Contract;

/// <summary>One stage of the horizon: its steps, and what may happen in it.</summary>
/// <param name="Discount">The weight of the next stage's cost relative to this one's.</param>
/// <param name="FirstStep">How many steps the earlier stages have.</param>
/// <param name="Draws">What may happen in the stage: indices into <see cref="CaseData.Outcomes"/>, or -1 for the base data.</param>
/// <param name="Branches">
/// For each node of the previous stage (for the first stage, the root), the ways into this one. A node is a situation with a
/// future of its own; with independent outcomes there is one per stage.
/// </param>
internal sealed record StageData(double[] StepHours, int FirstStep, double Discount, int[] Draws, Branch[][] Branches)
{
    /// <summary>How this stage's outcomes are weighed; null for their mean.</summary>
    public Risk? Risk { get; init; }

    /// <summary>The nodes' names, if they have any.</summary>
    public string[]? Nodes { get; init; }

    /// <summary>Like <see cref="Branches"/>, for the scenarios to simulate on if they are others. They have their own nodes.</summary>
    public Branch[][]? Trials { get; init; }
}

/// <summary>A mix of mean and CVaR: (1 − weight) × mean + weight × mean of the worst share <paramref name="Tail"/>.</summary>
internal sealed record Risk(double Tail, double Weight);

/// <summary>A draw of a stage, its conditional probability (above zero), and the node of that stage to which it leads.</summary>
internal readonly record struct Branch(int Draw, double Probability, int Node);
