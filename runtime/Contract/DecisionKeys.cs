namespace HydroDsl.Runtime.Contract;

/// <summary>Data whose presence tells the audit what the case asks of a part's decision.</summary>
internal static class DecisionKeys
{
    public const string Integer = "is_integer";
    public const string Once = "is_decided_once";
    public const string Before = "is_decided_before";
}
