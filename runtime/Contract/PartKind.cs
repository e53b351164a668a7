using System.Text.Json;
using System.Text.Json.Serialization;

namespace HydroDsl.Runtime.Contract;

/// <summary>
/// The kind of a part, which is also the name of its result table. The set is open: the kinds named here are those that a study or
/// another kind's audit must know. Any other needs no line here.
/// </summary>
[JsonConverter(typeof(Converter))]
internal readonly record struct PartKind(string Name)
{
    public static readonly PartKind Area = new("area");
    public static readonly PartKind Battery = new("battery");
    public static readonly PartKind Burn = new("burn");
    public static readonly PartKind Bus = new("bus");
    public static readonly PartKind Constraint = new("constraint");
    public static readonly PartKind Contract = new("contract");
    public static readonly PartKind Deficit = new("deficit");
    public static readonly PartKind EmissionCap = new("emission_cap");
    public static readonly PartKind EnergyReservoir = new("energy_reservoir");
    public static readonly PartKind Fuel = new("fuel");
    public static readonly PartKind Hydro = new("hydro");
    public static readonly PartKind Link = new("link");
    public static readonly PartKind Market = new("market");
    public static readonly PartKind MarketShare = new("market_share");
    public static readonly PartKind Pump = new("pump");
    public static readonly PartKind Reach = new("reach");
    public static readonly PartKind Renewable = new("renewable");
    public static readonly PartKind TakeOrPay = new("take_or_pay");
    public static readonly PartKind Term = new("term");
    public static readonly PartKind Thermal = new("thermal");

    public bool IsAny(params ReadOnlySpan<PartKind> kinds) => kinds.Contains(this);

    public override string ToString() => Name;

    /// <summary>A data file holds the name alone.</summary>
    internal sealed class Converter : JsonConverter<PartKind>
    {
        public override PartKind Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(reader.GetString() ?? throw new JsonException("a part has no kind"));

        public override void Write(Utf8JsonWriter writer, PartKind value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.Name);
    }
}
