using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<CostRule>("cost")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A cost of the case's own is the sum of its terms, and is paid under its name.</summary>
internal sealed class CostRule : KindRule
{
    public override void AddCosts(AuditedPart part)
    {
        StatedPart stated = part.Record.Stated ?? throw new MissingDataException($"the data of {part.Record.Name} has no terms");
        Given counts = BoundRules.MaskOf(part.Sheet, stated.Masks);
        ResultSum bySteps = BoundRules.SumOf(part.Sheet, stated.Terms ?? []).PlusData(counts * part.Attribute(DataKeys.Constant));
        ResultSum byStages = BoundRules
            .SumOf(part.Sheet, stated.StageTerms ?? [])
            .PlusData(counts * part.Attribute(DataKeys.StageConstant));
        Given weight = part.HasDatum(DataKeys.PerHour) ? part.Datum(DataKeys.PerHour) * part.Sheet.PerHour : 1;

        part.Equation(Topic.Costs, "the amount", part.Result(Amount, -1).Plus(bySteps, weight).Plus(byStages, part.Sheet.Once));
        part.Pay(part.Record.Name.Split('[')[0], Amount, 1);
    }
}
