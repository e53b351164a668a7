using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A reversible part works one way at a time, unless the study relaxes that and says so.</summary>
internal static class OneWay
{
    public static bool IsKept(AuditedPart part) => part.States(MachineKeys.Reversible) && part.Sheet.Data.Study.Traits.KeepsIntegers;

    /// <summary>Checks that in every step one of two sums is at most zero.</summary>
    public static void Check(AuditedPart part, ResultSum oneWay, ResultSum otherWay)
    {
        int id = part.Id;
        part.Book.Replays.Add(replay =>
        {
            for (int step = 0; step < replay.Steps; step++)
            {
                double size = 0;
                double one = replay.Value(oneWay, step, ref size);
                double other = replay.Value(otherWay, step, ref size);
                replay.Tally.Check(Topic.Bounds, id, "the rule of one way at a time", Math.Min(one, other), size);
            }
        });
    }
}
