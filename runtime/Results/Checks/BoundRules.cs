using HydroDsl.Runtime.Data;

namespace HydroDsl.Runtime.Results.Checks;

/// <summary>Every bound and constraint that the case states, and the floor of zero where it states none below that.</summary>
internal static class BoundRules
{
    private static readonly string[] Floored = ["storage", "turbine", "spill", "deficit", "sale", "purchase", "curtailment", "charge", "discharge"];

    public static IEnumerable<Rule> Of(Sheet sheet)
    {
        bool isLast = sheet.Stage == sheet.Data.Stages.Length - 1;
        for (int p = 0; p < sheet.Data.Parts.Length; p++)
        {
            PartData part = sheet.Data.Parts[p];
            foreach (StatedLimit limit in part.Limits ?? [])
            {
                if ((limit.LastStageOnly && !isLast) || (limit.OnlyInService && sheet.Constant(p, "in_service", 1) == 0) || sheet.Find(p, limit.Column) < 0)
                    continue;
                if (limit.OnlyWhen is { } mask && sheet.Constant(p, mask, 1) == 0)
                    continue;
                List<Entry> sum = [];
                double sign = limit.IsUpper ? 1 : -1;
                sheet.Add(sum, p, limit.Column, sign);
                sheet.Add(sum, p, limit.OnlyWhileOn ? "on" : null, -sign, limit.Datum);
                if (limit.Slack is not null)
                    sheet.Add(sum, p, limit.Slack, -1);
                yield return new Rule(Topic.Bounds, p, $"'{limit.Datum}'", [.. sum], IsLimit: true) { LastStepOnly = limit.LastStageOnly };
            }
            foreach (string column in part.Kind is "thermal" or "renewable" ? ["power", .. Floored] : Floored)
            {
                if (sheet.Find(p, column) is >= 0 and int report && part.Limits?.Exists(limit => limit.Column == column && !limit.IsUpper) != true)
                    yield return new Rule(Topic.Bounds, p, $"the floor of '{column}'", [new(report, -1, null)], IsLimit: true);
            }
        }
    }
}
