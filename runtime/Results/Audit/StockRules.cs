using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>The checks that the rules of several kinds share, of what is carried through time: stocks and running totals.</summary>
internal static class StockRules
{
    /// <summary>Adds a reservoir's natural inflow to its net inflow. An autoregressive inflow is a result, and any other is data.</summary>
    public static void AddNaturalInflow(AuditedPart part)
    {
        if (part.Has(AddedInflow))
            part.NetInflow.Plus(part.Column(Inflow)).Plus(part.Column(AddedInflow));
        else
            part.NetInflow.PlusData(part.Attribute(DataKeys.Inflow));
    }

    /// <summary>Checks that the part's storage follows from its <see cref="AuditedPart.NetInflow"/> and the rivers that reach it.</summary>
    /// <param name="notesExcursions">Whether to tell the user if the storage leaves its limits between two balances.</param>
    public static void AddBalance(AuditedPart part, bool notesExcursions = true)
    {
        RuleBook book = part.Book;
        bool hasStorage = part.States(Storage) || part.HasDatum(DataKeys.Initial);
        var stock = new StockReplay(part.Id, part.NetInflow, book.RiversTo(part.Id), part.Rule.StockPerFlowHour)
        {
            Storage = hasStorage ? part.Column(Storage) : null,
            StorageBefore = hasStorage ? book.Previous?.Column(part.Id, Storage) : null,
            Initial = part.Attribute(DataKeys.Initial).First,
            BalancesEveryStep = part.Sheet.BalancesEveryStep(part.Id),
        };
        bool hasChronologicalSteps = part.Sheet.Data.Blocks.Length == 0 && part.Sheet.Hours.Length > 1;
        if (notesExcursions && hasStorage && !stock.BalancesEveryStep && hasChronologicalSteps)
            stock.Watch = book.Excursions.Watch(part.Sheet, part.Id);
        book.Replays.Add(stock.Check);
    }

    /// <summary>Checks that a running total is that of the stage before, if its window goes on, plus what the stage adds.</summary>
    /// <param name="amount">What each step adds.</param>
    public static void AddRunningTotal(AuditedPart part, string column, ResultSum amount)
    {
        int total = part.Column(column);
        int? totalBefore = part.Book.Previous?.Column(part.Id, column);
        double counts = part.Attribute(DataKeys.Counts, otherwise: 1).First;
        double continues = part.Datum(DataKeys.Continues).First;
        string name = $"the total '{column}'";
        part.Book.Replays.Add(replay =>
        {
            double before = replay.IsFirst ? 0 : replay.Earlier.LastCell(totalBefore!.Value);
            double size = Math.Abs(before);
            double expected = continues * before + counts * replay.Total(amount, ref size);
            replay.Tally.Check(Topic.Water, part.Id, name, Math.Abs(replay.LastCell(total) - expected), size);
        });
    }
}
