using HydroDsl.Runtime.Execution.Files;

namespace HydroDsl.Runtime.Results.Records;

/// <summary>What is reported of one stage in one scenario.</summary>
/// <param name="Costs">Undiscounted, by the stage's headings.</param>
/// <param name="Cells">Each report's value in each step.</param>
internal sealed record StageRecord(int Stage, int Draw, double[] Costs, double[] Cells)
{
    /// <summary>For a scenario's last stage, the cost of all that follows it, in the money of the stage's start.</summary>
    public double? Terminal { get; init; }

    /// <summary>What the solver made of the sum of <see cref="Costs"/>, if it solved the stage alone.</summary>
    public double? SolverCost { get; init; }

    public Loop[] Loops { get; init; } = [];

    public double Cost => Costs.Sum() + (Terminal ?? 0);
}

/// <summary>One history from the first stage on.</summary>
internal sealed record Scenario(StageRecord[] Stages, double Probability)
{
    public static Scenario Read(BinaryReader from)
    {
        double? Optional() => from.ReadArray<double>() is [var value] ? value : null;
        StageRecord Record(int _) => new(from.ReadInt32(), from.ReadInt32(), from.ReadArray<double>(), from.ReadArray<double>())
        {
            Terminal = Optional(),
            SolverCost = Optional(),
            Loops = from.ReadArray<Loop>(),
        };
        return new Scenario([.. Enumerable.Range(0, from.ReadInt32()).Select(Record)], from.ReadDouble());
    }

    /// <summary>For another rank to read.</summary>
    public void Write(BinaryWriter to)
    {
        to.Write(Stages.Length);
        foreach (StageRecord record in Stages)
        {
            to.Write(record.Stage);
            to.Write(record.Draw);
            foreach (double[] numbers in (double[][])[record.Costs, record.Cells, record.Terminal is { } terminal ? [terminal] : [], record.SolverCost is { } cost ? [cost] : []])
                to.WriteArray(numbers);
            to.WriteArray(record.Loops);
        }
        to.Write(Probability);
    }
}
