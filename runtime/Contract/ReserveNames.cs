namespace HydroDsl.Runtime.Contract;

/// <summary>What the compiler and the runtime call the parts, links, data and results of reserve products.</summary>
internal static class ReserveNames
{
    // Result columns, and the heading of what sales earn.
    public const string Amount = "amount";
    public const string MarginalCost = "marginal_cost";
    public const string Heading = "reserve";

    // The links of a share.
    public const string Product = "product";
    public const string Provider = "provider";

    // The data of a product. The first two are 1 if a call may move the output that way, and otherwise 0.
    public const string Up = "up";
    public const string Down = "down";
    public const string Duration = "duration";

    public static readonly PartKind ProductKind = new("reserve");

    /// <summary>What one provider holds of one product.</summary>
    public static readonly PartKind ShareKind = new("reserve_share");
}
