namespace HydroDsl.Runtime.Results.Records;

/// <summary>What is reported of one stage in one scenario.</summary>
/// <param name="Costs">Undiscounted, by the stage's headings.</param>
/// <param name="Cells">Each report's value in each step, at report × steps + step.</param>
internal sealed record StageRecord(int Stage, int Draw, double[] Costs, double[] Cells)
{
    /// <summary>For a scenario's last stage, the cost of all that follows it, in the money of the stage's start.</summary>
    public double? Terminal { get; init; }

    /// <summary>What the solver made of the sum of <see cref="Costs"/>, if it solved the stage alone.</summary>
    public double? SolverCost { get; init; }

    public Loop[] Loops { get; init; } = [];

    public double Cost => Costs.Sum() + (Terminal ?? 0);
}
