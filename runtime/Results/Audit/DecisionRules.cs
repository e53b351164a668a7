using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Checks that a decision is integer, and knows no more than it may, where the case asks for that.</summary>
internal static class DecisionRules
{
    public static void Add(AuditedPart part, string column)
    {
        bool isOnce = part.HasDatum(DecisionKeys.Once);
        if (part.HasDatum(DecisionKeys.Integer) && part.Sheet.Data.Study.Traits.KeepsIntegers)
            part.Book.Replays.Add(IsInteger(part.Id, part.Column(column), column));
        if (isOnce)
            part.Book.Replays.Add(IsUnchanged(part.Id, part.Column(column), column));
        if (isOnce || part.HasDatum(DecisionKeys.Before))
            part.Book.Replays.Add(IsShared(part.Id, part.Column(column), column));
    }

    private static Action<Replay> IsInteger(int part, int report, string column) =>
        replay =>
        {
            for (int step = 0; step < replay.Steps; step++)
            {
                double value = replay.Cell(report, step);
                replay.Tally.Check(Topic.Bounds, part, $"the integer {column}", Math.Abs(value - Math.Round(value)), size: 1);
            }
        };

    private static Action<Replay> IsUnchanged(int part, int report, string column) =>
        replay =>
        {
            Replay earlier = replay.IsFirst ? replay : replay.Earlier;
            double decided = earlier.LastCell(earlier.Sheet.Column(part, column));
            for (int step = 0; step < replay.Steps; step++)
                replay.Tally.Check(
                    Topic.Bounds,
                    part,
                    $"the one {column}",
                    Math.Abs(replay.Cell(report, step) - decided),
                    Math.Abs(decided)
                );
        };

    /// <summary>Compares the outcomes of the first stage, and those of a tree that follow one node, which come in a row.</summary>
    private static Action<Replay> IsShared(int part, int report, string column)
    {
        StageRecord? sibling = null;
        StageRecord? siblingsParent = null;
        return replay =>
        {
            StageRecord? parent = replay.IsFirst ? null : replay.Earlier.Record;
            if (sibling is null || !ReferenceEquals(parent, siblingsParent))
            {
                sibling = replay.Record;
                siblingsParent = parent;
                return;
            }
            for (int step = 0; step < replay.Steps; step++)
            {
                double decided = sibling.Cells[report * replay.Steps + step];
                double difference = Math.Abs(replay.Cell(report, step) - decided);
                replay.Tally.Check(Topic.Bounds, part, $"the shared {column}", difference, Math.Abs(decided));
            }
        };
    }
}
