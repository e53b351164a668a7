using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>The times and start costs of a thermal unit, or of like hydro machines, in one stage.</summary>
internal class SwitchingTerms(Sheet sheet, int unit)
{
    protected const double None = double.PositiveInfinity;

    public double MinUp { get; } = Read(sheet, unit, DataKeys.MinUp, 0).First;

    public double MinDown { get; } = Read(sheet, unit, DataKeys.MinDown, 0).First;

    public double InitialTime { get; } = Read(sheet, unit, DataKeys.InitialTime, None).First;

    public Given StartCost(double hoursOff) =>
        sheet.Data.Parts[unit].Stated?.ColdStarts?.LastOrDefault(cold => cold.Threshold <= hoursOff) is { } coldest
            ? sheet.Of(coldest.Cost)
            : sheet.Attribute(unit, DataKeys.StartCost);

    protected static Given Read(Sheet sheet, int unit, string attribute, double otherwise)
    {
        string key = DataKeys.Commitment(attribute);
        PartData part = sheet.Data.Parts[unit];
        bool isSet = part.Data.ContainsKey(key) || part.Stated?.Attributes.ContainsKey(attribute) == true;
        return isSet ? sheet.Datum(unit, key) : otherwise;
    }
}
