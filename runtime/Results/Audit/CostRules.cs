using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>The least and the most that a cost can be, for the reported results.</summary>
internal readonly record struct CostRange(double Least, double Most)
{
    public static implicit operator CostRange(double cost) => new(cost, cost);

    public static CostRange operator +(CostRange a, CostRange b) => new(a.Least + b.Least, a.Most + b.Most);

    public static CostRange operator *(double factor, CostRange range) => new(factor * range.Least, factor * range.Most);
}

/// <summary>Every heading of a stage's cost, worked out again from the reported results and the case's prices.</summary>
internal sealed class CostRules(RuleBook book)
{
    private readonly Sheet sheet = book.Sheet;
    private readonly OrderedDictionary<string, (ResultSum Linear, List<Func<Replay, CostRange>> Others)> headings = [];

    public void Add(int p)
    {
        AddByKind(p);
        PartData part = sheet.Data.Parts[p];
        foreach (SoftLimit soft in part.SoftLimits ?? [])
            AddPenalty(p, soft);
        if (sheet.Has(p, AddedInflow))
            PayByHour(CostHeadings.AddedInflow, p, AddedInflow, AmountPerHour(p) * sheet.Datum(p, DataKeys.InflowPenalty));
        if (sheet.IsLast && sheet.States(p, DataKeys.FinalValue))
            AddFinalValue(p, Storage, p);
        if (sheet.IsLast && part.Links.TryGetValue(LinkNames.Reservoir, out int reservoir))
            AddFinalValue(p, InTransit, reservoir);
    }

    /// <summary>Adds the checks. A heading that nothing in the case calls for must be zero.</summary>
    /// <param name="reported">The stage's headings, in the order of its records.</param>
    public void Close(string[] reported)
    {
        foreach (string heading in reported.Union(headings.Keys).Where(heading => heading != CostHeadings.Aggregation).ToArray())
        {
            var (linear, others) = Of(heading);
            int index = Array.IndexOf(reported, heading);
            double leastSize = Tally.LeastSize * sheet.Hours.Sum();
            book.Replays.Add(replay =>
            {
                double size = 0;
                CostRange cost = replay.Total(linear, ref size);
                foreach (Func<Replay, CostRange> other in others)
                    cost += other(replay);
                double actual = index < 0 ? 0 : replay.Record.Costs[index];
                double error = Math.Max(cost.Least - actual, actual - cost.Most);
                if (!replay.Tally.Holds(Topic.Costs, error, Math.Max(size + Math.Abs(actual), leastSize)))
                    replay.Tally.Blame($"the {heading} cost", error);
            });
        }
    }

    private (ResultSum Linear, List<Func<Replay, CostRange>> Others) Of(string heading)
    {
        headings.TryAdd(heading, (new ResultSum(), []));
        return headings[heading];
    }

    private void Pay(string heading, int p, string column, Given price) => Of(heading).Linear.Plus(sheet.Column(p, column), price);

    private void PayByHour(string heading, int p, string column, Given price) => Pay(heading, p, column, sheet.PerHour * price);

    private double AmountPerHour(int p) => sheet.Data.Parts[p].KindName == PartKinds.Hydro ? RiverReplay.Hm3PerHour : 1;

    private void AddByKind(int p)
    {
        Given Price(string key) => sheet.Attribute(p, key);
        switch (sheet.Data.Parts[p].KindName)
        {
            case PartKinds.Thermal:
                AddThermal(p);
                break;
            case PartKinds.Area or PartKinds.Bus when sheet.Has(p, ResultColumns.Price):
                Of(CostHeadings.Deficit).Others.Add(TieredCosts.Deficit(sheet, p));
                break;
            case PartKinds.Link when sheet.States(p, DataKeys.Cost):
                AddLink(p);
                break;
            case PartKinds.Renewable:
                PayByHour(CostHeadings.Renewable, p, Power, Price(DataKeys.Cost));
                PayByHour(CostHeadings.Curtailment, p, Curtailment, Price(DataKeys.CurtailmentCost));
                break;
            case PartKinds.Market:
                PayByHour(CostHeadings.Market, p, Purchase, Price(DataKeys.Price));
                PayByHour(CostHeadings.Market, p, Sale, -Price(DataKeys.Price));
                break;
            case PartKinds.Battery:
                PayByHour(CostHeadings.Battery, p, Discharge, Price(DataKeys.Cost));
                break;
            case PartKinds.Hydro:
                PayByHour(CostHeadings.Turbine, p, Turbine, AmountPerHour(p) * Price(DataKeys.TurbineCost));
                PayByHour(CostHeadings.Spill, p, Spill, AmountPerHour(p) * sheet.InService(p) * Price(DataKeys.SpillCost));
                break;
            case PartKinds.EnergyReservoir:
                PayByHour(CostHeadings.Spill, p, Spill, Price(DataKeys.SpillCost));
                break;
            case PartKinds.Fuel:
                Pay(CostHeadings.Fuel, p, Delivery, sheet.Once * Price(DataKeys.Price));
                break;
            case PartKinds.TakeOrPay:
                bool hasPrice = sheet.Data.Parts[p].Data.ContainsKey(DataKeys.Price) || sheet.States(p, DataKeys.Price);
                Pay(CostHeadings.TakeOrPay, p, Shortfall, sheet.Once * sheet.Attribute(hasPrice ? p : sheet.Link(p, LinkNames.Fuel), DataKeys.Price));
                break;
            case PartKinds.Contract:
                AddContract(p);
                break;
        }
    }

    private void AddThermal(int p)
    {
        Of(CostHeadings.Thermal).Others.AddRange(TieredCosts.Thermal(sheet, p, Of(CostHeadings.Thermal).Linear));
        if (!sheet.Has(p, On) && !sheet.States(p, "commitment"))
            return;
        PayByHour(CostHeadings.NoLoad, p, On, sheet.Attribute(p, DataKeys.NoLoadCost));

        // A study without an order in time leaves starts and stops out, and says so.
        if (!sheet.Has(p, Start))
            return;
        Pay(CostHeadings.Stop, p, Stop, sheet.Attribute(p, DataKeys.StopCost));
        Of(CostHeadings.Start).Others.Add(TieredCosts.Starts(sheet, p));
    }

    /// <summary>A link that sends both ways at once loses more than its net flow shows, and pays for all that it sends.</summary>
    private void AddLink(int p)
    {
        Given price = sheet.PerHour * sheet.Datum(p, DataKeys.Cost);
        Given lossShare = sheet.Attribute(p, DataKeys.Loss);
        int flow = sheet.Column(p, Flow);
        int? loss = sheet.States(p, DataKeys.Loss) ? sheet.Column(p, Loss) : null;
        Of(CostHeadings.Link).Others.Add(replay =>
        {
            double cost = 0;
            for (int step = 0; step < replay.Steps; step++)
            {
                double share = replay.Value(lossShare);
                double sent = share > 0 ? replay.Cell(loss!.Value, step) / share : Math.Abs(replay.Cell(flow, step));
                cost += replay.Value(price, step) * sent;
            }
            return cost;
        });
    }

    private void AddContract(int p)
    {
        PayByHour(CostHeadings.Contract, p, Power, sheet.Attribute(p, DataKeys.Price));
        if (!sheet.States(p, DataKeys.VolumeDiscount))
            return;

        // The rebate is as exact as the nonlinear study's rows are.
        const double NonlinearTolerance = 1e-4;
        Given discount = sheet.Datum(p, DataKeys.Closes) * sheet.Datum(p, DataKeys.VolumeDiscount);
        int energy = sheet.Column(p, Energy);
        Of(CostHeadings.Contract).Others.Add(replay =>
        {
            double rebate = replay.Value(discount) * replay.LastCell(energy) * replay.LastCell(energy);
            return new CostRange(-rebate * (1 + NonlinearTolerance), -rebate * (1 - NonlinearTolerance));
        });
    }

    private void AddPenalty(int p, SoftLimit soft)
    {
        bool isFinal = sheet.Data.Parts[p].Limits?.Exists(limit => limit.Slack == soft.Column && limit.LastStageOnly) == true;
        if (isFinal && !sheet.IsLast)
            return;
        Given weight = soft.PerHour is { } perHour ? perHour * sheet.PerHour : soft.PerStep ? 1 : sheet.Once;
        Pay(CostHeadings.Penalty, p, soft.Column, weight * sheet.Datum(p, soft.Penalty));
    }

    private void AddFinalValue(int p, string column, int reservoir) =>
        Pay(CostHeadings.FinalValue, p, column, -sheet.Once * sheet.Data.Stages[^1].Discount * sheet.Datum(reservoir, DataKeys.FinalValue));
}
