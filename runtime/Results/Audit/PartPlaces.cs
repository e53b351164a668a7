using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Where a part's power goes.</summary>
internal static class PartPlaces
{
    /// <summary>
    /// A part's area or bus; null if it has none. A plant in a multi-plant group delivers where the group's first plant does.
    /// </summary>
    public static int? PlaceOf(PartData[] parts, int part)
    {
        int supplier = parts[part].Links.GetValueOrDefault(LinkNames.Group, part);
        return parts[supplier].Links.TryGetValue(LinkNames.At, out int place) ? place : null;
    }
}
