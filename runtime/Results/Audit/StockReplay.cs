namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Follows a stock through a stage from what flows into it, and compares it with the reported storage at each balance.</summary>
/// <param name="netInflow">The net inflow, but for what the rivers bring.</param>
/// <param name="stockPerFlowHour">What one unit of flow adds to the stock in an hour.</param>
internal sealed class StockReplay(int part, ResultSum netInflow, List<RiverReplay> rivers, double stockPerFlowHour)
{
    /// <summary>The result column of the storage; null if nothing is stored.</summary>
    public int? Storage { get; init; }

    /// <summary>That column in the stage before.</summary>
    public int? StorageBefore { get; init; }

    public double Initial { get; init; }

    public bool BalancesEveryStep { get; init; }

    /// <summary>Is told the storage at the stage's start, and after a step that has no balance.</summary>
    public Action<Replay, double, double>? Watch { get; set; }

    public void Check(Replay replay)
    {
        double[] hours = replay.Sheet.Hours;
        double[]? arrivals = rivers.Count > 0 ? new double[hours.Length] : null;
        foreach (RiverReplay river in rivers)
            river.AddArrivals(replay, arrivals!);

        // Load blocks have no order, so what a river brings is known only for the whole stage.
        bool checksEveryStep = BalancesEveryStep && (arrivals is null || replay.Sheet.Data.Blocks.Length == 0);
        double start = replay.IsFirst || StorageBefore is not { } before ? Initial : replay.Earlier.LastCell(before);
        double level = start;
        double size = Math.Abs(level);
        for (int step = 0; step < hours.Length; step++)
        {
            double largestFlow = 0;
            double flow = replay.Value(netInflow, step, ref largestFlow);
            level += stockPerFlowHour * hours[step] * flow + (arrivals?[step] ?? 0);
            size = Math.Max(size, stockPerFlowHour * hours[step] * largestFlow);
            if (!checksEveryStep && step < hours.Length - 1)
            {
                Watch?.Invoke(replay, start, level);
                continue;
            }
            double reported = Storage is { } column ? replay.Cell(column, step) : 0;
            replay.Tally.Check(Topic.Water, part, "the balance", Math.Abs(reported - level), Math.Max(size, Math.Abs(reported)));
            level = reported;
        }
    }
}
