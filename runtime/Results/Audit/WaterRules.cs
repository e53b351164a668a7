using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>The balances of water, of stored energy and of fuel, stated apart from the formulation.</summary>
internal sealed class WaterRules(RuleBook book, StorageExcursions excursions)
{
    private const string NetInflow = "net_inflow";

    private readonly Sheet sheet = book.Sheet;

    /// <summary>By plant, the rivers with a travel time that reach it.</summary>
    private readonly Dictionary<int, List<RiverReplay>> rivers = [];

    public void Add(int p)
    {
        switch (sheet.Data.Parts[p].KindName)
        {
            case PartKinds.Hydro:
                AddHydro(p);
                AddStock(p, RiverReplay.Hm3PerHour);
                break;
            case PartKinds.EnergyReservoir:
                AddInflow(p).Minus(sheet.Column(p, Power)).Minus(sheet.Column(p, Spill));
                AddStock(p, 1);
                break;
            case PartKinds.Battery:
                Gain(p).Plus(sheet.Column(p, Charge), sheet.Attribute(p, DataKeys.ChargeEfficiency, 1));
                Gain(p).Minus(sheet.Column(p, Discharge), 1 / sheet.Attribute(p, DataKeys.DischargeEfficiency, 1));
                AddStock(p, 1);
                break;
            case PartKinds.Fuel:
                Gain(p).Plus(sheet.Column(p, Delivery), 1 / sheet.Hours.Sum()).Minus(sheet.Column(p, Consumption));
                AddStock(p, 1);
                break;
            case PartKinds.Pump:
                Gain(sheet.Link(p, LinkNames.From)).Minus(sheet.Column(p, Flow));
                Gain(sheet.Link(p, LinkNames.To)).Plus(sheet.Column(p, Flow));
                break;
            case PartKinds.Reach:
                book.Equation(Topic.Water, p, "the flow", Gain(p).Minus(sheet.Column(p, Flow)));
                AddRiver(p);
                break;
        }
    }

    private ResultSum Gain(int p) => book.Account(p, NetInflow);

    /// <summary>An autoregressive inflow is a result. Any other is taken from the case.</summary>
    private ResultSum AddInflow(int p) => sheet.Has(p, AddedInflow)
        ? Gain(p).Plus(sheet.Column(p, Inflow)).Plus(sheet.Column(p, AddedInflow))
        : Gain(p).PlusData(sheet.Attribute(p, DataKeys.Inflow));

    private void AddHydro(int p)
    {
        int outflow = sheet.Column(p, Outflow);
        book.Equation(Topic.Water, p, "the outflow", new ResultSum().Plus(outflow).Minus(sheet.Column(p, Turbine)).Minus(sheet.Column(p, Spill)));
        AddInflow(p).Minus(outflow);
        foreach (string loss in (string[])[Evaporation, Withdrawal, Diversion])
        {
            if (sheet.Has(p, loss) || sheet.States(p, loss))
                Gain(p).Minus(sheet.Column(p, loss));
        }

        if (RiverReplay.SideExit(sheet, p, LinkNames.DiversionReach, LinkNames.DivertTo) is { } canal)
            Gain(canal).Plus(sheet.Column(p, Diversion));
        else if (sheet.States(p, LinkNames.DivertTo))
            throw new MissingDataException($"the diversion of {sheet.Data.Parts[p].Name} leads nowhere");
        if (RiverReplay.SideExit(sheet, p, LinkNames.SpillReach, LinkNames.SpillTo) is { } spillway)
            Gain(spillway).Plus(sheet.Column(p, Spill), sheet.InService(p));
        if (sheet.Data.Parts[p].Links.ContainsKey(LinkNames.Downstream))
            AddRiver(p);
    }

    private void AddRiver(int p)
    {
        int below = sheet.Link(p, LinkNames.Downstream);
        if (!sheet.Has(p, InTransit) && !sheet.Data.Parts[p].Data.ContainsKey(DataKeys.TravelTime))
        {
            Gain(below).Plus(RiverReplay.Released(sheet, p), 1);
            return;
        }
        RiversTo(below).Add(new RiverReplay(sheet, p));
    }

    private List<RiverReplay> RiversTo(int p)
    {
        rivers.TryAdd(p, []);
        return rivers[p];
    }

    /// <param name="perHour">What one unit of flow adds to the stock in an hour.</param>
    private void AddStock(int p, double perHour)
    {
        bool hasStorage = sheet.States(p, Storage) || sheet.Data.Parts[p].Data.ContainsKey(DataKeys.Initial);
        var stock = new StockReplay(p, Gain(p), RiversTo(p), perHour)
        {
            Storage = hasStorage ? sheet.Column(p, Storage) : null,
            StorageBefore = hasStorage ? book.Previous?.Column(p, Storage) : null,
            Initial = sheet.Attribute(p, DataKeys.Initial)[0, 0],
            BalancesEveryStep = sheet.BalancesEveryStep(p),
        };
        bool isFollowedWithinStage = hasStorage && !stock.BalancesEveryStep && sheet.Data.Blocks.Length == 0 && sheet.Hours.Length > 1;
        if (isFollowedWithinStage && sheet.Data.Parts[p].KindName != PartKinds.Fuel)
            stock.Watch = excursions.Watch(sheet, p);
        book.Replays.Add(stock.Check);
    }
}
