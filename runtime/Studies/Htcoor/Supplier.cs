namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>A thermal plant or contract in one interval.</summary>
/// <param name="Column">Its mean power in the program.</param>
/// <param name="Price">What its energy costs at the margin, in $/MWh.</param>
internal sealed record Supplier(int Part, int Column, Generator Generator, double Price);
