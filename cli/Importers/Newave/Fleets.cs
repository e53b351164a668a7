namespace HydroDsl.Cli.Importers.Newave;

/// <summary>What the hydro and thermal configurations have in common.</summary>
internal static class Fleets
{
    public const string Technologies = "technologies and gas classes, which serve only the limits on emissions and gas";
    public const string NotConsidered = "records of plants that the configuration marks as not considered";
    public const string NotConfigured = "records of plants that are not in the configuration";

    /// <summary>The plant that a record is about. If the study does not have it, the record is listed, and the result is null.</summary>
    /// <param name="configured">By code; null for a plant that is marked as not considered.</param>
    public static T? Find<T>(Field code, Dictionary<int, T?> configured)
        where T : class
    {
        if (!configured.TryGetValue(code.Integer("plant's code"), out T? plant))
            code.Line.Omit(NotConfigured);
        else if (plant is null)
            code.Line.PassOver(NotConsidered);
        return plant;
    }
}
