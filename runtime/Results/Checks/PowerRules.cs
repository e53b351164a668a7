using HydroDsl.Runtime.Data;

namespace HydroDsl.Runtime.Results.Checks;

/// <summary>The power balances, and the costs that follow from reported power, stated apart from the formulation.</summary>
internal static class PowerRules
{
    /// <summary>By heading: the kind, and each column with its sign and its price.</summary>
    private static readonly (string Heading, string Kind, string Column, double Sign, string Price)[] Prices =
    [
        ("thermal", "thermal", "power", 1, "cost"),
        ("renewable", "renewable", "power", 1, "cost"),
        ("curtailment", "renewable", "curtailment", 1, "curtailment_cost"),
        ("market", "market", "purchase", 1, "price"),
        ("market", "market", "sale", -1, "price"),
        ("battery", "battery", "discharge", 1, "cost"),
        ("no_load", "thermal", "on", 1, "no_load_cost"),
    ];

    /// <summary>What is delivered to a place, with what is shed there, is its load.</summary>
    public static IEnumerable<Rule> Balances(Sheet sheet)
    {
        PartData[] parts = sheet.Data.Parts;
        var sums = new List<Entry>?[parts.Length];
        List<Entry> At(int place) => sums[place] ??= [];
        for (int p = 0; p < parts.Length; p++)
        {
            PartData part = parts[p];
            if (part.Kind is "area" or "bus")
            {
                // An area with buses has no balance, and so no price, of its own. They share its load.
                if (sheet.Find(p, "price") < 0)
                    continue;
                sheet.Add(At(p), p, "deficit", 1);
                sheet.Add(At(p), p, null, -1, "load");
                if (part.Kind == "bus")
                    sheet.Add(At(p), part.Links["area"], null, -sheet.Constant(p, "load_share", 0), "load");
            }
            else if (part.Kind == "link")
            {
                // Of the reported loss, the part on the forward flow falls at the far end, and the rest at the near one.
                double share = sheet.Constant(p, "loss", 0);
                sheet.Add(At(part.Links["from"]), p, "flow", -1 + share / 2);
                sheet.Add(At(part.Links["to"]), p, "flow", 1 - share / 2);
                sheet.Add(At(part.Links["from"]), p, "loss", -0.5);
                sheet.Add(At(part.Links["to"]), p, "loss", -0.5);
            }
            else if (PlaceOf(parts, p) is { } place)
            {
                sheet.Add(At(place), p, "power", part.Kind == "pump" ? -1 : 1);
                sheet.Add(At(place), p, "purchase", 1);
                sheet.Add(At(place), p, "sale", -1);
            }
        }
        return Enumerable.Range(0, parts.Length).Where(p => sums[p] is not null).Select(p => new Rule(Topic.Power, p, "the power balance", [.. sums[p]!]));
    }

    public static IEnumerable<CostRule> Costs(Sheet sheet, string[] headings)
    {
        for (int k = 0; k < headings.Length; k++)
        {
            List<Entry> sum = [];
            foreach (var (heading, kind, column, sign, price) in Prices)
            {
                for (int p = 0; heading == headings[k] && p < sheet.Data.Parts.Length; p++)
                {
                    if (sheet.Data.Parts[p].Kind == kind)
                        sheet.Add(sum, p, column, sign, price);
                }
            }

            // The results do not give the power in each tier.
            if (sum.Count > 0 && !(headings[k] == "thermal" && Array.Exists(sheet.Data.Parts, part => part.Kind == "thermal" && part.Data.ContainsKey("cost_2"))))
                yield return new CostRule(k, $"the {headings[k]} cost", [.. sum]);
        }
    }

    /// <summary>A plant in a multi-plant group delivers where the group's first plant does.</summary>
    public static int? PlaceOf(PartData[] parts, int p) =>
        parts[p].Links.TryGetValue("at", out int place) || (parts[p].Links.TryGetValue("group", out int first) && parts[first].Links.TryGetValue("at", out place)) ? place : null;
}
