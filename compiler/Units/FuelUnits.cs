using static HydroDsl.Compiler.Units.ModelUnits;

namespace HydroDsl.Compiler.Units;

/// <summary>The model's units for emissions and contracts.</summary>
internal static class FuelUnits
{
    public static readonly Unit Mass = For(new Dimension(Mass: 1));
    public static readonly Unit MassFlow = Per(Mass, Hours);
    public static readonly Unit EmissionFactor = Per(Mass, Energy);
    public static readonly Unit PricePerEnergy = Per(EnergyPrice, Energy);
}
