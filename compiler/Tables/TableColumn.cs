namespace HydroDsl.Compiler.Tables;

/// <summary>A cell of the header, such as "power [MW]", taken apart.</summary>
/// <param name="Unit">The unit in the header's brackets, as written.</param>
internal sealed record TableColumn(string Name, string? Unit)
{
    /// <summary>The name up to a bracket, as "Price" of "Price (EUR/MWh)".</summary>
    public string ShortName
    {
        get
        {
            int bracket = Name.AsSpan().IndexOfAny('(', '[');
            return bracket > 0 ? Name[..bracket] : Name;
        }
    }

    public static TableColumn Of(string header)
    {
        int open = header.LastIndexOf('[');
        if (open < 0 || !header.EndsWith(']'))
            return new TableColumn(header, Unit: null);
        string unit = header[(open + 1)..^1].Trim();
        return new TableColumn(header[..open].TrimEnd(), unit is "" or "-" ? null : unit);
    }
}
