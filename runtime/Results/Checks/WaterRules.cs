using HydroDsl.Runtime.Data;

namespace HydroDsl.Runtime.Results.Checks;

/// <summary>The balances of water, of stored energy and of fuel, stated apart from the formulation.</summary>
internal static class WaterRules
{
    private const double Hm3PerHour = 0.0036;

    /// <summary>The same parts, in the same order, in every stage.</summary>
    public static StockRule[] Stocks(Sheet sheet)
    {
        PartData[] parts = sheet.Data.Parts;
        List<Entry>[] flows = Array.ConvertAll(parts, _ => new List<Entry>()), stocks = Array.ConvertAll(parts, _ => new List<Entry>());
        var initial = new double[parts.Length];
        for (int p = 0; p < parts.Length; p++)
        {
            sheet.Add(stocks[p], p, "storage", 1);
            initial[p] += sheet.Constant(p, "initial", 0);
            AddOwn(sheet, p, flows[p]);
            if (parts[p].Kind == "pump")
            {
                sheet.Add(flows[parts[p].Links["from"]], p, "flow", -1);
                sheet.Add(flows[parts[p].Links["to"]], p, "flow", 1);
            }
            if (parts[p].Links.TryGetValue("divert_to", out int aside))
                sheet.Add(flows[aside], p, "diversion", 1);
            double spilled = parts[p].Links.TryGetValue("spill_to", out int other) ? sheet.Constant(p, "in_service", 1) : 0;
            if (spilled != 0)
                sheet.Add(flows[other], p, "spill", spilled);
            if (!parts[p].Links.TryGetValue("downstream", out int below))
                continue;

            // Water on its way counts as stored at the plant that it is going to.
            sheet.Add(flows[below], p, "outflow", 1);
            sheet.Add(flows[below], p, "spill", -spilled);
            sheet.Add(stocks[below], p, "in_transit", 1);
            initial[below] += Hm3PerHour * sheet.Constant(p, "initial_outflow", 0) * sheet.Constant(p, "travel_time", 0);
        }

        return
        [
            .. Enumerable.Range(0, parts.Length).Where(p => parts[p].Kind is "hydro" or "energy_reservoir" or "battery" or "fuel").Select(p =>
                new StockRule(p, [.. stocks[p]], [.. flows[p]], parts[p].Kind == "hydro" ? Hm3PerHour : 1, initial[p], stocks[p].Count == 1 && IsPricedByStep(sheet, p))),
        ];
    }

    public static IEnumerable<Rule> Outflows(Sheet sheet) =>
        from p in Enumerable.Range(0, sheet.Data.Parts.Length)
        where sheet.Data.Parts[p].Kind == "hydro"
        select new Rule(Topic.Water, p, "the outflow", [new(sheet.Find(p, "outflow"), 1, null), new(sheet.Find(p, "turbine"), -1, null), new(sheet.Find(p, "spill"), -1, null)]);

    private static void AddOwn(Sheet sheet, int p, List<Entry> flow)
    {
        PartData part = sheet.Data.Parts[p];
        if (part.Kind == "fuel")
        {
            sheet.Add(flow, p, "delivery", 1 / sheet.Hours.Sum());
            sheet.Add(flow, p, "consumption", -1);
            return;
        }
        if (part.Kind == "battery")
        {
            sheet.Add(flow, p, "charge", sheet.Constant(p, "charge_efficiency", 1));
            sheet.Add(flow, p, "discharge", -1 / sheet.Constant(p, "discharge_efficiency", 1));
            return;
        }

        // An autoregressive inflow is a result. Any other is taken from the case.
        bool isLagged = sheet.Find(p, "added_inflow") >= 0;
        sheet.Add(flow, p, isLagged ? "inflow" : null, 1, isLagged ? null : "inflow");
        sheet.Add(flow, p, "added_inflow", 1);
        foreach (string column in part.Kind == "hydro" ? ["outflow", "evaporation", "withdrawal", "diversion"] : (string[])["power", "spill"])
            sheet.Add(flow, p, column, -1);
    }

    /// <summary>A stock has a value of its own in each step just if it balances in each.</summary>
    private static bool IsPricedByStep(Sheet sheet, int p) => Math.Max(sheet.Find(p, "water_value"), sheet.Find(p, "energy_value")) is >= 0 and int report && sheet.Reports[report].Rows?.Length > 1;
}
