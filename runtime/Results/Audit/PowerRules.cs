using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>The power balances, the network, and each plant's power as it follows from its flows, stated apart from the formulation.</summary>
internal sealed class PowerRules(RuleBook book)
{
    private readonly Sheet sheet = book.Sheet;

    /// <summary>A plant in a multi-plant group delivers where the group's first plant does.</summary>
    public static int? PlaceOf(PartData[] parts, int p)
    {
        int supplier = parts[p].Links.GetValueOrDefault(LinkNames.Group, p);
        return parts[supplier].Links.TryGetValue(LinkNames.At, out int place) ? place : null;
    }

    /// <summary>The load of an area or a bus, with a bus's share of its area's.</summary>
    public static Given LoadOf(Sheet sheet, int place)
    {
        Given own = sheet.Attribute(place, DataKeys.Load);
        if (sheet.Data.Parts[place].KindName == PartKinds.Area)
            return own;
        int area = sheet.Link(place, LinkNames.Area);
        return sheet.States(area, DataKeys.Load) ? own + sheet.Datum(place, DataKeys.LoadShare) * sheet.Datum(area, DataKeys.Load) : own;
    }

    /// <summary>Of a plant whose power is proportional to its flow: as given, or as it follows from a head that is data.</summary>
    public static Given ProductivityOf(Sheet sheet, int plant) => sheet.Data.Parts[plant].Data.ContainsKey(DataKeys.MeanProductivity)
        ? sheet.Datum(plant, DataKeys.MeanProductivity)
        : sheet.Attribute(plant, DataKeys.Productivity);

    public void Add(int p)
    {
        switch (sheet.Data.Parts[p].KindName)
        {
            case PartKinds.Area when HasBuses(p):
                break;
            case PartKinds.Area or PartKinds.Bus:
                book.Equation(Topic.Power, p, "the power balance", Balance(p).Plus(sheet.Column(p, Deficit)).MinusData(LoadOf(sheet, p)));
                break;
            case PartKinds.Link:
                AddLink(p);
                break;
            case PartKinds.Market:
                Supply(p).Plus(sheet.Column(p, Purchase)).Minus(sheet.Column(p, Sale));
                break;
            case PartKinds.Pump:
                Supply(p).Minus(sheet.Column(p, Power));
                AddPump(p);
                break;
            case PartKinds.Thermal or PartKinds.Renewable or PartKinds.Hydro or PartKinds.EnergyReservoir or PartKinds.Battery or PartKinds.Contract:
                Supply(p).Plus(sheet.Column(p, Power));
                AddPlant(p);
                break;
        }
    }

    private bool HasBuses(int area) =>
        Array.Exists(sheet.Data.Parts, part => part.KindName == PartKinds.Bus && part.Links.GetValueOrDefault(LinkNames.Area, -1) == area);

    private ResultSum Balance(int place) => book.Account(place, Power);

    private ResultSum Supply(int p) => Balance(PlaceOf(sheet.Data.Parts, p) ?? sheet.Link(p, LinkNames.At));

    private ResultSum PowerOf(int p) => new ResultSum().Plus(sheet.Column(p, Power));

    private void AddLink(int p)
    {
        int flow = sheet.Column(p, Flow);
        var (from, to) = (sheet.Link(p, LinkNames.From), sheet.Link(p, LinkNames.To));

        // Of the reported loss, the part on the forward flow falls at the far end, and the rest at the near one.
        Given lossShare = sheet.Attribute(p, DataKeys.Loss);
        Balance(from).Minus(flow, 1 - lossShare / 2);
        Balance(to).Plus(flow, 1 - lossShare / 2);
        if (sheet.States(p, DataKeys.Loss))
        {
            int loss = sheet.Column(p, Loss);
            Balance(from).Minus(loss, 0.5);
            Balance(to).Minus(loss, 0.5);
            book.Limit(p, "the loss", new ResultSum().Plus(flow, lossShare).Minus(loss));
            book.Limit(p, "the loss", new ResultSum().Minus(flow, lossShare).Minus(loss));
        }

        if (!sheet.States(p, "reactance") && !sheet.Has(p, Angle))
            return;
        Given susceptance = sheet.InService(p) * sheet.Datum(p, DataKeys.Susceptance);
        ResultSum kirchhoff = new ResultSum()
            .Plus(sheet.Column(from, Angle), susceptance)
            .Minus(sheet.Column(to, Angle), susceptance)
            .MinusData(susceptance * sheet.Attribute(p, DataKeys.PhaseShift))
            .Minus(flow);
        book.Equation(Topic.Power, p, "the flow that follows from the angles", kirchhoff);
    }

    private void AddPump(int p)
    {
        // A consumption that follows the lift is checked by the nonlinear study itself.
        if (sheet.Data.Parts[p].Curves is null)
            book.Equation(Topic.Power, p, "the power", PowerOf(p).Minus(sheet.Column(p, Flow), sheet.Attribute(p, DataKeys.Consumption)));
    }

    private void AddPlant(int p)
    {
        PartData part = sheet.Data.Parts[p];
        if (part.KindName == PartKinds.Renewable)
        {
            Given available = sheet.InService(p) * sheet.Attribute(p, DataKeys.Available);
            book.Equation(Topic.Power, p, "the available power", PowerOf(p).Plus(sheet.Column(p, Curtailment)).MinusData(available));
        }
        if (part.KindName == PartKinds.Battery)
            book.Equation(Topic.Power, p, "the power", PowerOf(p).Plus(sheet.Column(p, Charge)).Minus(sheet.Column(p, Discharge)));
        if (part.KindName == PartKinds.Thermal && sheet.States(p, DataKeys.OutageRate))
        {
            Given firm = (1 - sheet.Datum(p, DataKeys.OutageRate)) * sheet.Datum(p, DataKeys.Capacity);
            book.Limit(p, "the firm power", PowerOf(p).MinusData(firm));
        }

        // Any other form is set against the exact function, as its deviation.
        if (part.KindName == PartKinds.Hydro && !sheet.Has(p, StageProduction.ExactPower))
            book.Equation(Topic.Power, p, "the power", PowerOf(p).Minus(sheet.Column(p, Turbine), ProductivityOf(sheet, p)));
    }
}
