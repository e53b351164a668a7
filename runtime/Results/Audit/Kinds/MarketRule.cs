using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<MarketRule>("market")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A market buys and sells power at one price.</summary>
internal sealed class MarketRule : KindRule
{
    public override void AddPower(AuditedPart part) => part.Supply.Plus(part.Column(Purchase)).Minus(part.Column(Sale));

    public override void AddCosts(AuditedPart part)
    {
        Given price = part.Attribute(DataKeys.Price);
        part.PayByHour(CostHeadings.Market, Purchase, price);
        part.PayByHour(CostHeadings.Market, Sale, -price);
    }
}
