using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Production;
using HydroDsl.Runtime.Modeling.Stages;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>That each area has its reserve, and that each plant could deliver its part: by its limits, its water and its head.</summary>
internal sealed class ReserveRules(RuleBook book, StageProduction? production)
{
    private const double LongestCallHours = 1;

    /// <summary>The model's limits by head are linear. They may pass the exact ones by this share of the output.</summary>
    private const double HeadTolerance = 0.03;

    private const int FlowSamples = 16;

    /// <summary>More flow than any plant takes.</summary>
    private const double Ample = 1e9;

    private readonly Sheet sheet = book.Sheet;

    public void Add(int p)
    {
        PartData part = sheet.Data.Parts[p];
        if (part.KindName == PartKinds.Area && (sheet.States(p, DataKeys.Reserve) || sheet.Has(p, Reserve)))
            AddArea(p);
        bool isPlant = part.KindName is PartKinds.Thermal or PartKinds.Hydro or PartKinds.EnergyReservoir;
        if (isPlant && part.Links.TryGetValue(LinkNames.Area, out int area))
        {
            book.Account(area, Reserve).Plus(sheet.Column(p, Reserve));
            AddPlant(p);
        }
    }

    private void AddArea(int p)
    {
        int reserve = sheet.Column(p, Reserve);
        book.Equation(Topic.Power, p, "the sum of the reserves", book.Account(p, Reserve).Minus(reserve));
        ResultSum need = sheet.Data.Parts[p].Data.ContainsKey(DataKeys.ReserveShare)
            ? new ResultSum().Plus(sheet.Column(p, Load), sheet.Datum(p, DataKeys.ReserveShare))
            : new ResultSum().PlusData(sheet.Datum(p, DataKeys.Reserve));
        book.Limit(p, "the reserve", need.Minus(reserve));
    }

    private void AddPlant(int p)
    {
        PartData part = sheet.Data.Parts[p];
        if (sheet.HardLimit(p, Power, upper: true) is { } maxPower)
        {
            Given firm = sheet.InService(p) * maxPower * (1 - sheet.Attribute(p, DataKeys.OutageRate));
            book.Limit(p, "the headroom", OutputIfCalled(p).Minus(sheet.Has(p, On) ? sheet.Column(p, On) : ResultSum.NoColumn, firm));
        }

        // A data file that does not record what the case states is from before these limits.
        if (part.KindName == PartKinds.Thermal || part.Stated is null)
            return;
        if (sheet.Has(p, StageProduction.ExactPower))
        {
            AddHead(p);
            return;
        }
        Given productivity = part.KindName == PartKinds.Hydro ? PowerRules.ProductivityOf(sheet, p) : 1;
        book.Limit(p, "the water for the reserve", new ResultSum().Plus(sheet.Column(p, Reserve)).Plus(FlowAtHand(p), -productivity));
        if (sheet.HardLimit(p, Turbine, upper: true) is { } maxFlow)
            book.Limit(p, "the headroom", OutputIfCalled(p).MinusData(productivity * maxFlow));
    }

    private ResultSum OutputIfCalled(int p) => new ResultSum().Plus(sheet.Column(p, Power)).Plus(sheet.Column(p, Reserve));

    /// <summary>The flow that a call could add: the spill, and what the storage gives for as long as the call lasts.</summary>
    private ResultSum FlowAtHand(int p)
    {
        ResultSum flow = new ResultSum().Plus(sheet.Column(p, Spill));
        bool hasStorage = sheet.States(p, Storage);

        // These may draw on the water of other steps.
        bool isPonded = !hasStorage && !sheet.BalancesEveryStep(p) && sheet.Hours.Length > 1;
        if (isPonded || (hasStorage && sheet.BalancesEveryStep(p) && sheet.Data.Study.Icf != IcfForm.Off))
            return flow.PlusData(Ample);
        if (!hasStorage)
            return flow;
        double perHour = sheet.Data.Parts[p].KindName == PartKinds.Hydro ? RiverReplay.Hm3PerHour : 1;
        double perStored = 1 / (perHour * Math.Min(LongestCallHours, sheet.Hours.Min()));
        return flow.Plus(sheet.Column(p, Storage), perStored).MinusData(perStored * (sheet.HardLimit(p, Storage, upper: false) ?? 0));
    }

    private void AddHead(int p)
    {
        ProductionFunction[] functions = production?.FunctionsOf(p) ?? [];
        if (functions.Length != sheet.Hours.Length || functions[0].TailraceIsReservoir)
            return;
        var (reserve, power) = (sheet.Column(p, Reserve), sheet.Column(p, Power));
        int storage = sheet.Column(p, Storage);
        int? storageBefore = book.Previous?.Column(p, Storage);
        double initial = sheet.Attribute(p, DataKeys.Initial)[0, 0];
        ResultSum atHand = FlowAtHand(p);
        book.Replays.Add(replay =>
        {
            double before = replay.IsFirst ? initial : replay.Earlier.LastCell(storageBefore!.Value);
            for (int step = 0; step < replay.Steps; step++)
            {
                var (output, productivity) = Best(functions[step], Math.Max(before, replay.Cell(storage, step)));
                double planned = replay.Cell(power, step);
                double offered = replay.Cell(reserve, step) - HeadTolerance * Math.Max(output, planned);
                double size = 0;
                double byWater = productivity * replay.Value(atHand, step, ref size);
                replay.Tally.Check(Topic.Bounds, p, "the head for the reserve", offered - Math.Max(0, output - planned), output);
                replay.Tally.Check(Topic.Bounds, p, "the water for the reserve", offered - byWater, output);
                before = sheet.BalancesEveryStep(p) ? replay.Cell(storage, step) : before;
            }
        });
    }

    /// <summary>The most power at a storage, and the most for each m3/s, at any flow.</summary>
    private static (double Power, double Productivity) Best(ProductionFunction function, double storage)
    {
        double maxFlow = function.MostFlow(new Window(storage, storage), below: 0);
        double[] flows = new Window(0, maxFlow).Edges(FlowSamples);
        return (
            flows.Max(flow => function.Power(storage, flow, 0, 0)),
            flows.Max(flow => flow > 0 ? function.Unlimited(storage, flow, 0, 0) / flow : 0));
    }
}
