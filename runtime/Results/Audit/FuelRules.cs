using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>What plants burn and emit, and the running totals, stated apart from the formulation.</summary>
internal sealed class FuelRules(RuleBook book)
{
    private const string FromFuels = "from_fuels";

    private readonly Sheet sheet = book.Sheet;
    private readonly HashSet<int> firedPlants = [];

    public void Add(int p)
    {
        PartData part = sheet.Data.Parts[p];
        switch (part.KindName)
        {
            case PartKinds.Burn:
                AddBurn(p);
                break;
            case PartKinds.Fuel:
                book.Equation(Topic.Water, p, "the consumption", book.Account(p, Consumption).Minus(sheet.Column(p, Consumption)));
                break;
            case PartKinds.TakeOrPay:
                AddTakeOrPay(p);
                break;
            case PartKinds.Contract when sheet.Has(p, Energy) || sheet.States(p, Energy):
                AddTotal(p, Energy, new ResultSum().Plus(sheet.Column(p, Power), sheet.PerHour));
                break;
            case PartKinds.EmissionCap:
                AddTotal(p, Emission, book.Account(p, Emission));
                break;
            case PartKinds.MarketShare:
                AddMarketShare(p);
                break;
        }

        foreach (int share in part.Links.Values.Where(other => sheet.Data.Parts[other].KindName == PartKinds.MarketShare))
        {
            var (total, rate) = part.KindName == PartKinds.Area ? (LoadEnergy, Load) : (Energy, Power);
            book.Account(share, total).Plus(sheet.Column(p, rate), sheet.PerHour);
        }
    }

    private void AddBurn(int p)
    {
        int power = sheet.Column(p, Power);
        int consumption = sheet.Column(p, Consumption);
        book.Equation(Topic.Water, p, "the fuel", new ResultSum().Plus(consumption, sheet.Datum(p, DataKeys.Efficiency)).Minus(power));
        book.Account(sheet.Link(p, LinkNames.Fuel), Consumption).Plus(consumption);

        int plant = sheet.Link(p, LinkNames.Plant);
        ResultSum fromFuels = book.Account(plant, FromFuels).Plus(power);
        if (firedPlants.Add(plant))
            book.Equation(Topic.Power, plant, "the power from fuels", fromFuels.Minus(sheet.Column(plant, Power)));

        Given ownFactor = sheet.Attribute(p, DataKeys.EmissionFactor);
        if (sheet.Has(p, Emission))
            book.Equation(Topic.Water, p, "the emission", new ResultSum().Plus(consumption, ownFactor).Minus(sheet.Column(p, Emission)));
        foreach (int cap in sheet.Data.Parts[p].Links.Values.Where(other => sheet.Data.Parts[other].KindName == PartKinds.EmissionCap))
        {
            bool hasFactor = sheet.Data.Parts[cap].Data.ContainsKey(DataKeys.EmissionFactor) || sheet.States(cap, DataKeys.EmissionFactor);
            book.Account(cap, Emission).Plus(consumption, sheet.PerHour * (hasFactor ? sheet.Datum(cap, DataKeys.EmissionFactor) : ownFactor));
        }
    }

    private void AddTakeOrPay(int p)
    {
        AddTotal(p, Taken, new ResultSum().Plus(sheet.Column(sheet.Link(p, LinkNames.Fuel), Delivery), sheet.Once));
        Given closes = sheet.Datum(p, DataKeys.Closes);
        ResultSum unpaid = new ResultSum()
            .PlusData(closes * sheet.Attribute(p, DataKeys.Amount))
            .Minus(sheet.Column(p, Taken), closes)
            .Minus(sheet.Column(p, Shortfall));
        book.Limit(p, "the shortfall", unpaid);
    }

    private void AddMarketShare(int p)
    {
        // An htcoor study counts the expected water, which no single scenario has.
        if (sheet.Data.Htcoor is null)
            AddTotal(p, Energy, book.Account(p, Energy));
        if (!sheet.Data.Parts[p].Data.ContainsKey(LoadEnergy))
            AddTotal(p, LoadEnergy, book.Account(p, LoadEnergy));
        book.Limit(p, "the share", new ResultSum().Plus(sheet.Column(p, LoadEnergy), sheet.Datum(p, DataKeys.Share)).Minus(sheet.Column(p, Energy)));
    }

    /// <param name="amount">Over the steps, what the stage adds.</param>
    private void AddTotal(int p, string name, ResultSum amount)
    {
        int total = sheet.Column(p, name);
        int? totalBefore = book.Previous?.Column(p, name);
        double counts = sheet.Attribute(p, DataKeys.Counts, 1)[0, 0];
        double continues = sheet.Datum(p, DataKeys.Continues)[0, 0];
        string what = $"the total '{name}'";
        book.Replays.Add(replay =>
        {
            double before = replay.IsFirst ? 0 : replay.Earlier.LastCell(totalBefore!.Value);
            double size = Math.Abs(before);
            double expected = continues * before + counts * replay.Total(amount, ref size);
            replay.Tally.Check(Topic.Water, p, what, Math.Abs(replay.LastCell(total) - expected), size);
        });
    }
}
