using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<PumpRule>("pump")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A pump takes power to lift water from one reservoir to another.</summary>
internal sealed class PumpRule : KindRule
{
    public override string[] StoppedOutOfService => [Flow];

    public override void AddPower(AuditedPart part)
    {
        part.Supply.Minus(part.Column(Power));

        // A consumption that follows the lift is checked by the nonlinear study itself.
        if (part.Record.Curves is null)
            part.Equation(Topic.Power, "the power", part.Result(Power).Minus(part.Column(Flow), part.Attribute(DataKeys.Consumption)));
    }

    public override void AddStocks(AuditedPart part)
    {
        part.Linked(LinkNames.From).NetInflow.Minus(part.Column(Flow));
        part.Linked(LinkNames.To).NetInflow.Plus(part.Column(Flow));
    }

    public override void AddLimits(AuditedPart part)
    {
        if (OneWay.IsKept(part))
            OneWay.Check(part, part.Result(Flow), part.Linked(LinkNames.To).Result(Power));
    }
}
