using System.Text.RegularExpressions;
using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Tables;

/// <summary>Units in headers, which may have been put in capitals or small letters together with the names.</summary>
internal static partial class HeaderUnits
{
    private static readonly string[] Usual = ["kW", "MW", "GW", "kWh", "MWh", "GWh", "TWh", "GJ", "MMBtu", "m", "mm", "hm", "km", "s", "min", "h", "day", "week", "t", "kg", "cfs", "pu"];

    /// <summary>A unit that is valid as it stands is never changed.</summary>
    public static (Unit? Unit, Problem? Problem) Read(string text)
    {
        var written = UnitParser.Read(text);
        if (written.Unit is not null)
            return written;
        string mended = Letters().Replace(text, word => Array.Find(Usual, usual => usual.Equals(word.Value, StringComparison.OrdinalIgnoreCase)) ?? word.Value);
        return UnitParser.Read(Spaces().Replace(mended, "$1")) is { Unit: not null } found ? found : written;
    }

    [GeneratedRegex(@"[A-Za-z$]+")]
    private static partial Regex Letters();

    [GeneratedRegex(@"\s*([/*()])\s*")]
    private static partial Regex Spaces();
}
