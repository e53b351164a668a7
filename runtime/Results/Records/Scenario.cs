using HydroDsl.Runtime.Execution.Files;

namespace HydroDsl.Runtime.Results.Records;

/// <summary>One history from the first stage on.</summary>
internal sealed record Scenario(StageRecord[] Stages, double Probability)
{
    /// <summary>Reads what another rank has written.</summary>
    public static Scenario Read(BinaryReader from)
    {
        var stages = new StageRecord[from.ReadInt32()];
        for (int t = 0; t < stages.Length; t++)
            stages[t] = ReadRecord(from);
        return new Scenario(stages, from.ReadDouble());
    }

    /// <summary>For another rank to read.</summary>
    public void Write(BinaryWriter to)
    {
        to.Write(Stages.Length);
        foreach (StageRecord record in Stages)
            WriteRecord(to, record);
        to.Write(Probability);
    }

    private static StageRecord ReadRecord(BinaryReader from)
    {
        int stage = from.ReadInt32();
        int draw = from.ReadInt32();
        double[] costs = from.ReadArray<double>();
        double[] cells = from.ReadArray<double>();
        double? terminal = ReadOptional(from);
        double? solverCost = ReadOptional(from);
        Loop[] loops = from.ReadArray<Loop>();
        return new StageRecord(stage, draw, costs, cells)
        {
            Terminal = terminal,
            SolverCost = solverCost,
            Loops = loops,
        };
    }

    private static void WriteRecord(BinaryWriter to, StageRecord record)
    {
        to.Write(record.Stage);
        to.Write(record.Draw);
        to.WriteArray(record.Costs);
        to.WriteArray(record.Cells);
        WriteOptional(to, record.Terminal);
        WriteOptional(to, record.SolverCost);
        to.WriteArray(record.Loops);
    }

    private static double? ReadOptional(BinaryReader from) => from.ReadArray<double>() is [var value] ? value : null;

    /// <summary>As an array of one number, or of none.</summary>
    private static void WriteOptional(BinaryWriter to, double? number)
    {
        double[] numbers = number is { } value ? [value] : [];
        to.WriteArray(numbers);
    }
}
