using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ReserveNames;

[assembly: AuditRule<ReserveProductRule>("reserve")]
[assembly: AuditRule<ReserveShareRule>("reserve_share")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A reserve product is the sum of its shares, and earns its price.</summary>
internal sealed class ReserveProductRule : KindRule
{
    public override string[] NonNegativeColumns => [Amount];

    public override string[] StoppedOutOfService => [Amount];

    public override void AddReserve(AuditedPart part)
    {
        part.Equation(Topic.Power, "the sum of the shares", part.Account(Amount).Minus(part.Column(Amount)));

        // A provider is checked once for all of its products, with the first.
        IEnumerable<AuditedPart> allShares = part.Sheet.Data.PartsOf(ShareKind).Select(part.Book.Part);
        foreach (IGrouping<int, AuditedPart> shares in allShares.GroupBy(share => share.Linked(Provider).Id))
        {
            if (shares.First().Linked(Product).Id == part.Id)
                new ProviderAudit(part.Book.Part(shares.Key), [.. shares]).Add();
        }
    }

    public override void AddCosts(AuditedPart part) => part.PayByHour(Heading, Amount, -part.Attribute(DataKeys.Price));
}

/// <summary>One provider's share counts towards its product, and is nothing while the provider is out of service.</summary>
internal sealed class ReserveShareRule : KindRule
{
    public override string[] NonNegativeColumns => [Amount];

    public override void AddReserve(AuditedPart part)
    {
        part.Linked(Product).Account(Amount).Plus(part.Column(Amount));
        if (part.Linked(Provider).InService.Constant == 0)
            part.Equation(Topic.Bounds, "the reserve out of service", part.Result(Amount));
    }
}
