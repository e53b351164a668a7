using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<RenewableRule>("renewable")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A renewable plant gives or curtails all that is available.</summary>
internal sealed class RenewableRule : KindRule
{
    public override string[] NonNegativeColumns => [Power];

    public override void AddPower(AuditedPart part)
    {
        part.Supply.Plus(part.Column(Power));
        Given available = part.InService * part.Attribute(DataKeys.Available);
        part.Equation(Topic.Power, "the available power", part.Result(Power).Plus(part.Column(Curtailment)).MinusData(available));
    }

    public override void AddCosts(AuditedPart part)
    {
        part.PayByHour(CostHeadings.Renewable, Power, part.Attribute(DataKeys.Cost));
        part.PayByHour(CostHeadings.Curtailment, Curtailment, part.Attribute(DataKeys.CurtailmentCost));
    }
}
