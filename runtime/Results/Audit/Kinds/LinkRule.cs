using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<LinkRule>("link")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A link carries power between two places, less its losses. One with a reactance follows the DC power flow.</summary>
internal sealed class LinkRule : KindRule
{
    public override string[] StoppedOutOfService => [Flow];

    public override void AddPower(AuditedPart part)
    {
        int flow = part.Column(Flow);
        AuditedPart from = part.Linked(LinkNames.From);
        AuditedPart to = part.Linked(LinkNames.To);

        // Of the reported loss, the part on the forward flow falls at the far end, and the rest at the near one.
        Given lossShare = part.Attribute(DataKeys.Loss);
        from.PowerBalance.Minus(flow, 1 - lossShare / 2);
        to.PowerBalance.Plus(flow, 1 - lossShare / 2);
        if (part.States(DataKeys.Loss))
        {
            int loss = part.Column(Loss);
            from.PowerBalance.Minus(loss, 0.5);
            to.PowerBalance.Minus(loss, 0.5);
            part.Limit("the loss", part.Result(Flow, lossShare).Minus(loss));
            part.Limit("the loss", part.Result(Flow, -lossShare).Minus(loss));
        }

        if (part.States(DataKeys.Reactance) || part.Has(Angle))
            AddDcFlow(part, from, to);
    }

    /// <summary>The loss is on all that is sent and the flow is net, so the two tell what is sent each way.</summary>
    public override void AddLimits(AuditedPart part)
    {
        if (!OneWay.IsKept(part) || !part.States(DataKeys.Loss))
            return;
        Given lossShare = part.Attribute(DataKeys.Loss);
        OneWay.Check(part, part.Result(Loss).Plus(part.Column(Flow), lossShare), part.Result(Loss).Minus(part.Column(Flow), lossShare));
    }

    /// <summary>A link that sends both ways at once loses more than its net flow shows, and pays for all that it sends.</summary>
    public override void AddCosts(AuditedPart part)
    {
        if (!part.States(DataKeys.Cost))
            return;
        Given price = part.Sheet.PerHour * part.Datum(DataKeys.Cost);
        Given lossShare = part.Attribute(DataKeys.Loss);
        int flow = part.Column(Flow);
        int? loss = part.States(DataKeys.Loss) ? part.Column(Loss) : null;
        part.PayRange(CostHeadings.Link, CostOfSending);

        CostRange CostOfSending(Replay replay)
        {
            double share = replay.Value(lossShare);
            double cost = 0;
            for (int step = 0; step < replay.Steps; step++)
            {
                double sent = share > 0 ? replay.Cell(loss!.Value, step) / share : Math.Abs(replay.Cell(flow, step));
                cost += replay.Value(price, step) * sent;
            }
            return cost;
        }
    }

    private static void AddDcFlow(AuditedPart line, AuditedPart from, AuditedPart to)
    {
        Given susceptance = line.InService * line.Datum(DataKeys.Susceptance);
        ResultSum byAngles = from.Result(Angle, susceptance).Minus(to.Column(Angle), susceptance);
        byAngles.MinusData(susceptance * line.Attribute(DataKeys.PhaseShift));
        line.Equation(Topic.Power, "the flow that follows from the angles", byAngles.Minus(line.Column(Flow)));
    }
}
